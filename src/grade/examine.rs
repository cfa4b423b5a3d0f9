//! Taking a program through the exam: running every case, judging the runs, and finding out why.

use super::diagnose::findings::Investigator;
use super::diagnose::mistakes::Mistake;
use super::diagnose::policy::{PolicyDiagnosis, excuse_signals};
use super::diagnose::{Judge, protections};
use super::exam::Case;
use super::observe::batch::Batch;
use super::observe::solution::{SHORT_TRACE, Solution};
use super::observe::{Output, Run};
use super::results::{PolicyMarks, Results};
use crate::courses::cse473::exam::Coverage;
use crate::courses::cse473::mistakes::{NEEDLESS_SIGNAL, listed};
use crate::engine::Kind;
use crate::runner::Ending;
use anyhow::{Result, bail};

/// How many right runs, and how many wrong ones, are made again to see that they come out the same.
const REPEATS: usize = 6;
/// In a small exam of slow runs, no more than one in this many is.
const REPEAT_STEP: usize = 10;
/// A typed command is blamed once it has given no log this often: twice under each policy.
const FIRST_RUNS: usize = 4;

pub struct Exam<'a> {
    /// The samples come first.
    pub cases: Vec<Case>,
    pub coverage: Coverage,
    /// How many rows the driver holds.
    pub driver_rows: usize,
    pub allow: &'a [&'static Mistake],
    pub calls_finish: bool,
    /// Whether a user typed the command, which may then be at fault itself.
    pub is_typed: bool,
}

/// A run, and whether it is of one of the course's samples.
struct JudgedRun<O> {
    run: Run<O>,
    is_sample: bool,
}

impl Exam<'_> {
    pub fn run<O: Judge>(self, solution: &Solution) -> Result<Results<O>> {
        let mut results = Results::default();
        let mut judged = self.run_cases(solution, &mut results)?;
        let repeat = differing_repeat(solution, &judged)?;
        let is_erratic = repeat.is_some();
        if let Some(run) = repeat {
            results.remarks.object(format!(
                "Its runs differ when repeated: the same trace gave two results ({}, {} frames). \
                 Look for a variable that is not initialised, or a use of time or random numbers.",
                run.setup.policy.name(),
                run.setup.frames
            ));
            judged.push(JudgedRun {
                run,
                is_sample: false,
            });
        }
        summarise(&judged, solution, self.calls_finish, &mut results);
        if self.allow.contains(&listed(NEEDLESS_SIGNAL)) {
            let forgotten = judged.iter_mut().map(|it| excuse_signals(&mut it.run));
            if forgotten.filter(|&took_one| took_one).count() > 0 {
                results.allowed.push(listed(NEEDLESS_SIGNAL));
            }
        }

        let mut diagnoses = Vec::new();
        for policy in self.policies() {
            let under_policy = || judged.iter().filter(|it| it.run.setup.policy == policy);
            let diagnosis =
                PolicyDiagnosis::new(under_policy().map(|it| &it.run).collect(), self.allow)?;
            let mut samples_passed = 0;
            for sample in under_policy().filter(|it| it.is_sample) {
                samples_passed += usize::from(diagnosis.has_right_output(&sample.run)?);
            }
            let is_sample = |case: &&Case| case.is_sample && case.setup.policy == policy;
            let marks = PolicyMarks {
                samples: self.cases.iter().filter(is_sample).count(),
                samples_passed,
                exam_passed: diagnosis.passed(),
                signals_right: diagnosis.signals_are_right()?,
            };
            results.samples += marks.samples;
            results.samples_passed += marks.samples_passed;
            results.failed_runs += diagnosis.failed_runs().count();
            results.policies.push((diagnosis.runs[0].setup, marks));
            for mistake in diagnosis.proved.iter().map(|bug| bug.mistake()) {
                if self.allow.contains(&mistake) && !results.allowed.contains(&mistake) {
                    results.allowed.push(mistake);
                }
            }
            diagnoses.push(diagnosis);
        }
        let investigator = Investigator {
            solution,
            allow: self.allow,
            is_erratic,
        };
        results.findings = investigator.findings(&diagnoses)?;
        results.coverage = self.coverage;
        Ok(results)
    }

    /// In the order of the exam's own cases.
    fn policies(&self) -> Vec<Kind> {
        let mut policies = Vec::new();
        for case in self.cases.iter().filter(|case| !case.is_sample) {
            if !policies.contains(&case.setup.policy) {
                policies.push(case.setup.policy);
            }
        }
        policies
    }

    fn run_cases<O: Judge>(
        &self,
        solution: &Solution,
        results: &mut Results<O>,
    ) -> Result<Vec<JudgedRun<O>>> {
        let batch = |cases| Batch {
            solution,
            cases,
            most_faults: Some(self.driver_rows),
        };
        if self.is_typed {
            let first = batch(&self.cases[..FIRST_RUNS]).run::<O>()?;
            blame_command(solution, &Vec::from_iter(first.into_iter().flatten()))?;
        }
        let mut judged = Vec::new();
        let mut samples_left = 0;
        for (case, run) in self.cases.iter().zip(batch(&self.cases).run()?) {
            let is_sample = case.is_sample;
            samples_left += usize::from(is_sample && run.is_none());
            judged.extend(run.map(|run| JudgedRun { run, is_sample }));
        }
        if samples_left > 0 {
            results.remarks.note(format!(
                "After it had been stopped twice under one policy, that policy's other samples \
                 were not run. They count as not passed, and there are {samples_left}."
            ));
        }
        Ok(judged)
    }
}

