//! Running a solution on every case.

use crate::course::Setup;
use crate::engine::Kind;
use crate::grade::Run;
use crate::grade::diagnose::Diagnosis;
use crate::grade::diagnose::compare::Comparison;
use crate::grade::diagnose::findings::Examiner;
use crate::grade::diagnose::mistakes::Mistake;
use crate::grade::exam::{Case, Plan};
use crate::grade::observe::solution::Solution;
use crate::grade::results::Results;
use crate::runner::Template;
use crate::trace::Trace;
use anyhow::{Result, bail};
use std::iter::Enumerate;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::vec::IntoIter;

/// Once runs that crash or hang have cost this much more than one time limit, their policy gets no more cases.
const MISHAP_TIME: Duration = Duration::from_millis(1500);
/// How many runs are repeated, and how many must give no log at all before the command is blamed.
const REPEATS: usize = 6;
const FIRST_RUNS: usize = 4;

pub struct Exam<'a> {
    pub plan: Plan,
    /// For a short trace.
    pub limit: Duration,
    pub allow: &'a [&'static Mistake],
    /// How many it may use.
    pub cores: usize,
}

/// An exam in progress, which the lanes share.
struct Sitting {
    cases: Enumerate<IntoIter<Case>>,
    /// Each with its case's number.
    runs: Vec<(usize, Run)>,
    /// The time of the slowest short run that ended well, and that of all that did not.
    slowest: Duration,
    lost: Duration,
    dropped: Vec<Kind>,
    rows_per_access: usize,
}

