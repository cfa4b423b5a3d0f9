//! One run set beside the rules: the difference to show, and the state just before it.

use crate::course::log::{self, Blemish};
use crate::course::{DRIVER_FRAMES, DRIVER_PAGES, Edition, Player, Row, Setup, Slot, Turn};
use crate::engine::Frame;
use crate::grade::diagnose::Diagnosis;
use crate::grade::diagnose::compare::{Comparison, Slip, Symptom};
use crate::grade::diagnose::mistakes::Mistake;
use crate::grade::{Run, exam as traces};
use crate::trace::{Format, Reader, Trace};
use anyhow::Result;

/// With more frames than this, only the ones that the access involves are shown.
const FRAMES_SHOWN: usize = 16;

pub struct Verdict {
    pub run: Run,
    pub difference: Option<Difference>,
}

pub struct Difference {
    pub symptom: Symptom,
    /// The log's row that is wrong or too many, or before which one is missing.
    pub row: usize,
    /// Whether all the rows before it are right.
    pub first: bool,
    /// `None` if the log's row should not be there.
    pub expected: Option<Row>,
    /// `None` if the log lacks the row.
    pub found: Option<Row>,
    /// `None` for what comes after the whole trace.
    pub scene: Option<Scene>,
}

/// An access, and the state just before it.
pub struct Scene {
    /// Its place in the trace's entries.
    pub index: usize,
    pub frames: Vec<(Frame, Option<Slot>)>,
    pub hand: Option<Frame>,
    pub turn: Turn,
}

impl Verdict {
    /// Shows `slip`, which is one of `comparison`'s.
    pub fn new(run: Run, comparison: &Comparison, slip: Option<Slip>) -> Result<Self> {
        let difference = slip.map(
            |Slip {
                 symptom,
                 access,
                 row,
                 nth,
             }| {
                let scene = (access < run.trace.len())
                    .then(|| scene(&run.setup, &run.trace, access))
                    .transpose()?;
                let expected = scene
                    .as_ref()
                    .zip(nth)
                    .and_then(|(scene, nth)| scene.turn.rows.get(usize::from(nth)).copied());
                let has_row = !matches!(
                    symptom,
                    Symptom::MissingRow | Symptom::ExtraSignal | Symptom::Stopped
                );
                let found = run.log.rows.get(row).filter(|_| has_row);
                let first = comparison.slips.iter().all(|other| other.row >= row);
                anyhow::Ok(Difference {
                    symptom,
                    row,
                    first,
                    expected,
                    found,
                    scene,
                })
            },
        );
        Ok(Self {
            difference: difference.transpose()?,
            run,
        })
    }
}

/// What `check` and `explain` say of one log.
pub struct Checked {
    /// At the first difference that is not allowed.
    pub verdict: Verdict,
    pub diagnosis: Diagnosis,
    /// For each named mistake, a short trace that shows it, and the frames for that.
    pub examples: Vec<Option<(u32, Trace)>>,
    pub expected_rows: usize,
}

impl Checked {
    pub fn new(mut run: Run, allow: &[&'static Mistake]) -> Result<Self> {
        note_header(&mut run);
        let (runs, comparison) = (std::slice::from_ref(&run), run.against_rules()?);
        let diagnosis = Diagnosis::new(runs, std::slice::from_ref(&comparison), allow);
        let only_wrong_fields =
            |slip: &Slip| !matches!(slip.symptom, Symptom::ExtraRow | Symptom::MissingRow);
        let expected_rows = match comparison.reach == run.trace.len()
            && comparison.slips.iter().all(only_wrong_fields)
        {
            true => run.log.rows.len(),
            false => run.setup.count_rows(&run.trace)?,
        };
        let frames = if run.setup.frames as usize <= FRAMES_SHOWN / 2 {
            run.setup.frames
        } else {
            DRIVER_FRAMES
        };
        let mut examples = Vec::new();
        for named in &diagnosis.named {
            let entries = traces::witness(
                &Setup {
                    frames,
                    ..run.setup
                },
                &diagnosis.forms,
                named.form,
                named.symptom,
            )?;
            examples.push(entries.map(|entries| (frames, Trace::of("example", entries))));
        }
        let allowed = diagnosis.allowed_forms();
        let first = match allowed.is_empty() {
            true => comparison.slips.first().copied(),
            false => run.against(&allowed, usize::MAX).slips.first().copied(),
        };
        Ok(Self {
            verdict: Verdict::new(run, &comparison, first)?,
            diagnosis,
            examples,
            expected_rows,
        })
    }

    /// Whether the log says the right thing, however untidily.
    pub fn right(&self) -> bool {
        self.verdict.difference.is_none() && self.verdict.run.wrong_sizes().next().is_none()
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

/// Remarks on a header that is not the driver's, unless it is wrong outright.
pub fn note_header(run: &mut Run) {
    if run.log.header != log::header(&run.setup) && run.wrong_sizes().next().is_none() {
        run.log.remark(Blemish::Header, None);
    }
}

fn scene(setup: &Setup, trace: &Trace, index: usize) -> Result<Scene> {
    let mut player = Player::ready_for(setup, trace)?;
    trace
        .entries
        .iter()
        .take(index)
        .try_for_each(|entry| player.play(&entry).map(drop))?;
    let used = (0..setup.frames).map_while(|frame| player.slot(Frame(frame)));
    let (slots, hand): (Vec<Slot>, _) = (used.collect(), player.hand());
    let turn = player.play(&trace.entries.at(index))?;
    let mut shown: Vec<u32> = if setup.frames as usize <= FRAMES_SHOWN {
        (0..setup.frames).collect()
    } else {
        let passed = turn.moves.iter().map(|step| step.frame);
        [turn.outcome.frame]
            .into_iter()
            .chain(hand)
            .chain(passed)
            .take(FRAMES_SHOWN)
            .map(|frame| frame.0)
            .collect()
    };
    shown.sort_unstable();
    shown.dedup();
    let frames = shown
        .into_iter()
        .map(Frame)
        .map(|frame| (frame, slots.get(frame.index()).copied()))
        .collect();
    Ok(Scene {
        index,
        frames,
        hand,
        turn,
    })
}
