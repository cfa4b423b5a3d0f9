//! Giving each mistake a short trace, and running the solution on it to see that it shows there.

use super::Judge;
use super::budget::Budget;
use super::candidates::{Candidate, Origin, candidates};
use super::departure::Departure;
use super::finding::{Finding, Findings, Shrinking, quote_each_line_once};
use super::mistakes::{Bug, Mistake};
use super::policy::PolicyDiagnosis;
use super::replay::Beyond;
use super::shrink::{shrink, shrink_frames};
use super::witness::witness;
use crate::engine::Kind;
use crate::grade::exam::random::FEW_FRAMES;
use crate::grade::observe::Run;
use crate::grade::observe::solution::{SHORT_TRACE, Solution};
use crate::runner::Ending;
use crate::sim::Setup;
use crate::trace::Entry;
use anyhow::Result;
use std::cell::Cell;

/// More than this is more than a student mends before grading again.
const MAX_UNNAMED: usize = 3;
/// A departure that does not show on a trace of its own gives way to the next of its kind, this
/// many times. Each try costs a shrinking.
const TRIES: usize = 2;
/// A short trace that fails by chance is run up to this many times, to see it fail again. A failure
/// with a chance of 1 in 8 then shows 99 times in 100.
const CHANCES: usize = 35;
/// One that fails this many times in a row is taken to fail always.
const REPEATS: usize = 6;

/// A course's way to name what no replay has.
type Namer<O> = fn(&Finding<O>, &PolicyDiagnosis<O>, &[Candidate<O>]) -> Option<&'static Mistake>;

pub struct Investigator<'a, O> {
    pub solution: &'a Solution<'a>,
    pub allow: &'a [&'static Mistake],
    /// Whether needless signals are allowed.
    pub excuses_signals: bool,
    /// Whether one trace has been seen to give two results.
    pub is_erratic: bool,
    pub name: Namer<O>,
}

