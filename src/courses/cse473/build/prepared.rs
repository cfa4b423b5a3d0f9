//! What building a solution gives.

use crate::grade::{ByHand, Case};
use crate::runner::Template;
use std::path::{Path, PathBuf};

pub struct Prepared {
    /// The solution, linked with the course's driver. Up to 2016 it is ours, which prints the
    /// year's counters on a line after `mm_init` and after each access.
    pub driver: Template,
    pub by_hand: ByHand,
    pub samples: Vec<Case>,
    /// Up to 2016 these are the samples.
    pub tests: Vec<TestProgram>,
}

impl Prepared {
    pub fn program(&self) -> &Path {
        self.driver.words[0].as_ref()
    }
}

/// The solution, linked with one of the course's tests.
pub struct TestProgram {
    /// The name of its source.
    pub name: String,
    pub program: PathBuf,
    pub expected: PathBuf,
}
