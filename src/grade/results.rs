//! What grading one solution found.

use super::diagnose::findings::Findings;
use super::diagnose::mistakes::Mistake;
use super::remark::Remarks;
use crate::courses::cse473::exam::Coverage;
use crate::sim::Setup;
use serde::{Deserialize, Serialize};

/// A failure that has no trace: a build, or one of the course's test programs.
pub struct Problem {
    /// Stable, for programs.
    pub kind: &'static str,
    pub summary: String,
    pub details: Vec<String>,
}

/// What the staff can give marks from, for one policy.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct PolicyMarks {
    pub samples: usize,
    pub samples_passed: usize,
    /// Whether every run under the policy was right, the samples among them.
    pub exam_passed: bool,
    /// `None` if signals were not counted, or are not judged.
    pub signals_right: Option<bool>,
}

pub struct Results<O> {
    pub runs: usize,
    pub failed_runs: usize,
    /// How many of those crashed, hung or were stopped.
    pub stopped_runs: usize,
    pub accesses: usize,
    pub samples: usize,
    pub samples_passed: usize,
    /// For each policy, one of its setups and its marks.
    pub policies: Vec<(Setup, PolicyMarks)>,
    pub coverage: Coverage,
    pub signals_counted: bool,
    /// Whether no run took any signal at all.
    pub takes_no_signal: bool,
    pub findings: Findings<O>,
    pub problems: Vec<Problem>,
    /// The allowed mistakes that it makes.
    pub allowed: Vec<&'static Mistake>,
    /// The first output that says the right thing untidily, or the wrong thing.
    pub untidy: Option<O>,
    pub remarks: Remarks,
}

impl<O> Default for Results<O> {
    fn default() -> Self {
        Self {
            runs: 0,
            failed_runs: 0,
            stopped_runs: 0,
            accesses: 0,
            samples: 0,
            samples_passed: 0,
            policies: Vec::new(),
            coverage: Coverage::default(),
            signals_counted: false,
            takes_no_signal: false,
            findings: Findings::default(),
            problems: Vec::new(),
            allowed: Vec::new(),
            untidy: None,
            remarks: Remarks::default(),
        }
    }
}

impl<O> Results<O> {
    pub fn right(&self) -> bool {
        self.failed_runs == 0 && self.problems.is_empty()
    }

    /// Whether there is nothing that `--strict` fails on.
    pub fn tidy(&self) -> bool {
        self.untidy.is_none() && self.remarks.0.iter().all(|remark| !remark.objection)
    }

    pub fn note_teardown(&mut self) {
        const TEXT: &str = "The course's code frees the region at the end while it is still \
            protected, which can crash the program after its output is complete. That is the \
            course's error, and is not held against the solution.";
        if self.remarks.0.iter().all(|remark| remark.text != TEXT) {
            self.remarks.note(TEXT);
        }
    }
}
