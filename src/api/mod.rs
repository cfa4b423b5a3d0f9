//! Swap-backed regions for any program: the Rust API, and what the C one shares with it.

mod create;
#[cfg(not(archive))]
mod region;
mod report;

pub use create::create;
#[cfg(not(archive))]
pub use region::{Error, Region};
pub use report::{Counters, Event, EventKind};
