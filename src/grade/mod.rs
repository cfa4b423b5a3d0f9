//! Judging a CSE 473 log or solution against the engine.

#![forbid(unsafe_code)]

mod cases;
pub mod check;
mod exam;
mod expected;
pub mod log;
mod misreading;
mod player;
mod shrink;
mod solution;
pub mod verify;

pub use cases::suite;
pub use exam::{Failure, Results, examine};
pub use misreading::Misreading;
pub use player::{Move, Player, Setup, Slot, Turn};
pub use solution::Solution;

/// The most accesses or log lines that are held in memory for a comparison.
pub const MAX_LINES: usize = 2_000_000;
