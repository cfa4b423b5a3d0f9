//! Judging all the runs under one policy: which fail, and which known mistakes that proves.

use super::mistakes::{self, Bug, Mistake};
use super::model::Model;
use super::{Expected, Judge, proof};
use crate::engine::{Access, Offset};
use crate::grade::observe::Run;
use crate::sim::Player;
use crate::trace::Entry;
use anyhow::Result;

pub struct PolicyDiagnosis<'a, O> {
    pub runs: Vec<&'a Run<O>>,
    /// For each run, whether it has a departure that is not allowed.
    failed: Vec<bool>,
    /// The bugs that make a difference under this policy.
    pub bugs: Vec<Bug>,
    /// The allowed mistakes that the runs fit best.
    pub allowed: Vec<Bug>,
    /// A set of mistakes that replays every run that it can exactly, or nothing.
    pub replay: Vec<Bug>,
    /// Those of them that no other such set does without.
    pub proved: Vec<Bug>,
}

impl<'a, O: Judge> PolicyDiagnosis<'a, O> {
    /// There must be at least one run.
    pub fn new(runs: Vec<&'a Run<O>>, allow: &[&'static Mistake]) -> Result<Self> {
        let mut diagnosis = Self {
            runs,
            failed: Vec::new(),
            bugs: Vec::new(),
            allowed: Vec::new(),
            replay: Vec::new(),
            proved: Vec::new(),
        };
        diagnosis.judge()?;
        if diagnosis.passed() {
            return Ok(diagnosis);
        }
        let runs = diagnosis.replayable_runs();
        let counted = runs.iter().find(|run| run.judged_signals().is_some());
        diagnosis.bugs = counted
            .or(runs.first())
            .map_or(Vec::new(), |run| proof::bugs_for(run));

        let allowable = mistakes::bugs_of(allow, &diagnosis.bugs);
        diagnosis.allowed = proof::closest_set(&runs, &allowable);
        if !diagnosis.allowed.is_empty() {
            diagnosis.judge()?;
        }
        let sets = if diagnosis.passed() {
            vec![diagnosis.allowed.clone()]
        } else {
            proof::exact_sets(&runs, &diagnosis.bugs)
        };
        diagnosis.proved = proof::common_bugs(&sets);
        diagnosis.replay = sets.into_iter().next().unwrap_or_default();

        // Beside another mistake, an allowed one may turn out to have another bug.
        let allowed = mistakes::bugs_of(allow, &diagnosis.replay);
        if !diagnosis.replay.is_empty() && allowed != diagnosis.allowed {
            diagnosis.allowed = allowed;
            diagnosis.judge()?;
        }
        Ok(diagnosis)
    }

    /// The runs that have one right answer, which a model can give.
    pub fn replayable_runs(&self) -> Vec<&'a Run<O>> {
        let runs = self.runs.iter().copied();
        runs.filter(|run| Model::knows(&run.setup)).collect()
    }

    fn judge(&mut self) -> Result<()> {
        let fails = |run: &&Run<O>| Ok(run.beyond(&self.allowed)?.departure().is_some());
        self.failed = self.runs.iter().map(fails).collect::<Result<_>>()?;
        Ok(())
    }

    /// Whether a run would pass if its signals were not counted, as when the staff use `diff`.
    pub fn has_right_output(&self, run: &Run<O>) -> Result<bool> {
        let uncounted = Run {
            signals: None,
            ..run.clone()
        };
        Ok(uncounted.beyond(&self.allowed)?.departure().is_none())
    }

    pub fn passed(&self) -> bool {
        !self.failed.contains(&true)
    }

    pub fn failed_runs(&self) -> impl Iterator<Item = &'a Run<O>> {
        let marked = self.runs.iter().zip(&self.failed);
        marked.filter(|(_, failed)| **failed).map(|(run, _)| *run)
    }

    /// Whether every access took the signals that the rules need and no others, in each run that
    /// failed too. `None` if signals were not counted, or are not judged.
    pub fn signals_are_right(&self) -> Result<Option<bool>> {
        let setup = &self.runs[0].setup;
        let any_access = mistakes::model(setup, &[]).play(Entry::new(0, Offset(0), Access::Read));
        if O::signals_due(setup, &any_access.expected).is_none() {
            return Ok(None);
        }
        for run in self.failed_runs() {
            if run.failure.as_ref().is_some_and(|it| it.access.is_some()) {
                return Ok(Some(false));
            }
            let mut player = Player::new(&run.setup)?;
            for (entry, &taken) in run.trace.entries.iter().zip(run.signals.iter().flatten()) {
                let due = O::signals_due(
                    &run.setup,
                    &Expected::of(&run.setup, &entry, &player.play(&entry)?),
                );
                let is_excused = |most: u8| run.may_take_more && taken > most;
                if due.is_some_and(|due| !due.contains(&taken) && !is_excused(*due.end())) {
                    return Ok(Some(false));
                }
            }
        }
        let all_counted = self.runs.iter().all(|run| run.signals.is_some());
        Ok(all_counted.then_some(true))
    }
}