impl Exam<'_> {
    /// Takes up to `most` cases, one after another.
    fn sit(
        &self,
        solution: &Solution,
        sitting: &Mutex<Sitting>,
        lanes: u32,
        most: usize,
    ) -> Result<()> {
        let lock = || sitting.lock().unwrap_or_else(PoisonError::into_inner);
        for _ in 0..most {
            let mut now = lock();
            let Sitting {
                cases,
                dropped,
                rows_per_access,
                ..
            } = &mut *now;
            let Some((number, Case { setup, entries })) =
                cases.find(|(_, case)| !dropped.contains(&case.setup.policy))
            else {
                break;
            };
            // A solution that logs too much must not be made to overflow the driver, and then blamed for that.
            let room = if *rows_per_access > 1 {
                self.plan.rows / *rows_per_access
            } else {
                usize::MAX
            };
            drop(now);
            let (trace, start) = (
                Trace::of("trace", entries.into_iter().take(room)),
                Instant::now(),
            );
            let run = solution.run(&setup, trace, self.limit)?;

            let (spent, mut now) = (start.elapsed(), lock());
            if run.failure.is_some() {
                now.lost += spent / lanes;
                let too_dear = now.lost > MISHAP_TIME + self.limit;
                now.dropped.extend(too_dear.then_some(setup.policy));
            } else if run.trace.len() <= 1000 {
                now.slowest = now.slowest.max(spent);
            }
            now.rows_per_access = now
                .rows_per_access
                .max(run.log.rows.len().div_ceil(run.trace.len().max(1)));
            now.runs.push((number, run));
        }
        Ok(())
    }

    /// Runs the samples and then our own cases. A command that a user typed may be at fault itself.
    pub fn hold(
        &self,
        template: &Template,
        mut samples: Vec<Case>,
        typed: bool,
    ) -> Result<Results> {
        let (lanes, (cases, coverage)) =
            (Solution::lanes(template, self.cores)?, self.plan.cases()?);
        let (solution, sample_count) = (&lanes[0], samples.len());
        samples.extend(cases);
        let (runs, slowest, lost, dropped) = Default::default();
        let mut sitting = Mutex::new(Sitting {
            cases: samples.into_iter().enumerate(),
            runs,
            slowest,
            lost,
            dropped,
            rows_per_access: 1,
        });
        if typed {
            self.sit(solution, &sitting, 1, FIRST_RUNS)?;
            blame_command(
                solution,
                &sitting
                    .get_mut()
                    .unwrap_or_else(PoisonError::into_inner)
                    .runs,
            )?;
        }
        std::thread::scope(|scope| {
            let workers: Vec<_> = lanes
                .iter()
                .map(|lane| {
                    scope.spawn(|| self.sit(lane, &sitting, lanes.len() as u32, usize::MAX))
                })
                .collect();
            workers
                .into_iter()
                .try_for_each(|worker| worker.join().expect("Exam::hold: a lane panicked"))
        })?;
        let Sitting {
            mut runs, slowest, ..
        } = sitting.into_inner().unwrap_or_else(PoisonError::into_inner);
        runs.sort_by_key(|&(number, _)| number);
        let samples_run = runs.partition_point(|&(number, _)| number < sample_count);
        let mut runs: Vec<Run> = runs.into_iter().map(|(_, run)| run).collect();

        let mut comparisons = runs
            .iter()
            .map(Run::against_rules)
            .collect::<Result<Vec<Comparison>>>()?;
        let second = self.repeat(solution, &runs, &comparisons)?;
        let differing = second.as_ref().map(|run| run.setup);
        comparisons.extend(second.as_ref().map(Run::against_rules).transpose()?);
        runs.extend(second);

        let diagnosis = Diagnosis::new(&runs, &comparisons, self.allow);
        let failed = |range: std::ops::Range<usize>| {
            range
                .filter(|&index| {
                    diagnosis.failed[index] || runs[index].wrong_sizes().next().is_some()
                })
                .count()
        };
        let uncounted = runs
            .iter()
            .filter(|run| run.signals.is_none() && !run.log.rows.is_empty())
            .count();
        let blemished = runs
            .iter()
            .find(|run| run.failure.is_none() && !run.log.remarks.is_empty());
        let mut results = Results {
            runs: runs.len(),
            failed_runs: failed(0..runs.len()),
            accesses: runs.iter().map(|run| run.trace.len()).sum(),
            samples: (samples_run, failed(0..samples_run)),
            coverage: Some(coverage),
            signals_counted: uncounted == 0 && runs.iter().any(|run| run.signals.is_some()),
            findings: Examiner {
                solution,
                limit: self.limit,
                slowest,
                runs: &runs,
                diagnosis: &diagnosis,
            }
            .findings()?,
            blemishes: blemished
                .map(|run| run.log.remarks.clone())
                .unwrap_or_default(),
            diagnosis,
            ..Results::default()
        };
        if uncounted > 0 {
            results.notes.note(
                "Its signals could not be counted, so a needless one would go unseen. That happens when the program is \
                 static or set-user-ID, the temporary folder forbids execution, or it takes no SIGSEGV through sigaction.",
            );
        }
        if let Some(Setup { policy, frames, .. }) = differing {
            results.notes.object(format!(
                "Its runs differ when repeated: the same trace gave two results ({}, {frames} frames). Look for a \
                 variable that is not initialised, or a use of time or random numbers.",
                policy.name()
            ));
        }
        if lanes.iter().any(|lane| lane.teardown_faulted.load(Relaxed)) {
            results.note_teardown();
        }
        Ok(results)
    }

    /// Runs a few cases again, wrong ones among them, and returns the first run that comes out differently.
    fn repeat(
        &self,
        solution: &Solution,
        runs: &[Run],
        comparisons: &[Comparison],
    ) -> Result<Option<Run>> {
        let quick = |run: &Run| {
            run.trace.len() <= 1000
                && run
                    .failure
                    .as_ref()
                    .is_none_or(|failure| failure.id != "hang")
        };
        let (right, wrong): (Vec<_>, Vec<_>) = runs
            .iter()
            .zip(comparisons)
            .filter(|(run, _)| quick(run))
            .partition(|(_, found)| found.slips.is_empty());
        for group in [wrong, right] {
            for (first, _) in group.iter().step_by(group.len().div_ceil(REPEATS).max(1)) {
                let second = solution.run(&first.setup, first.trace.clone(), self.limit)?;
                if !second.log.rows.iter().eq(first.log.rows.iter())
                    || second.failure.is_some() != first.failure.is_some()
                {
                    return Ok(Some(second));
                }
            }
        }
        Ok(None)
    }
}

/// Refuses to judge the paging of a command that has ended by itself every time with nothing like a log.
fn blame_command(solution: &Solution, runs: &[(usize, Run)]) -> Result<()> {
    let unused = |run: &Run| match &run.failure {
        Some(failure) if failure.id == "exit-status" => run.signals.is_none(),
        Some(failure) => failure.id == "no-log",
        None => true,
    };
    if !runs.iter().all(|(_, run)| !run.log.exists() && unused(run)) {
        return Ok(());
    }
    let (what, stderr) = runs[0]
        .1
        .failure
        .as_ref()
        .map_or(("printed no log", &[][..]), |it| {
            (&it.description, &it.stderr)
        });
    let stderr: String = stderr.iter().map(|line| format!("\n  | {line}")).collect();
    let place = if solution.template.log_file.is_some() {
        "--log-file"
    } else {
        "where it leaves its log"
    };
    bail!(
        "the command {what} on every run, so there is no verdict on its paging.{stderr}\n\
         Check its arguments and {place}. The course's drivers are run like this:\n  \
         2019, 2020: pagelab grade --edition YEAR -- ./out {{policy}} {{trace}}\n  \
         2022, 2025: pagelab grade --edition YEAR --log-file 'output/result-{{policy}}-{{frames}}-{{name}}' -- \
         PROGRAM {{policy}} {{frames}} {{trace}}\n\
         Or give the folder, as in 'pagelab grade .', and all that is worked out."
    )
}
