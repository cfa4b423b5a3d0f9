//! What differs from one course to another when a solution is graded.

use super::Mistake;
use super::diagnose::Judge;
use super::diagnose::candidates::Candidate;
use super::diagnose::finding::Finding;
use super::diagnose::policy::PolicyDiagnosis;
use super::exam::Case;
use super::observe::batch::JudgedRun;
use super::options::GradeOptions;
use super::remark::{Building, Remarks};
use super::results::Results;
use super::submission::Program;
use crate::runner::BuildDir;
use anyhow::Result;

/// A course's way with one submission.
pub trait Course {
    /// What its solutions write. That type says how it is read, judged and put into words.
    type Output: Judge;

    /// The id by which `--allow` excuses needless signals.
    const NEEDLESS_SIGNAL: Option<&str> = None;

    /// Where the solution is and what it is taken for, in words that can follow "grading".
    fn title(&self) -> Option<String>;

    fn build(&mut self, build_dir: &BuildDir, remarks: &mut Remarks) -> Building<Program>;

    /// The cases beyond the samples, with the quick ones first. There is one for each policy at
    /// least.
    fn exam(&mut self, options: &GradeOptions) -> Result<Vec<Case>>;

    /// The mistake of a finding that no replay has named, given its policy's runs and departures.
    fn name(
        _: &Finding<Self::Output>,
        _: &PolicyDiagnosis<Self::Output>,
        _: &[Candidate<Self::Output>],
    ) -> Option<&'static Mistake> {
        None
    }

    /// Makes any checks that are the course's own, once the runs are judged.
    fn check_further(
        &self,
        _: &[JudgedRun<Self::Output>],
        _: &BuildDir,
        _: &GradeOptions,
        _: &mut Results<Self::Output>,
    ) -> Result<()> {
        Ok(())
    }

    /// What a pass rests on, and what it does not prove.
    fn covered(&self, results: &Results<Self::Output>) -> String;
}
