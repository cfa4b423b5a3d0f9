//! Making a departure that has no model small, by running the solution again and again.

use super::Investigator;
use crate::engine::Kind;
use crate::grade::diagnose::budget::Budget;
use crate::grade::diagnose::candidates::{Candidate, Origin};
use crate::grade::diagnose::finding::{Finding, Shrinking};
use crate::grade::diagnose::mistakes::Bug;
use crate::grade::diagnose::replay::Beyond;
use crate::grade::diagnose::shrink::{shrink, shrink_frames};
use crate::grade::diagnose::{Departure, Judge};
use crate::grade::exam::random::FEW_FRAMES;
use crate::grade::observe::Run;
use crate::grade::observe::solution::SHORT_TRACE;
use crate::runner::Ending;
use crate::sim::Setup;
use crate::trace::Entry;
use anyhow::Result;
use std::cell::Cell;

/// A short trace that fails by chance is run up to this many times, to see it fail again. A failure
/// with a chance of 1 in 8 then shows 99 times in 100.
const CHANCES: usize = 35;
/// One that fails this many times in a row is taken to fail always.
const REPEATS: usize = 6;

impl<O: Judge> Investigator<'_, O> {
    /// `None` if the departure does not come again, or only after another.
    pub(super) fn shrunk(
        &self,
        candidate: &Candidate<O>,
        allowed: &[Bug],
    ) -> Result<Option<Finding<O>>> {
        let is_slow = candidate.run.ending().is_some_and(Ending::is_slow);
        let is_same = |run: &Run<O>, departure: &Departure| {
            departure.symptom == candidate.departure.symptom
                && Origin::of(run, departure).may_be(candidate.origin)
        };
        // A run that is given up in haste says nothing of whether its trace fails.
        let gave_up = Cell::new(false);
        let budget = Budget::new(self.solution.program.is_native);
        let fails = |setup: &Setup, entries: &[Entry]| {
            if entries.len() < O::FEWEST_ACCESSES {
                return Ok(false);
            }
            let run = if is_slow || entries.len() <= SHORT_TRACE {
                self.as_judged(self.solution.run_in_haste(setup, entries)?)
            } else {
                self.run(setup, entries)?
            };
            let departure = run.departure(&candidate.background);
            let fails = departure.is_some_and(|departure| is_same(&run, &departure));
            let ending = run.ending();
            budget.spend(entries.len(), ending);
            gave_up.set(gave_up.get() || (!fails && ending.is_some_and(Ending::is_out_of_time)));
            Ok(fails)
        };
        let confirmed = |setup: &Setup, entries: &[Entry], shrinking| -> Result<_> {
            let run: Run<O> = self.run(setup, entries)?;
            Ok(match run.beyond(allowed)? {
                Beyond::Allowed(departure) if is_same(&run, &departure) => {
                    Some(Finding::new(run, departure, shrinking, allowed))
                }
                _ => None,
            })
        };

        let start = candidate.run.entries_through(candidate.departure.access);
        let with_frames = |frames| Setup {
            frames,
            ..candidate.run.setup
        };
        let fails_with = |frames| {
            Ok(O::SHRINKS_FRAMES && !budget.is_spent() && fails(&with_frames(frames), &start)?)
        };
        let setup = with_frames(shrink_frames(candidate.run.setup.frames, fails_with)?);
        let small = shrink(start.clone(), |it| fails(&setup, it), || budget.is_spent())?;
        // With one frame `rand` has one right answer, but a wrong one may still come by chance.
        let mut is_by_chance = setup.has_choices();
        for _ in (0..REPEATS).filter(|_| setup.policy == Kind::Rand && !is_slow) {
            is_by_chance = is_by_chance || !fails(&setup, &small)?;
        }
        let shrinking = if self.is_erratic || is_by_chance {
            Shrinking::Erratic
        } else if small.len() > O::FEWEST_ACCESSES && (budget.is_spent() || gave_up.get()) {
            Shrinking::Unfinished
        } else {
            Shrinking::Finished
        };
        let is_erratic = shrinking == Shrinking::Erratic;
        let is_quick = !is_slow && small.len() <= SHORT_TRACE;
        let chances = if is_erratic && is_quick { CHANCES } else { 1 };
        for _ in 0..chances {
            if let Some(mut finding) = confirmed(&setup, &small, shrinking)? {
                finding.needs_all_frames =
                    !is_erratic && self.is_right_with_a_frame_less(&setup, &small)?;
                return Ok(Some(finding));
            }
        }
        if small == start && setup.frames == candidate.run.setup.frames {
            return Ok(None);
        }
        // A crash often depends on what else is in memory, and may need its first trace.
        if is_erratic {
            confirmed(&candidate.run.setup, &start, Shrinking::Erratic)
        } else {
            confirmed(&candidate.run.setup, &start, Shrinking::Unfinished)
        }
    }

    /// With few frames that goes without saying, and it is not tried.
    fn is_right_with_a_frame_less(&self, setup: &Setup, entries: &[Entry]) -> Result<bool> {
        let frames = setup.frames - 1;
        Ok(O::SHRINKS_FRAMES
            && frames >= FEW_FRAMES
            && self
                .run(&Setup { frames, ..*setup }, entries)?
                .departure_from_rules()?
                .is_none())
    }
}