impl<O: Judge> Investigator<'_, O> {
    pub fn findings(&self, policies: &[PolicyDiagnosis<O>]) -> Result<Findings<O>> {
        let mut found = self.proved_by_replay(policies)?;
        self.add_unnamed(policies, &mut found.list)?;
        if found.list.is_empty() {
            found.list.extend(self.last_resort(policies)?);
        }
        // A lost write-back comes before one too many.
        found.list.sort_by_key(|it| {
            (
                it.departure.symptom,
                O::claims_write_back(&it.run, &it.departure),
            )
        });
        quote_each_line_once(&mut found.list);
        Ok(found)
    }

    fn as_judged(&self, run: Run<O>) -> Run<O> {
        Run {
            may_take_more: self.excuses_signals,
            ..run
        }
    }

    fn run(&self, setup: &Setup, entries: &[Entry]) -> Result<Run<O>> {
        Ok(self.as_judged(self.solution.run(0, setup, entries)?))
    }

    fn proved_by_replay(&self, policies: &[PolicyDiagnosis<O>]) -> Result<Findings<O>> {
        let mut found = Findings::default();
        for diagnosis in policies {
            for &bug in &diagnosis.proved {
                let mistake = bug.mistake();
                let policy = diagnosis.runs[0].setup.policy;
                if self.allow.contains(&mistake) || is_told(mistake, policy, &mut found.list) {
                    continue;
                }
                found.without_trace.retain(|&other| other != mistake);
                match self.witnessed(diagnosis, bug)? {
                    Some(finding) => found.list.push(finding),
                    None if found.list.iter().any(|it| it.mistake == Some(mistake)) => {}
                    None => found.without_trace.push(mistake),
                }
            }
        }
        Ok(found)
    }

    /// Shrinking against the model costs no runs, and one run then shows that the solution agrees.
    fn witnessed(&self, diagnosis: &PolicyDiagnosis<O>, bug: Bug) -> Result<Option<Finding<O>>> {
        let mut witnesses = Vec::new();
        let setup = diagnosis.runs[0].setup;
        let counts = if setup.policy == Kind::Rand {
            &[1]
        } else {
            O::EXAMPLE_FRAMES
        };
        for &frames in counts {
            let setup = Setup { frames, ..setup };
            let found = witness::<O>(&setup, &diagnosis.replay, bug)?;
            witnesses.extend(found.map(|(_, entries)| (setup, entries)));
        }
        let Some((setup, entries)) = witnesses.into_iter().min_by_key(|it| it.1.len()) else {
            return Ok(None);
        };
        let run: Run<O> = self.run(&setup, &entries)?;
        let is_replayed = run.departure(&diagnosis.replay).is_none();
        let departure = run.departure_from_rules()?.filter(|_| is_replayed);
        Ok(departure.map(|departure| Finding::of_bug(run, departure, &diagnosis.replay, bug)))
    }

    fn add_unnamed(
        &self,
        policies: &[PolicyDiagnosis<O>],
        findings: &mut Vec<Finding<O>>,
    ) -> Result<()> {
        let proved = policies.iter().flat_map(|diagnosis| &diagnosis.proved);
        let proved: Vec<_> = proved.map(|bug| bug.mistake()).collect();
        let by_policy: Vec<_> = policies.iter().map(|it| candidates(it, &proved)).collect();
        let mut queue = Vec::new();
        for (diagnosis, own) in policies.iter().zip(&by_policy) {
            queue.extend(own.iter().map(|candidate| (diagnosis, own, candidate)));
        }
        queue.sort_by_key(|(_, _, candidate)| O::gravity(candidate.departure.symptom));

        let named = findings.len();
        let mut reported: Vec<Origin> = Vec::new();
        let mut tried: Vec<Origin> = Vec::new();
        for (diagnosis, siblings, candidate) in queue {
            let origin = candidate.origin;
            let is_cause = |&cause: &Origin| {
                origin.may_follow_from(cause) && siblings.iter().any(|it| it.origin == cause)
            };
            if findings.len() == named + MAX_UNNAMED
                || reported.contains(&origin)
                || tried.iter().filter(|&&other| other == origin).count() == TRIES
                || reported.iter().any(is_cause)
            {
                continue;
            }
            tried.push(origin);
            if let Some(mut finding) = self.shrunk(candidate, &diagnosis.allowed)? {
                let (run, departure) = (&finding.run, &finding.departure);
                finding.mistake = O::shown_by_output(run, departure, &diagnosis.runs)
                    .or_else(|| (self.name)(&finding, diagnosis, siblings));
                // On its short trace the cause may have come to light, and be one that is told.
                let shown = Origin::of(&finding.run, &finding.departure);
                let is_old = match finding.mistake {
                    Some(mistake) => is_told(mistake, run.setup.policy, findings),
                    None => is_told_of_another_policy(candidate, findings),
                };
                if !is_old && !reported.contains(&shown) {
                    findings.retain(|other| !finding.explains(other));
                    findings.push(finding);
                }
                reported.extend([origin, shown]);
            }
        }
        Ok(())
    }

    /// `None` if the departure does not come again, or only after another.
    fn shrunk(&self, candidate: &Candidate<O>, allowed: &[Bug]) -> Result<Option<Finding<O>>> {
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
        let with_fewer_frames = |setup: Setup, entries: &[Entry]| -> Result<Setup> {
            let fails = |frames| {
                Ok(O::SHRINKS_FRAMES
                    && !budget.is_spent()
                    && fails(&Setup { frames, ..setup }, entries)?)
            };
            let frames = shrink_frames(setup.frames, fails)?;
            Ok(Setup { frames, ..setup })
        };
        let setup = with_fewer_frames(candidate.run.setup, &start)?;
        let small = shrink(start.clone(), |it| fails(&setup, it), || budget.is_spent())?;
        // With one frame `rand` has one right answer, but a wrong one may still come by chance.
        let mut is_by_chance = setup.policy == Kind::Rand && setup.frames > 1;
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

    /// The solution failed, and nothing could be shown on a trace of its own. Gives the graded run
    /// that went wrong soonest.
    fn last_resort(&self, policies: &[PolicyDiagnosis<O>]) -> Result<Option<Finding<O>>> {
        let mut departures = Vec::new();
        for diagnosis in policies {
            for run in diagnosis.failed_runs() {
                let departure = run.beyond(&diagnosis.allowed)?.departure();
                departures.extend(departure.map(|departure| (diagnosis, run, departure)));
            }
        }
        let soonest = departures.into_iter().min_by_key(|(.., it)| it.access);
        let Some((diagnosis, graded, departure)) = soonest else {
            return Ok(None);
        };
        let again: Run<O> = self.run(&graded.setup, &graded.entries_through(usize::MAX))?;
        Ok(Some(
            if again.beyond(&diagnosis.allowed)?.departure() == Some(departure) {
                Finding::new(again, departure, Shrinking::Unfinished, &diagnosis.allowed)
            } else {
                Finding::new(
                    graded.clone(),
                    departure,
                    Shrinking::NotRepeated,
                    &diagnosis.allowed,
                )
            },
        ))
    }
}

/// Whether a finding has this very name already. If so, it notes the policy.
fn is_told<O>(mistake: &Mistake, policy: Kind, findings: &mut [Finding<O>]) -> bool {
    let has_name = |it: &&mut Finding<O>| it.mistake.is_some_and(|it| it.name == mistake.name);
    let Some(told) = findings.iter_mut().find(has_name) else {
        return false;
    };
    if told.run.setup.policy != policy && !told.also_under.contains(&policy) {
        told.also_under.push(policy);
    }
    true
}

/// Any victim will do for `rand`, so its mistakes are in the counting and the dirty bit, which the
/// policies tend to share. A symptom that has no name under either policy is told once.
fn is_told_of_another_policy<O>(candidate: &Candidate<O>, findings: &[Finding<O>]) -> bool {
    let is_alike = |it: &Finding<O>| {
        it.mistake.is_none() && it.departure.symptom == candidate.departure.symptom
    };
    candidate.run.setup.policy == Kind::Rand && findings.iter().any(is_alike)
}
