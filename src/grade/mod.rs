//! Judging a CSE 473 log or solution against the engine. Every wrong way to page is here, and none is there.

#![forbid(unsafe_code)]

pub mod check;
pub mod compare;
pub mod diagnosis;
#[cfg(live)]
pub mod exam;
#[cfg(live)]
mod expected;
#[cfg(live)]
mod findings;
pub mod mistakes;
mod model;
pub mod pattern;
pub mod remark;
pub mod results;
mod run;
mod shrink;
#[cfg(live)]
mod signals;
#[cfg(live)]
mod solution;
#[cfg(live)]
pub mod submission;
#[cfg(live)]
pub mod test_programs;
mod tour;
pub mod traces;
#[cfg(live)]
pub mod verify;

pub use check::{Checked, Verdict, warnings};
pub use mistakes::Mistake;
pub use run::{Mishap, Run};

/// The most accesses or log lines that are held in memory for a comparison.
pub const MAX_LINES: usize = 2_000_000;
