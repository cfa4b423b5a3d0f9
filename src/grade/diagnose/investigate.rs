//! Giving each mistake a short trace, and running the solution on it to see that it shows there.

mod reduce;

use super::Judge;
use super::candidates::{Candidate, Origin, candidates};
use super::finding::{Finding, Findings, Shrinking, quote_each_line_once};
use super::mistakes::{Bug, Mistake};
use super::policy::PolicyDiagnosis;
use super::witness::witness;
use crate::engine::Kind;
use crate::grade::observe::Run;
use crate::grade::observe::solution::Solution;
use crate::sim::Setup;
use crate::trace::Entry;
use anyhow::Result;

/// More than this is more than a student mends before grading again.
const MAX_UNNAMED: usize = 3;
/// A departure that does not show on a trace of its own gives way to the next of its kind, this
/// many times. Each try costs a shrinking.
const TRIES: usize = 2;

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
                    None => is_told_of_another_policy(&finding, findings),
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

/// For a finding with no name. It is told if another has the same trace and output, and that one
/// notes the policy. Any victim will do for `rand`, so its mistakes are in the counting and the
/// dirty bit, which the policies tend to share: there the same symptom is enough.
fn is_told_of_another_policy<O: Judge>(new: &Finding<O>, findings: &mut [Finding<O>]) -> bool {
    let (setup, mut is_told) = (new.run.setup, false);
    for old in findings.iter_mut().filter(|it| it.mistake.is_none()) {
        let is_same = (old.departure, old.run.setup.frames) == (new.departure, setup.frames)
            && old.run.setup.policy != setup.policy
            && old.run.ending().or(new.run.ending()).is_none()
            && old.run.trace.text() == new.run.trace.text()
            && old.run.log.agrees_with(&new.run.log);
        old.also_under.extend(is_same.then_some(setup.policy));
        is_told |= is_same
            || (setup.policy == Kind::Rand && old.departure.symptom == new.departure.symptom);
    }
    is_told
}
