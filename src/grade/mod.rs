//! Judging a log or a solution against the engine. Every wrong way to page is here.
//!
//! A solution passes through five stages, in one direction:
//!
//! 1. `submission` turns a folder or an archive into a program that can be run.
//! 2. `exam` makes the traces.
//! 3. `observe` runs the program on each, and records what happened at each access.
//! 4. `diagnose` holds that against the rules, and gives findings.
//! 5. `crate::report` puts them into words.
//!
//! `examine` takes a program through stages 2 to 4. `check` does stage 4 alone, for one log.

#![forbid(unsafe_code)]

pub mod check;
pub mod diagnose;
pub mod exam;
#[cfg(live)]
pub mod examine;
pub mod observe;
pub mod recognise;
#[cfg(live)]
pub mod remark;
#[cfg(live)]
pub mod results;
#[cfg(live)]
pub mod submission;

pub use diagnose::mistakes::Mistake;
pub use observe::Run;

/// The most accesses that are held in memory for a comparison.
pub const MAX_LINES: usize = 2_000_000;
/// The most lines of an output. memsim prints up to three for each access of its longest traces.
pub const MAX_OUTPUT_LINES: usize = 4_000_000;
