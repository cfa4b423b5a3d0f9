//! Running a solution on many cases, in as many lanes as it has.

use super::run::{Ending, Output, Run};
use super::solution::Solution;
use crate::engine::Kind;
use crate::grade::exam::Case;
use anyhow::Result;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// After this many runs have hung or been stopped, more would cost time and show nothing new. The
/// policy then gets no more of the exam, but still gets its samples.
const MAX_HANGS: usize = 8;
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
    /// The runs that had to be stopped.
    stopped: Vec<(Kind, Ending)>,
    /// The most rows that the solution has logged for each access.
    rows_per_access: usize,
}

impl<O> Progress<O> {
    fn passes_over(&self, case: &Case) -> bool {
        let stopped = self.stopped.iter();
        let endings = stopped.filter(|(policy, _)| *policy == case.setup.policy);
        let slow = endings.clone().filter(|(_, it)| it.is_slow()).count();
        if case.is_sample {
            slow >= MAX_SLOW_FAILURES
        } else {
            slow > 0 || endings.count() >= MAX_HANGS
        }
    }
}

impl<'a, O: Output> Batch<'a, O> {
    pub fn new(solution: &'a Solution<'a>, cases: &'a [Case], driver_rows: usize) -> Self {
        let progress = Progress {
            runs: Vec::new(),
            stopped: Vec::new(),
            rows_per_access: 1,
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
            let ending = run.failure.as_ref().map(|failure| failure.ending);
            let was_stopped = |ending: &Ending| {
                ending.is_slow() || matches!(ending, Ending::Spin | Ending::EndlessOutput)
            };
            if let Some(ending) = ending.filter(was_stopped) {
                progress.stopped.push((setup.policy, ending));
            }
            let rows_per_access = run.log.faults().div_ceil(run.trace.len().max(1));
            progress.rows_per_access = progress.rows_per_access.max(rows_per_access);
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
            let room = if case.is_sample || progress.rows_per_access == 1 {
                usize::MAX
            } else {
                self.driver_rows / progress.rows_per_access
            };
            return Some((index, case.entries.len().min(room)));
        }
    }
}
