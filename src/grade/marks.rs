//! What the runs of an exam come to: whether they repeat, their counts, and each policy's marks.

use super::Mistake;
use super::diagnose::policy::PolicyDiagnosis;
use super::diagnose::{Judge, Symptom};
use super::exam::Case;
use super::observe::batch::JudgedRun;
use super::observe::solution::{SHORT_TRACE, Solution};
use super::observe::{Output, Run};
use super::remark::Remarks;
use super::results::Results;
use super::verdict::PolicyMarks;
use crate::engine::Kind;
use crate::runner::{Ending, Tail};
use anyhow::Result;

/// How many right runs, and how many wrong ones, are made again to see that they come out the same.
const REPEATS: usize = 6;
/// In a small exam of slow runs, no more than one in this many is.
const REPEAT_STEP: usize = 10;

/// Runs a few cases again. One that comes out differently is added to the runs, with a remark.
pub fn is_erratic<O: Judge>(
    solution: &Solution,
    judged: &mut Vec<JudgedRun<O>>,
    remarks: &mut Remarks,
) -> Result<bool> {
    let Some(run) = differing_repeat(solution, judged)? else {
        return Ok(false);
    };
    remarks.object(format!(
        "Its runs differ when repeated: the same trace gave two results ({}, {} frames). Look for \
         a variable that is not initialised, or a use of time or random numbers.",
        run.setup.policy.name(),
        run.setup.frames
    ));
    judged.push(JudgedRun {
        run,
        is_sample: false,
    });
    Ok(true)
}

/// The probe keeps a fault in the driver's last `free` from the solution. This tells whether one
/// does any harm without the probe.
pub fn crashes_in_teardown<O>(solution: &Solution, judged: &[JudgedRun<O>]) -> Result<bool> {
    let runs = judged.iter().map(|it| &it.run);
    let faulted = runs.filter(|run| run.teardown_faulted && run.failure.is_none());
    for run in faulted.take(REPEATS) {
        if !solution.ends_well_unwatched(run)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Notes all that does not depend on whether the runs are right.
pub fn count_runs<O: Output>(judged: &[JudgedRun<O>], results: &mut Results<O>) {
    let runs = || judged.iter().map(|it| &it.run);
    let ended_well = || runs().filter(|run| run.failure.is_none());
    results.runs = judged.len();
    results.accesses = runs().map(|run| run.trace.len()).sum();
    let untidy = ended_well().find(|run| !run.log.is_tidy());
    results.untidy = untidy.map(|run| run.log.clone());
    let mut finished = runs().filter(|run| run.log.is_finished());
    if let Some(status) = finished.find_map(|run| run.odd_status) {
        let last = O::ENDS_WITH;
        results.remarks.object(format!(
            "It prints its {last}, and then exits with status {status}."
        ));
    }
    if ended_well().any(|run| run.is_chatty) {
        results.remarks.note(format!(
            "It prints debug output, over {} KiB in one run. That is not judged.",
            Tail::KEPT >> 10
        ));
    }
    if !O::TAKES_SIGNALS {
        return;
    }

    let any_uncounted = runs().any(|run| run.signals.is_none() && run.log.faults() > 0);
    results.signals_counted = !any_uncounted && runs().any(|run| run.signals.is_some());
    results.takes_no_signal =
        results.signals_counted && runs().all(|run| run.failure.is_none() && run.took_no_signal());
    if any_uncounted {
        results.remarks.note(
            "Its signals could not be counted in every run, so a needless one may go unseen. They \
             are counted if the program is neither static nor set-user-ID, takes them through \
             sigaction, and makes the trace's accesses.",
        );
    }
}

/// Where needless signals are the `allowed` mistake, leaves each run to be judged by its output.
pub fn excuse_signals<O: Judge>(
    judged: &mut [JudgedRun<O>],
    allowed: &'static Mistake,
    results: &mut Results<O>,
) {
    let took_one = |it: &JudgedRun<O>| {
        it.run
            .departure(&[])
            .is_some_and(|it| it.symptom == Symptom::ExtraSignal)
    };
    results
        .allowed
        .extend(judged.iter().any(took_one).then_some(allowed));
    judged.iter_mut().for_each(|it| it.run.may_take_more = true);
}

/// Judges the runs under each policy, in the order of the exam's own cases, and notes the marks.
pub fn mark_policies<'a, O: Judge>(
    judged: &'a [JudgedRun<O>],
    cases: &[Case],
    allow: &[&'static Mistake],
    results: &mut Results<O>,
) -> Result<Vec<PolicyDiagnosis<'a, O>>> {
    let mut diagnoses = Vec::new();
    for policy in cases
        .iter()
        .filter(|it| !it.is_sample)
        .map(|it| it.setup.policy)
    {
        if results.policies.iter().any(|(done, _)| *done == policy) {
            continue;
        }
        let under_policy = || judged.iter().filter(|it| it.run.setup.policy == policy);
        let diagnosis = PolicyDiagnosis::new(under_policy().map(|it| &it.run).collect(), allow)?;
        let mut samples_passed = 0;
        for sample in under_policy().filter(|it| it.is_sample) {
            samples_passed += usize::from(diagnosis.has_right_output(&sample.run)?);
        }
        let is_sample = |case: &&Case| case.is_sample && case.setup.policy == policy;
        let marks = PolicyMarks {
            samples: cases.iter().filter(is_sample).count(),
            samples_passed,
            exam_passed: diagnosis.passed(),
            signals_right: diagnosis.signals_are_right()?,
        };
        results.samples += marks.samples;
        results.samples_passed += marks.samples_passed;
        results.failed_runs += diagnosis.failed_runs().count();
        results.policies.push((policy, marks));
        for mistake in diagnosis.proved.iter().map(|bug| bug.mistake()) {
            if allow.contains(&mistake) && !results.allowed.contains(&mistake) {
                results.allowed.push(mistake);
            }
        }
        diagnoses.push(diagnosis);
    }
    Ok(diagnoses)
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
