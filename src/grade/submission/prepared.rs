//! What the submission stage hands on.

use crate::runner::{Built, Template};
use crate::sim::Setup;
use crate::trace::Trace;
use std::path::PathBuf;

/// One of the course's samples, as its driver can run it.
pub struct SampleTrace {
    pub setup: Setup,
    pub trace: Trace,
}

/// What building a submission gave.
pub enum Prepared {
    /// The course's driver, linked with the solution.
    Driver {
        template: Template,
        samples: Vec<SampleTrace>,
    },
    /// For the years up to 2016.
    TestPrograms(TestPrograms),
    DoesNotBuild(BuildFailure),
}

/// The solution, linked with each of the course's tests.
pub struct TestPrograms {
    /// There may be none.
    pub tests: Vec<TestProgram>,
    /// Our driver, linked with the solution. It prints the year's counters on a line, after
    /// `mm_init` and after each access.
    pub driver: Template,
}

pub struct TestProgram {
    /// The name of its source.
    pub name: String,
    pub program: PathBuf,
    pub expected: PathBuf,
}

impl Prepared {
    pub fn failure(summary: &str, built: &Built) -> Self {
        Self::DoesNotBuild(BuildFailure {
            summary: summary.into(),
            details: built.first_errors(),
        })
    }
}

pub struct BuildFailure {
    pub summary: String,
    /// What the compiler said.
    pub details: Vec<String>,
}
