//! Giving each mistake a short trace on which the solution itself shows it.

use crate::course::{DRIVER_FRAMES, Setup};
use crate::grade::check::Verdict;
use crate::grade::diagnose::compare::{Slip, Symptom};
use crate::grade::diagnose::mistakes::Form;
use crate::grade::diagnose::shrink::shrink;
use crate::grade::diagnose::{Diagnosis, Named, without};
use crate::grade::observe::solution::Solution;
use crate::grade::results::Finding;
use crate::grade::{Run, exam as traces};
use crate::trace::{Entry, Trace};
use anyhow::Result;
use std::time::{Duration, Instant};

/// Shared among the findings. After it, the smallest failing trace so far will do.
const SHRINKING_TIME: Duration = Duration::from_secs(5);
/// While shrinking, a run counts as hung after this much, plus ten times the slowest short one that finished.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Examiner<'a> {
    pub solution: &'a Solution<'a>,
    pub limit: Duration,
    pub slowest: Duration,
    pub runs: &'a [Run],
    pub diagnosis: &'a Diagnosis,
}

/// Where a run has the symptom although a solution with these mistakes would not.
fn shows(run: &Run, forms: &[Form], symptom: Symptom) -> Option<Slip> {
    run.against(forms, usize::MAX)
        .slips
        .into_iter()
        .find(|slip| slip.symptom == symptom)
}

impl Examiner<'_> {
    pub fn findings(&self) -> Result<Vec<Finding>> {
        let Diagnosis {
            named,
            patterns,
            forms,
            ..
        } = self.diagnosis;
        let (deadline, mut findings) = (Instant::now() + SHRINKING_TIME, Vec::new());
        let share = |done: usize| {
            let left = deadline.saturating_duration_since(Instant::now());
            Instant::now() + left / (named.len() + patterns.len() - done) as u32
        };
        for named in named {
            let rest = without(forms, named.form);
            let run = match self.imagined_witness(named, &rest)? {
                Some(run) => run,
                None => self.shrunk(
                    &self.runs[named.run],
                    named.access,
                    &rest,
                    named.symptom,
                    share(findings.len()),
                )?,
            };
            findings.push(Finding {
                mistake: Some(named.form.mistake()),
                ..finding(run, &rest, named.symptom)?
            });
        }
        for pattern in patterns {
            let run = self.shrunk(
                &self.runs[pattern.run],
                pattern.access,
                forms,
                pattern.symptom,
                share(findings.len()),
            )?;
            let found = finding(run, forms, pattern.symptom)?;
            findings.push(Finding {
                mistake: pattern.mistake,
                pattern: Some(pattern.clone()),
                ..found
            });
        }
        findings.sort_by_key(|finding| finding.symptom);
        if let Some(run) = self
            .runs
            .iter()
            .find(|run| run.wrong_sizes().next().is_some())
        {
            let short = self.run(&run.setup, &[run.trace.entries.at(0)], self.limit)?;
            let run = if short.wrong_sizes().next().is_some() {
                short
            } else {
                run.clone()
            };
            let verdict = Verdict {
                run,
                difference: None,
            };
            findings.push(Finding {
                symptom: None,
                mistake: None,
                pattern: None,
                verdict,
                saved: false,
            });
        }
        Ok(findings)
    }

    fn run(&self, setup: &Setup, entries: &[Entry], limit: Duration) -> Result<Run> {
        self.solution
            .run(setup, Trace::of("trace", entries.iter().copied()), limit)
    }

    /// Shrinking against the model costs no runs, and one run then shows whether the solution agrees.
    fn imagined_witness(&self, named: &Named, rest: &[Form]) -> Result<Option<Run>> {
        let seen = self.runs[named.run].setup;
        let setup = Setup {
            frames: DRIVER_FRAMES,
            ..seen
        };
        // The samples' frame count is the familiar one, but fewer frames may be the only way to show it briefly.
        for setup in [
            setup,
            Setup {
                frames: seen.frames.min(DRIVER_FRAMES),
                ..seen
            },
        ] {
            let Some(entries) =
                traces::witness(&setup, &self.diagnosis.forms, named.form, named.symptom)?
            else {
                continue;
            };
            let run = self.run(&setup, &entries, self.limit)?;
            if shows(&run, rest, named.symptom).is_some()
                && run
                    .against(&self.diagnosis.forms, usize::MAX)
                    .slips
                    .is_empty()
            {
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// Shrinks a run, keeping to its symptom. A solution that does not fail the same way twice keeps the run.
    fn shrunk(
        &self,
        first: &Run,
        access: usize,
        forms: &[Form],
        symptom: Symptom,
        deadline: Instant,
    ) -> Result<Run> {
        let quick = self.limit.min(PATIENCE + 10 * self.slowest);
        let ending = |run: &Run| {
            run.failure
                .as_ref()
                .map(|failure| failure.id)
                .filter(|_| symptom == Symptom::Stopped)
        };
        let mut smallest = None;
        let mut fails = |entries: &[Entry]| {
            let run = self.run(&first.setup, entries, quick)?;
            let same = ending(&run) == ending(first) && shows(&run, forms, symptom).is_some();
            if same {
                smallest = Some(run);
            }
            Ok(same)
        };
        let start: Vec<Entry> = first.trace.entries.iter().take(access + 1).collect();
        let repeats = fails(&start)?;
        let out_of_time = || Instant::now() > deadline;
        if repeats {
            shrink(start, fails, out_of_time)?;
        }
        let mut run = smallest.unwrap_or_else(|| first.clone());
        // With no record of signals: it went through without its last line, and stopped before it had a log.
        if let Some(failure) = run
            .failure
            .as_mut()
            .filter(|_| repeats && !out_of_time() && run.signals.is_none())
        {
            failure.access = run.trace.len().checked_sub(1);
        }
        Ok(run)
    }
}

/// Shows the difference from the rules that is this finding's, or else the one that leads to it.
fn finding(run: Run, others: &[Form], symptom: Symptom) -> Result<Finding> {
    let (own, comparison) = (shows(&run, others, symptom), run.against_rules()?);
    let same =
        |slip: &&Slip| slip.symptom == symptom && own.is_some_and(|own| own.access == slip.access);
    let slip = match (symptom, &run.failure) {
        (Symptom::Stopped, Some(failure)) => Some(Slip {
            symptom,
            access: failure.access.unwrap_or(run.trace.len()),
            row: 0,
            nth: None,
        }),
        _ => comparison
            .slips
            .iter()
            .find(same)
            .or(comparison.slips.last())
            .copied(),
    };
    let verdict = Verdict::new(run, &comparison, slip)?;
    Ok(Finding {
        symptom: Some(symptom),
        mistake: None,
        pattern: None,
        verdict,
        saved: false,
    })
}
