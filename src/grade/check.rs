//! Judging one log: its first difference from the rules, and the mistakes that it proves.

use super::diagnose::mistakes::{self, Bug, Mistake};
use super::diagnose::scene::Scene;
use super::diagnose::witness::witness;
use super::diagnose::{Departure, Judge, Symptom, proof};
use super::observe::Run;
use crate::courses::cse473::{DRIVER_FRAMES, DRIVER_PAGES, Edition, Row, Setup};
use crate::trace::{Format, Reader, Trace};
use anyhow::Result;

/// With more frames than this, an example that fills them all is too long to follow.
const MAX_EXAMPLE_FRAMES: u32 = 8;

/// A log, and the difference to show in it.
pub struct Comparison {
    pub run: Run,
    pub difference: Option<Difference>,
}

pub struct Difference {
    pub symptom: Symptom,
    /// The log's row that is wrong or too many, or before which one is missing.
    pub row: usize,
    /// Whether all the rows before it are right. If not, they are allowed mistakes.
    pub first: bool,
    /// `None` if the log's row should not be there.
    pub expected: Option<Row>,
    /// `None` if the log lacks the row.
    pub found: Option<Row>,
    /// `None` for what comes after the whole trace.
    pub scene: Option<Scene>,
}

impl Comparison {
    /// A wrong header is not shown as a difference: see [`Run::wrong_sizes`].
    pub fn new(run: Run, departure: Option<Departure>, first: bool) -> Result<Self> {
        let difference = match departure.filter(|it| it.symptom != Symptom::WrongHeader) {
            None => None,
            Some(departure) => Some(Difference {
                symptom: departure.symptom,
                row: departure.row,
                first,
                expected: departure.expected,
                found: departure.found,
                scene: Scene::at(&run.setup, &run.trace, departure.access)?,
            }),
        };
        Ok(Self { run, difference })
    }
}

/// A mistake that an output proves.
pub struct Named {
    pub mistake: &'static Mistake,
    /// How it first shows there.
    pub symptom: Symptom,
    /// The gravest way in which it can.
    gravity: Symptom,
    /// A short trace that shows it, and the frames for that.
    pub example: Option<(u32, Trace)>,
}

/// What one output says of known mistakes.
#[derive(Default)]
pub struct Diagnosis {
    /// The gravest first, without those that are allowed.
    pub named: Vec<Named>,
    /// Those that fit the output too, but that it does not prove.
    pub resembles: Vec<&'static Mistake>,
    pub allowed: Vec<&'static Mistake>,
    /// At the first difference that is not allowed.
    pub departure: Option<Departure>,
    /// Whether that is the first difference of all.
    pub is_first: bool,
}

