//! Penn State's CSE 473. The libraries use only its years and their rows.

#[cfg(all(live, feature = "cli"))]
pub mod build;
#[cfg(all(live, feature = "cli"))]
pub mod counters;
#[cfg(feature = "cli")]
pub mod exam;
#[cfg(all(live, feature = "cli"))]
pub mod expected;
#[cfg(all(live, feature = "cli"))]
pub mod folder;
#[cfg(feature = "cli")]
pub mod judge;
#[cfg(feature = "cli")]
pub mod log;
#[cfg(feature = "cli")]
pub mod mistakes;
#[cfg(feature = "cli")]
mod player;
mod rows;
#[cfg(feature = "cli")]
pub mod samples;
#[cfg(feature = "cli")]
pub mod suite;
#[cfg(all(live, feature = "cli"))]
pub mod verify;
#[cfg(feature = "cli")]
pub mod words;
mod years;

#[cfg(feature = "cli")]
pub use player::{Move, Player, Setup, Slot, Turn};
pub use rows::Row;
pub use years::*;
