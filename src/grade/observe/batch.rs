//! Running a solution on many cases, in as many lanes as it has.

use super::run::{Output, Run};
use super::solution::Solution;
use crate::engine::Kind;
use crate::grade::exam::Case;
use crate::runner::Ending;
use anyhow::Result;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// After this many runs have hung or been stopped, more would cost time and show nothing new. The
/// policy then gets no more of the exam, but still gets its samples.
const MAX_HANGS: usize = 8;
/// The same for runs that fail in any way. Most cost little, but a sanitizer takes time to report.
const MAX_FAILURES: usize = 32;
/// A run that reaches a limit takes seconds, so after this many the policy gets nothing more.
const MAX_SLOW_FAILURES: usize = 2;
/// The calls of a longer run would fill the memory. A finding's trace is run again, and has them.
const MAX_TRACE_WITH_CALLS: usize = 5000;

/// The runs of a list of cases, which the lanes fill in.
pub struct Batch<'a, O> {
    solution: &'a Solution<'a>,
    cases: &'a [Case],
    /// How many rows the driver holds.
    driver_rows: usize,
    progress: Mutex<Progress<O>>,
}

struct Progress<O> {
    /// One for each case that has been handed out. It stays `None` if the case is passed over.
    runs: Vec<Option<Run<O>>>,
    /// How each run that failed ended.
    endings: Vec<(Kind, Ending)>,
    /// For each run that logged more than one row for each access, how many.
    crowded_logs: Vec<(Kind, usize)>,
}

impl<O> Progress<O> {
    fn passes_over(&self, case: &Case) -> bool {
        let count = |wanted: fn(Ending) -> bool| {
            let is_counted = |it: &&(Kind, Ending)| it.0 == case.setup.policy && wanted(it.1);
            self.endings.iter().filter(is_counted).count()
        };
        if case.is_sample {
            return count(Ending::is_slow) >= MAX_SLOW_FAILURES;
        }
        count(Ending::is_slow) > 0
            || count(|it| matches!(it, Ending::Spin | Ending::EndlessOutput)) >= MAX_HANGS
            || count(|_| true) >= MAX_FAILURES
    }

    /// The most rows that the solution has logged for each access under a policy, if that is more
    /// than one.
    fn rows_per_access(&self, policy: Kind) -> Option<usize> {
        let under_policy = self.crowded_logs.iter().filter(|it| it.0 == policy);
        under_policy.map(|it| it.1).max()
    }
}

impl<'a, O: Output> Batch<'a, O> {
    pub fn new(solution: &'a Solution<'a>, cases: &'a [Case], driver_rows: usize) -> Self {
        let progress = Progress {
            runs: Vec::new(),
            endings: Vec::new(),
            crowded_logs: Vec::new(),
        };
        Self {
            solution,
            cases,
            driver_rows,
            progress: Mutex::new(progress),
        }
    }

    fn progress(&self) -> MutexGuard<'_, Progress<O>> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs the first few cases, and gives a copy of their runs.
    pub fn start(&self, count: usize) -> Result<Vec<Run<O>>> {
        self.work(0, count)?;
        Ok(self.progress().runs.iter().flatten().cloned().collect())
    }

    /// Runs the cases that are left. Gives a run for each case, unless it was passed over.
    pub fn finish(self) -> Result<Vec<Option<Run<O>>>> {
        std::thread::scope(|scope| {
            // Where no thread can be started, the first lane does all the work.
            let batch = &self;
            let start = |lane| {
                let work = move || batch.work(lane, usize::MAX);
                std::thread::Builder::new().spawn_scoped(scope, work).ok()
            };
            let others: Vec<_> = (1..self.solution.lanes()).filter_map(start).collect();
            let mut result = self.work(0, usize::MAX);
            for other in others {
                result = result.and(other.join().expect("Batch::finish: a lane panicked"));
            }
            result
        })?;
        Ok(std::mem::take(&mut self.progress().runs))
    }

    /// Takes up to `most` cases, one after another.
    fn work(&self, lane: usize, most: usize) -> Result<()> {
        for _ in 0..most {
            let Some((index, len)) = self.next_case() else {
                break;
            };
            let Case { setup, entries, .. } = &self.cases[index];
            let mut run: Run<O> = self.solution.run(lane, setup, &entries[..len])?;
            if len > MAX_TRACE_WITH_CALLS {
                run.calls = None;
            }

            let mut progress = self.progress();
            if let Some(failure) = &run.failure {
                progress.endings.push((setup.policy, failure.ending));
            }
            let rows_per_access = run.log.faults().div_ceil(run.trace.len().max(1));
            if rows_per_access > 1 {
                progress.crowded_logs.push((setup.policy, rows_per_access));
            }
            progress.runs[index] = Some(run);
        }
        Ok(())
    }

    /// The next case to run, and how many of its accesses.
    fn next_case(&self) -> Option<(usize, usize)> {
        let mut progress = self.progress();
        loop {
            let index = progress.runs.len();
            let case = self.cases.get(index)?;
            progress.runs.push(None);
            if progress.passes_over(case) {
                continue;
            }
            // A solution that logs too much must not be made to overflow the driver, and then be
            // blamed for that.
            let room = match progress.rows_per_access(case.setup.policy) {
                Some(rows) if !case.is_sample => self.driver_rows / rows,
                _ => usize::MAX,
            };
            return Some((index, case.entries.len().min(room)));
        }
    }
}