impl Diagnosis {
    pub fn new<O: Judge>(run: &Run<O>, allow: &[&'static Mistake]) -> Result<Self> {
        let first = run.departure_from_rules()?;
        let mut diagnosis = Self {
            departure: first,
            is_first: true,
            ..Self::default()
        };
        if first.is_none() {
            return Ok(diagnosis);
        }
        let bugs = proof::bugs_for(run);
        let mut allowed = proof::closest_set(&[run], &mistakes::bugs_of(allow, &bugs));
        let sets = if !allowed.is_empty() && run.departure(&allowed).is_none() {
            vec![allowed.clone()]
        } else if first.is_some_and(|first| first.access >= proof::SEARCHED_ACCESSES) {
            // The search replays every access before this one for each set of mistakes that it tries.
            Vec::new()
        } else {
            proof::exact_sets(&[run], &bugs)
        };
        if let Some(set) = sets.first() {
            allowed = mistakes::bugs_of(allow, set);
            diagnosis.allowed = allowed.iter().map(|bug| bug.mistake()).collect();
        }
        if !allowed.is_empty() {
            diagnosis.departure = run.beyond(&allowed)?.departure();
            diagnosis.is_first = diagnosis.departure == first;
        }

        for bug in proof::common_bugs(&sets) {
            if !allowed.contains(&bug) && is_no_accident(run, &bugs, &sets[0], bug) {
                diagnosis.named.extend(named(run, &sets[0], bug)?);
            }
        }
        diagnosis.named.sort_by_key(|named| named.gravity);
        for mistake in sets.iter().flatten().map(|bug| bug.mistake()) {
            let is_named = diagnosis.named.iter().any(|it| it.mistake == mistake);
            if !is_named && !allow.contains(&mistake) && !diagnosis.resembles.contains(&mistake) {
                diagnosis.resembles.push(mistake);
            }
        }
        Ok(diagnosis)
    }

    /// The symptom of the first difference and of each named mistake, the gravest first.
    pub fn symptoms(&self) -> Vec<Symptom> {
        let first = self.departure.map(|departure| departure.symptom);
        let mut all: Vec<_> = self
            .named
            .iter()
            .map(|it| it.symptom)
            .chain(first)
            .collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}

/// Whether a bug of a set that replays one run exactly can be believed. On a short trace, different
/// mistakes give the same log. So the trace must be one that exposes all the known `bugs`, and the
/// mistake must show twice. Totals alone prove nothing.
fn is_no_accident<O: Judge>(run: &Run<O>, bugs: &[Bug], set: &[Bug], bug: Bug) -> bool {
    // Offsets that are a quarter of the right ones have no other explanation. And a log that is
    // exactly the other policy's is just that, if no other mistake gives it too.
    let is_evident = bug.mistake() == mistakes::offsets_as_bytes()
        || (bug.mistake() == mistakes::other_policy() && set == [bug]);
    let is_tested = || proof::shows_twice(run, set, bug) && proof::exposes_all(run, bugs);
    O::shows_each_access(run) && (is_evident || is_tested())
}

fn named<O: Judge>(run: &Run<O>, set: &[Bug], bug: Bug) -> Result<Option<Named>> {
    let Some(departure) = run.departure(&bug.taken_from(set)) else {
        return Ok(None);
    };
    let frames = match run.setup.frames {
        frames @ ..=MAX_EXAMPLE_FRAMES => frames,
        _ => DRIVER_FRAMES,
    };
    let example = witness::<O>(
        &Setup {
            frames,
            ..run.setup
        },
        set,
        bug,
    )?;
    Ok(Some(Named {
        mistake: bug.mistake(),
        symptom: departure.symptom,
        gravity: example.as_ref().map_or(departure.symptom, |it| it.0),
        example: example.map(|(_, entries)| (frames, O::trace(&entries))),
    }))
}

/// What `check` and `explain` say of one log.
pub struct Checked {
    pub verdict: Comparison,
    pub diagnosis: Diagnosis,
    pub expected_rows: usize,
}

impl Checked {
    pub fn new(mut run: Run, allow: &[&'static Mistake]) -> Result<Self> {
        run.log.check_header(&run.setup);
        let diagnosis = Diagnosis::new(&run, allow)?;
        let expected_rows = if diagnosis.departure.is_none() && diagnosis.allowed.is_empty() {
            run.log.rows.len()
        } else {
            run.setup.count_rows(&run.trace)?
        };
        Ok(Self {
            verdict: Comparison::new(run, diagnosis.departure, diagnosis.is_first)?,
            diagnosis,
            expected_rows,
        })
    }

    /// Whether the log says the right thing, however untidily.
    pub fn right(&self) -> bool {
        self.diagnosis.departure.is_none()
    }
}

/// What is doubtful in a trace that has been read, or would upset the course's own driver.
pub fn warnings(reader: &Reader, edition: Edition, rows: usize, highest_page: u64) -> Vec<String> {
    let (name, year, mut warnings) = (
        reader.lines().name(),
        edition.year(),
        Vec::from_iter(reader.warning()),
    );
    let for_driver = reader.format() == Some(Format::Cse473);
    if for_driver && rows > year.rows {
        warnings.push(format!(
            "{name}: the log has {rows} rows, and would overflow the {} driver's {} (see --edition)",
            year.name, year.rows
        ));
    }
    if for_driver && highest_page >= DRIVER_PAGES {
        warnings.push(format!(
            "{name}: page {highest_page} is outside the course driver's {DRIVER_PAGES} pages"
        ));
    }
    warnings
}
