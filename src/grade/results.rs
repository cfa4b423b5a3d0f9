//! What grading one solution found.

use crate::course::log::Remark;
use crate::grade::check::Verdict;
use crate::grade::diagnose::Diagnosis;
use crate::grade::diagnose::compare::Symptom;
use crate::grade::diagnose::mistakes::Mistake;
use crate::grade::diagnose::pattern::Pattern;
use crate::grade::exam::Coverage;
use crate::grade::remark::Remarks;

/// One mistake, with a short trace on which the solution shows it.
pub struct Finding {
    pub symptom: Option<Symptom>,
    pub mistake: Option<&'static Mistake>,
    pub pattern: Option<Pattern>,
    pub verdict: Verdict,
    /// Whether the trace is in the file that its name says.
    pub saved: bool,
}

impl Finding {
    /// Stable, for programs.
    pub fn kind(&self) -> &'static str {
        match (self.symptom, &self.verdict.run.failure) {
            (Some(Symptom::Stopped), Some(failure)) => failure.id,
            (Some(Symptom::ExtraSignal), _) => "extra-signal",
            _ => "wrong-log",
        }
    }
}

/// A failure that has no trace: a build, or one of the course's test programs.
pub struct Setback {
    /// Stable, for programs.
    pub kind: &'static str,
    pub summary: String,
    pub details: Vec<String>,
}

#[derive(Default)]
pub struct Results {
    pub runs: usize,
    pub failed_runs: usize,
    pub accesses: usize,
    /// How many of the runs were the folder's samples, and how many of those failed.
    pub samples: (usize, usize),
    /// `None` where the course's test programs are the exam.
    pub coverage: Option<Coverage>,
    pub signals_counted: bool,
    /// The gravest first.
    pub findings: Vec<Finding>,
    pub setbacks: Vec<Setback>,
    pub diagnosis: Diagnosis,
    /// Those of the first log that had any.
    pub blemishes: Vec<Remark>,
    pub notes: Remarks,
}

impl Results {
    pub fn right(&self) -> bool {
        self.findings.is_empty() && self.setbacks.is_empty()
    }

    pub fn tidy(&self) -> bool {
        self.blemishes.is_empty() && self.notes.0.iter().all(|note| !note.objection)
    }

    pub fn note_teardown(&mut self) {
        self.notes.note(
            "The driver's teardown frees the region while it is still protected, which can crash the program after \
             its log is complete. That is the driver's error, and is not held against the solution.",
        );
    }
}
