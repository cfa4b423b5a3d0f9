//! Running a solution on many cases, in as many lanes as it has.

use super::ending::blame_command;
use super::run::{Output, Run};
use super::solution::Solution;
use crate::engine::Kind;
use crate::grade::exam::Case;
use crate::grade::remark::Remarks;
use crate::runner::Ending;
use anyhow::Result;
use std::sync::{Mutex, PoisonError};
use std::thread::Builder;

/// After this many runs have hung or been stopped, more would cost time and show nothing new. The
/// policy then gets no more of the exam, but still gets its samples.
const MAX_HANGS: usize = 8;
/// The same for runs that fail in any way. Most cost little, but a sanitizer takes time to report.
const MAX_FAILURES: usize = 32;
/// A run that reaches a limit takes seconds, so after this many the policy gets nothing more.
const MAX_SLOW_FAILURES: usize = 2;
/// The calls of a longer run would fill the memory. A finding's trace is run again, and has them.
const MAX_TRACE_WITH_CALLS: usize = 5000;

/// A typed command is blamed once it has given no log this often: twice under each policy.
const FIRST_RUNS: usize = 4;

/// What a run showed that bears on the later cases of its policy.
#[derive(Clone, Copy)]
struct Lesson {
    policy: Kind,
    ending: Option<Ending>,
    faults_per_access: usize,
}

impl Lesson {
    fn of<O: Output>(run: &Run<O>) -> Self {
        Self {
            policy: run.setup.policy,
            ending: run.ending(),
            faults_per_access: run.log.faults().div_ceil(run.trace.len().max(1)),
        }
    }
}

/// How many of a case's accesses to run after these lessons. `None` if the case is passed over.
fn accesses_to_run(case: &Case, lessons: &[Lesson], most_faults: Option<usize>) -> Option<usize> {
    let lessons = || lessons.iter().filter(|it| it.policy == case.setup.policy);
    let count =
        |wanted: fn(Ending) -> bool| lessons().filter(|it| it.ending.is_some_and(wanted)).count();
    if case.is_sample {
        return (count(Ending::is_slow) < MAX_SLOW_FAILURES).then_some(case.entries.len());
    }
    let is_hopeless = count(Ending::is_slow) > 0
        || count(|it| matches!(it, Ending::Spin | Ending::EndlessOutput)) >= MAX_HANGS
        || count(|_| true) >= MAX_FAILURES;
    // A solution that logs too much must not be made to overflow the driver, and then be blamed for
    // that.
    let room = match (most_faults, lessons().map(|it| it.faults_per_access).max()) {
        (Some(most), Some(per_access @ 2..)) => most / per_access,
        _ => usize::MAX,
    };
    (!is_hopeless).then_some(case.entries.len().min(room))
}

/// A run that counts towards the verdict, and whether it is of one of the course's samples.
pub struct JudgedRun<O> {
    pub run: Run<O>,
    pub is_sample: bool,
}

/// Runs a whole exam, apart from the cases that are passed over.
pub fn run_exam<O: Output>(
    solution: &Solution,
    cases: &[Case],
    remarks: &mut Remarks,
) -> Result<Vec<JudgedRun<O>>> {
    let mut first = Vec::new();
    if let Some(usage) = &solution.program.usage {
        let cases = &cases[..FIRST_RUNS];
        first = Batch { solution, cases }.attempt_all(first)?;
        blame_command(
            &Vec::from_iter(first.iter().flatten().map(|it| &it.1)),
            usage,
        )?;
    }
    let (mut judged, mut samples_left) = (Vec::new(), 0);
    for (&Case { is_sample, .. }, run) in cases.iter().zip(Batch { solution, cases }.run(first)?) {
        samples_left += usize::from(is_sample && run.is_none());
        judged.extend(run.map(|run| JudgedRun { run, is_sample }));
    }
    if samples_left > 0 {
        remarks.note(format!(
            "After it had been stopped twice under one policy, that policy's other samples were \
             not run. They count as not passed, and there are {samples_left}."
        ));
    }
    Ok(judged)
}

struct Batch<'a> {
    solution: &'a Solution<'a>,
    cases: &'a [Case],
}

/// For each case so far, unless it was passed over: how many of its accesses were run, and the run.
type Attempts<O> = Vec<Option<(usize, Run<O>)>>;