/// Notes all that does not depend on whether the runs are right.
fn summarise<O: Output>(
    judged: &[JudgedRun<O>],
    solution: &Solution,
    calls_finish: bool,
    results: &mut Results<O>,
) {
    let runs = || judged.iter().map(|it| &it.run);
    let ended_well = || runs().filter(|run| run.failure.is_none());
    results.runs = judged.len();
    results.stopped_runs = results.runs - ended_well().count();
    results.accesses = runs().map(|run| run.trace.len()).sum();
    results.untidy = ended_well()
        .find(|run| !run.log.is_tidy())
        .map(|run| run.log.clone());
    if let Some(status) = solution.odd_status() {
        results.remarks.object(format!(
            "It prints its totals, and then exits with status {status}."
        ));
    }
    if !O::TAKES_SIGNALS {
        return;
    }

    let is_uncounted = |run: &Run<O>| run.signals.is_none() && run.log.faults() > 0;
    let any_uncounted = runs().any(is_uncounted);
    results.signals_counted = !any_uncounted && runs().any(|run| run.signals.is_some());
    results.takes_no_signal =
        results.signals_counted && results.stopped_runs == 0 && runs().all(took_no_signal);
    if any_uncounted {
        results.remarks.note(
            "Its signals could not be counted in every run, so a needless one may go unseen. They \
             are counted if the program is neither static nor set-user-ID, takes them through \
             sigaction, and makes the trace's accesses.",
        );
    }

    if ended_well().any(|run| calls_finish && protections::ends_protected(run)) {
        results.remarks.object(
            "mm_finish leaves pages of the region protected. It must make them all readable and \
             writable again, as the driver then frees the region.",
        );
    } else if solution.teardown_faulted() {
        results.note_teardown();
    }
}

fn took_no_signal<O>(run: &Run<O>) -> bool {
    run.signals.iter().flatten().all(|&taken| taken == 0)
}

/// Runs a few cases again, wrong ones among them. Gives the first run that comes out differently.
fn differing_repeat<O: Judge>(
    solution: &Solution,
    judged: &[JudgedRun<O>],
) -> Result<Option<Run<O>>> {
    let is_quick = |run: &&Run<O>| {
        let ending = run.ending();
        run.trace.len() <= SHORT_TRACE
            && run.setup.policy != Kind::Rand
            && !ending.is_some_and(|ending| ending.is_slow() || ending == Ending::Spin)
    };
    let quick = judged.iter().map(|it| &it.run).filter(is_quick);
    let (right, wrong): (Vec<_>, Vec<_>) = quick.partition(|run| run.departure(&[]).is_none());
    for group in [wrong, right] {
        let step = group.len().div_ceil(REPEATS).max(REPEAT_STEP);
        for first in group.iter().step_by(step) {
            let second: Run<O> =
                solution.run(0, &first.setup, &first.entries_through(usize::MAX))?;
            let same_end = second.failure.is_some() == first.failure.is_some();
            if !same_end || (first.failure.is_none() && !second.log.agrees_with(&first.log)) {
                return Ok(Some(second));
            }
        }
    }
    Ok(None)
}

/// Refuses to judge a command that has ended by itself every time with nothing like a log.
fn blame_command<O: Output>(solution: &Solution, runs: &[Run<O>]) -> Result<()> {
    let did_no_paging = |run: &Run<O>| match run.ending() {
        Some(Ending::Exited(_)) => took_no_signal(run),
        Some(ending) => ending == Ending::NoLog,
        None => true,
    };
    if runs
        .iter()
        .any(|run| run.log.exists() || !did_no_paging(run))
    {
        return Ok(());
    }
    let failure = runs[0].failure.as_ref();
    let what = failure.map_or("printed no log", |failure| &failure.description);
    let stderr = failure.iter().flat_map(|failure| &failure.stderr);
    let stderr: String = stderr.map(|line| format!("\n  | {line}")).collect();
    let place = match solution.template.log_file {
        Some(_) => "--log-file",
        None => "where it leaves its log",
    };
    bail!(
        "the command {what} on every run, so there is no verdict on its paging.{stderr}\n\
         Check its arguments and {place}. The course's drivers are run like this:\n  \
         2019, 2020: pagelab grade --edition YEAR -- ./out {{policy}} {{trace}}\n  \
         2022, 2025: pagelab grade --edition YEAR \
         --log-file 'output/result-{{policy}}-{{frames}}-{{name}}' -- \
         PROGRAM {{policy}} {{frames}} {{trace}}\n\
         Or give the folder, as in 'pagelab grade .', and all that is worked out."
    )
}
