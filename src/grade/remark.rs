//! What the grader says of a solution beside its findings.

use crate::runner::Built;
use std::path::Path;

/// Something to know that is no paging mistake.
#[derive(Clone)]
pub struct Remark {
    pub text: String,
    /// Whether the staff would object, so that `--strict` fails on it.
    pub objection: bool,
    /// Whether it is a reason to give nothing to mark from.
    pub withholds_counts: bool,
}

#[derive(Clone, Default)]
pub struct Remarks(pub Vec<Remark>);

impl Remarks {
    pub fn note(&mut self, text: impl Into<String>) {
        self.0.push(Remark {
            text: text.into(),
            objection: false,
            withholds_counts: false,
        });
    }

    /// Notes a file that the starter supplied.
    pub fn note_supplied(&mut self, name: impl AsRef<Path>) {
        let name = name.as_ref().display();
        self.note(format!(
            "The folder has no {name}, so the course's was used."
        ));
    }

    pub fn object(&mut self, text: impl Into<String>) {
        self.0.push(Remark {
            text: text.into(),
            objection: true,
            withholds_counts: false,
        });
    }

    /// For runs that say nothing of the student's own work. `why` ends a sentence.
    pub fn withhold_counts(&mut self, why: &str) {
        self.0.push(Remark {
            text: format!("There are no counts to mark from, as {why}"),
            objection: true,
            withholds_counts: true,
        });
    }

    pub fn counts_are_withheld(&self) -> bool {
        self.0.iter().any(|remark| remark.withholds_counts)
    }
}

/// A failure that has no trace, such as that of a build.
pub struct Problem {
    /// Stable, for programs.
    pub kind: &'static str,
    pub summary: String,
    pub details: Vec<String>,
}

impl Problem {
    pub fn of_build(summary: &str, built: &Built) -> Self {
        Self {
            kind: "build",
            summary: summary.into(),
            details: built.first_errors(),
        }
    }

    pub fn does_not_build(built: &Built) -> Self {
        Self::of_build("It does not build.", built)
    }
}

/// What a build gives. A `Problem` fails the solution, and an error leaves it with no verdict.
pub type Building<T> = anyhow::Result<Result<T, Problem>>;
