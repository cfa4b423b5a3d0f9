//! Judging a CSE 473 log or solution against the engine.

#![deny(unsafe_code)]

mod cases;
pub mod check;
mod exam;
pub mod log;
mod misreading;
mod player;
#[allow(unsafe_code)]
mod process;
mod shrink;
mod solution;

pub use cases::suite;
pub use exam::{Failure, Results, examine};
pub use misreading::Misreading;
pub use player::{Move, Player, Setup, Slot, Turn};
pub use solution::Solution;

/// The most accesses or log lines that are held in memory for a comparison.
pub const MAX_LINES: usize = 2_000_000;
