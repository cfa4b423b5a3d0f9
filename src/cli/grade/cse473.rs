//! Grading a CSE 473 folder, or a program that is already built.

use super::class::Style;
use super::conclude::{conclude, does_not_build};
use super::options::Args;
use super::samples;
use crate::courses::cse473::build::Submission;
use crate::courses::cse473::counters::Counters;
use crate::courses::cse473::exam::Plan;
use crate::courses::cse473::judge::test_programs;
use crate::courses::cse473::log::Log;
use crate::courses::cse473::setup::policy_number;
use crate::courses::cse473::{DRIVER_POLICIES, Edition};
use crate::grade::examine::Exam;
use crate::grade::observe::solution::Solution;
use crate::grade::remark::Remarks;
use crate::grade::results::Results;
use crate::grade::submission::{Prepared, SampleTrace, TestPrograms};
use crate::report::explain::Explain;
use crate::report::verdict::Verdict;
use crate::runner::{BuildDir, Template, ensure_faults_are_described};
use anyhow::{Result, ensure};

pub fn grade_folder(args: &Args, submission: &Submission) -> Result<Verdict> {
    ensure_faults_are_described()?;
    let year = submission.year;
    let build_dir = BuildDir::new()?;
    let mut remarks = Remarks::default();
    match submission.prepare(&build_dir, &mut remarks)? {
        Prepared::Driver { template, samples } => conclude(
            args,
            examine::<Log>(args, &template, year.edition, samples)?,
            remarks,
        ),
        Prepared::TestPrograms(built) if year.edition.counts_per_page() => {
            grade_early::<true>(args, &build_dir, year.edition, built, remarks)
        }
        Prepared::TestPrograms(built) => {
            grade_early::<false>(args, &build_dir, year.edition, built, remarks)
        }
        Prepared::DoesNotBuild(failure) => conclude(args, does_not_build(failure), remarks),
    }
}

fn grade_early<const PER_PAGE: bool>(
    args: &Args,
    build_dir: &BuildDir,
    edition: Edition,
    TestPrograms { tests, driver }: TestPrograms,
    mut remarks: Remarks,
) -> Result<Verdict> {
    let mut results = examine::<Counters<PER_PAGE>>(args, &driver, edition, Vec::new())?;
    if args.policy.is_none() {
        test_programs::run(build_dir, &tests, args.timeout, &mut results)?;
    } else if !tests.is_empty() {
        remarks.note("The test programs were not run, as --policy cannot choose among them.");
    }
    conclude(args, results, remarks)
}

pub fn grade_command(args: &Args) -> Result<Verdict> {
    let template = Template {
        words: args.command.clone(),
        log_file: args.log_file.clone(),
        folder: None,
    };
    let edition = args.edition.unwrap_or(Edition::Y2020);
    ensure!(
        edition.has_log(),
        "--edition: the editions up to 2016 have no log; grade the folder instead"
    );
    ensure!(
        args.output != Style::Csv,
        "--output csv has a row for each folder, and is not for a command"
    );
    ensure!(
        template.takes("{trace}"),
        "the command needs {{trace}}, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    ensure!(
        args.policy.is_some() || template.takes("{policy}"),
        "the command needs {{policy}}, unless --policy says which one it runs"
    );
    ensure_faults_are_described()?;
    let results = examine::<Log>(args, &template, edition, Vec::new())?;
    conclude(args, results, Remarks::default())
}

/// Takes a program through the samples and CSE 473's exam.
fn examine<O: Explain>(
    args: &Args,
    template: &Template,
    edition: Edition,
    samples: Vec<SampleTrace>,
) -> Result<Results<O>> {
    ensure!(
        args.policy
            .is_none_or(|policy| DRIVER_POLICIES.contains(&policy)),
        "--policy: for CSE 473 it must be 1 or 2"
    );
    let plan = Plan {
        edition,
        policy: args.policy.map(policy_number),
        seed: args.seed,
        vary_frames: template.takes("{frames}"),
        rows: args.rows.map_or(edition.year().rows, |rows| rows as usize),
        thorough: args.thorough,
    };
    let (own_cases, coverage) = plan.cases()?;
    let mut cases = samples::cases(samples, &plan.policies());
    cases.extend(own_cases);
    let exam = Exam {
        cases,
        coverage,
        driver_rows: plan.rows,
        allow: &args.judging.allow,
        calls_finish: edition.year().calls_finish,
        is_typed: args.dirs.is_empty(),
    };
    // Only a log that is named for its trace shows that two runs can go on at once.
    let log_file = template.log_file.as_ref();
    let is_named = log_file.is_some_and(|file| file.to_string_lossy().contains("{name}"));
    let at_once = if is_named { args.lanes() } else { 1 };
    let mut solution = Solution::new(template, args.timeout, at_once)?;
    solution.frees_protected_region = edition.year().frees_protected_region;
    exam.run(&solution)
}
