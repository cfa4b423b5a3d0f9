//! Judging one output: its first departure from the rules, and the mistakes that it proves.

use super::diagnose::mistakes::{self, Bug, Mistake};
use super::diagnose::witness::witness;
use super::diagnose::{Departure, Judge, Symptom, proof};
use super::exam::random::FEW_FRAMES;
use super::observe::Run;
use crate::sim::Setup;
use crate::trace::Trace;
use anyhow::Result;

/// With more frames than this, an example that fills them all is too long to follow.
const MAX_EXAMPLE_FRAMES: u32 = 8;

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
            // The search replays every access before this one for each set of mistakes that it
            // tries.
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
    let is_tested = || proof::shows_twice(run, set, bug) && proof::exposes_all(run, bugs);
    O::shows_each_access(run) && (O::is_evident(bug, set) || is_tested())
}

fn named<O: Judge>(run: &Run<O>, set: &[Bug], bug: Bug) -> Result<Option<Named>> {
    let Some(departure) = run.departure(&bug.taken_from(set)) else {
        return Ok(None);
    };
    let frames = match run.setup.frames {
        frames @ ..=MAX_EXAMPLE_FRAMES => frames,
        _ => FEW_FRAMES,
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
