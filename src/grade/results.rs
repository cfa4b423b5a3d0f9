//! What grading one solution found.

use super::diagnose::finding::Findings;
use super::diagnose::mistakes::Mistake;
use super::remark::{Problem, Remarks};
use super::submission::ByHand;
use super::verdict::PolicyMarks;
use crate::engine::Kind;

#[derive(Default)]
pub struct Results<O> {
    /// False for a typed command.
    pub is_of_a_folder: bool,
    pub runs: usize,
    pub failed_runs: usize,
    /// Whether the driver's last `free` ends a run badly when nothing is watching.
    pub crashes_in_teardown: bool,
    pub accesses: usize,
    pub samples: usize,
    pub samples_passed: usize,
    pub policies: Vec<(Kind, PolicyMarks)>,
    /// What a pass rests on, in the course's words.
    pub covered: String,
    pub signals_counted: bool,
    /// Whether no run took any signal at all.
    pub takes_no_signal: bool,
    pub findings: Findings<O>,
    /// `None` if there is no program.
    pub by_hand: Option<ByHand>,
    pub problems: Vec<Problem>,
    /// The allowed mistakes that it makes.
    pub allowed: Vec<&'static Mistake>,
    /// The first output that says the right thing untidily, or the wrong thing.
    pub untidy: Option<O>,
    pub remarks: Remarks,
}

impl<O> Results<O> {
    pub fn right(&self) -> bool {
        self.failed_runs == 0 && self.problems.is_empty()
    }

    /// Whether there is nothing that `--strict` fails on.
    pub fn tidy(&self) -> bool {
        self.untidy.is_none() && self.remarks.0.iter().all(|remark| !remark.objection)
    }
}
