//! The way of a submission through the five stages.

use super::course::Course;
use super::diagnose::investigate::Investigator;
use super::observe::Output;
use super::observe::batch::run_exam;
use super::observe::solution::Solution;
use super::options::GradeOptions;
use super::results::Results;
use super::verdict::Verdict;
use super::{exam, marks};
use crate::report::conclude::{announce, conclude};
use crate::report::explain::Explain;
use crate::runner::{BuildDir, ensure_faults_are_described, ensure_tools_are_within_reach};
use anyhow::Result;

pub fn grade<C: Course<Output: Explain>>(mut course: C, options: &GradeOptions) -> Result<Verdict> {
    announce(course.title(), options);
    if C::Output::TAKES_SIGNALS {
        ensure_faults_are_described()?;
    }
    let mut results = Results {
        is_of_a_folder: course.title().is_some(),
        remarks: options.remarks.clone(),
        ..Results::default()
    };

    // 1. Submission: a program that can be run.
    let build_dir = BuildDir::for_solution(options.confinement.as_ref(), options.memory)?;
    let mut program = match course.build(&build_dir, &mut results.remarks)? {
        Ok(program) => program,
        Err(problem) => {
            ensure_tools_are_within_reach(&build_dir)?;
            results.problems.push(problem);
            return conclude(results, options);
        }
    };

    // 2. Exam: the traces.
    let samples = std::mem::take(&mut program.samples);
    let cases = exam::with_samples(samples, course.exam(options)?);

    // 3. Observe: what happened at each access.
    let lanes = options.lanes.min(cases.len());
    let solution = Solution::new(&program, &build_dir, options.timeout, lanes)?;
    let mut runs = run_exam(&solution, &cases, &mut results.remarks)?;
    let is_erratic = marks::is_erratic(&solution, &mut runs, &mut results.remarks)?;
    results.crashes_in_teardown = marks::crashes_in_teardown(&solution, &runs)?;
    marks::count_runs(&runs, &mut results);

    // 4. Diagnose: which runs are wrong, and why.
    let allow = &options.allow;
    let excuse = allow.iter().find(|it| Some(it.id) == C::NEEDLESS_SIGNAL);
    if let Some(mistake) = excuse {
        marks::excuse_signals(&mut runs, mistake, &mut results);
    }
    let policies = marks::mark_policies(&runs, &cases, allow, &mut results)?;
    let investigator = Investigator {
        solution: &solution,
        allow,
        excuses_signals: excuse.is_some(),
        is_erratic,
        name: C::name,
    };
    results.findings = investigator.findings(&policies)?;
    solution.undo_growth();
    course.check_further(&runs, &build_dir, options, &mut results)?;

    // 5. Report: the verdict, with its words.
    results.by_hand = Some(program.by_hand);
    if results.remarks.counts_are_withheld() {
        (results.samples, results.samples_passed) = (0, 0);
    }
    results.covered = course.covered(&results);
    conclude(results, options)
}