impl Batch<'_> {
    /// Gives a run for each case, unless it was passed over. They are the runs that one lane would
    /// have made, so the number of lanes changes only the time.
    fn run<O: Output>(&self, first: Attempts<O>) -> Result<Vec<Option<Run<O>>>> {
        let (mut runs, mut lessons) = (Vec::new(), Vec::new());
        for (case, attempt) in self.cases.iter().zip(self.attempt_all(first)?) {
            let run = match (
                accesses_to_run(case, &lessons, self.solution.program.most_faults),
                attempt,
            ) {
                (None, _) => None,
                (Some(due), Some((made, run))) if made == due => Some(run),
                (Some(due), _) => Some(self.run_case(0, case, due)?),
            };
            lessons.extend(run.as_ref().map(Lesson::of));
            runs.push(run);
        }
        Ok(runs)
    }

    /// Each lane takes the next case, and goes by the runs that have ended by then.
    fn attempt_all<O: Output>(&self, first: Attempts<O>) -> Result<Attempts<O>> {
        let lessons = Vec::from_iter(first.iter().flatten().map(|it| Lesson::of(&it.1)));
        let progress = Mutex::new((first, lessons));
        let progress = || progress.lock().unwrap_or_else(PoisonError::into_inner);
        let next_case = || {
            let (attempts, lessons) = &mut *progress();
            let case = self.cases.get(attempts.len())?;
            attempts.push(None);
            let accesses = accesses_to_run(case, lessons, self.solution.program.most_faults);
            Some((attempts.len() - 1, accesses))
        };
        let work = |lane: usize| -> Result<()> {
            while let Some((index, accesses)) = next_case() {
                let Some(accesses) = accesses else { continue };
                let run = self.run_case(lane, &self.cases[index], accesses)?;
                let (attempts, lessons) = &mut *progress();
                lessons.push(Lesson::of(&run));
                attempts[index] = Some((accesses, run));
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            // Where no thread can be started, the first lane does all the work.
            let start = |lane| Builder::new().spawn_scoped(scope, move || work(lane)).ok();
            let others: Vec<_> = (1..self.solution.lanes).filter_map(start).collect();
            let mut result = work(0);
            for other in others {
                result = result.and(other.join().expect("Batch::attempt_all: a lane panicked"));
            }
            result
        })?;
        Ok(std::mem::take(&mut progress().0))
    }

    fn run_case<O: Output>(&self, lane: usize, case: &Case, accesses: usize) -> Result<Run<O>> {
        let entries = &case.entries[..accesses];
        let mut run = self.solution.run(lane, &case.setup, entries)?;
        run.calls.take_if(|_| accesses > MAX_TRACE_WITH_CALLS);
        Ok(run)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Access, Offset};
    use crate::sim::Setup;
    use crate::trace::Entry;

    /// For a sample and for a case of the exam, each of 900 accesses under FIFO.
    fn after(
        count: usize,
        policy: Kind,
        ending: Option<Ending>,
        faults: usize,
    ) -> [Option<usize>; 2] {
        let lesson = Lesson {
            policy,
            ending,
            faults_per_access: faults,
        };
        let entries = vec![Entry::new(0, Offset(0), Access::Read); 900];
        [true, false].map(|is_sample| {
            let case = Case {
                is_sample,
                ..Case::new(Setup::new(Kind::Fifo, 4), entries.clone())
            };
            accesses_to_run(&case, &vec![lesson; count], Some(1000))
        })
    }

    #[test]
    fn a_policy_that_keeps_failing_loses_its_exam_before_its_samples() {
        let all = Some(900);
        let fifo = |count, ending| after(count, Kind::Fifo, Some(ending), 1);
        assert_eq!(fifo(31, Ending::NoLog), [all, all]);
        assert_eq!(fifo(32, Ending::NoLog), [all, None]);
        assert_eq!(fifo(8, Ending::Spin), [all, None]);
        assert_eq!(fifo(1, Ending::OutOfMemory), [all, None]);
        assert_eq!(fifo(2, Ending::OutOfMemory), [None, None]);
        assert_eq!(after(99, Kind::Lru, Some(Ending::Overslept), 1), [all, all]);
    }

    #[test]
    fn the_exam_is_cut_to_what_the_driver_can_log() {
        assert_eq!(after(1, Kind::Fifo, None, 4), [Some(900), Some(250)]);
    }
}
