//! What the submission stage hands on.

use crate::grade::exam::Case;
use crate::runner::Vacated;
use crate::sim::Setup;
use anyhow::Result;
use std::path::Path;
use std::process::Command;

/// Gives the command that runs the trace in a file, with its standard input set. With it comes the
/// file in which it leaves its output, unless that is standard output.
type Launch = dyn Fn(&Setup, &Path) -> Result<(Command, Option<Vacated>)> + Sync;

/// Gives the lines of shell that run the trace in a file and show the output.
type ShellLines = dyn Fn(&Setup, &Path) -> Vec<String> + Sync;

/// How its owner can run a solution without us.
pub struct ByHand {
    /// Where, as in "beside the Makefile". `None` for where we were run.
    pub place: Option<String>,
    /// A command that builds it. `None` if it needs none, or if we know of none that works there.
    pub build: Option<String>,
    pub run: Box<ShellLines>,
}

/// A solution that can be run.
pub struct Program {
    pub launch: Box<Launch>,
    pub samples: Vec<Case>,
    pub by_hand: ByHand,
    /// False for Python and Java, which are slow to start and have no use for the probe.
    pub is_native: bool,
    /// Whether two of its runs would get in each other's way.
    pub runs_alone: bool,
    /// How many faults its driver has room to log, if there is a limit.
    pub most_faults: Option<usize>,
    /// Whether its driver frees the region while that is protected, after writing all its output.
    pub frees_protected_region: bool,
    /// For a command that a user typed, and that may be at fault itself: how to mend it.
    pub usage: Option<String>,
}

impl Program {
    pub fn new(
        launch: impl Fn(&Setup, &Path) -> Result<(Command, Option<Vacated>)> + Sync + 'static,
        samples: Vec<Case>,
        by_hand: ByHand,
    ) -> Self {
        Self {
            launch: Box::new(launch),
            samples,
            by_hand,
            is_native: true,
            runs_alone: false,
            most_faults: None,
            frees_protected_region: false,
            usage: None,
        }
    }
}
