//! Grading a memsim folder.

use super::conclude::{conclude, does_not_build};
use super::options::Args;
use super::samples;
use crate::courses::cse473::exam::Coverage;
use crate::courses::memsim::build::{MemsimProgram, MemsimSubmission};
use crate::courses::memsim::folder::Language;
use crate::courses::memsim::output::MemsimOutput;
use crate::courses::memsim::{exam, format};
use crate::grade::examine::Exam;
use crate::grade::observe::solution::Solution;
use crate::grade::remark::Remarks;
use crate::grade::results::Results;
use crate::report::output;
use crate::report::verdict::Verdict;
use crate::runner::BuildDir;
use anyhow::{Result, ensure};

pub fn grade_folder(args: &Args, submission: &MemsimSubmission) -> Result<Verdict> {
    if args.edition.is_some() && args.member.is_none() {
        output::warn("--edition is for CSE 473, and does not apply to memsim");
    }
    let build_dir = BuildDir::new()?;
    let mut remarks = Remarks::default();
    match submission.prepare(&build_dir, &mut remarks)? {
        Ok(program) => conclude(args, examine(args, program, submission.language)?, remarks),
        Err(failure) => conclude(args, does_not_build(failure), remarks),
    }
}

fn examine(
    args: &Args,
    program: MemsimProgram,
    language: Language,
) -> Result<Results<MemsimOutput>> {
    let policies = args
        .policy
        .map_or(format::POLICIES.into(), |policy| vec![policy]);
    ensure!(
        format::POLICIES.contains(&policies[0]),
        "--policy: for memsim it must be lru, clock or rand"
    );
    let mut cases = samples::cases(program.samples, &policies);
    cases.extend(exam::cases(&policies, args.seed, args.thorough));
    let exam = Exam {
        cases,
        coverage: Coverage::default(),
        driver_rows: usize::MAX,
        allow: &args.judging.allow,
        is_typed: false,
        calls_finish: false,
    };
    let mut solution = Solution::new(&program.template, args.timeout, args.lanes())?;
    solution.is_native = language == Language::C;
    solution.policy_word = match program.says_esc {
        true => |setup| setup.policy.name().replace("clock", "esc"),
        false => |setup| setup.policy.name().into(),
    };
    exam.run(&solution)
}
