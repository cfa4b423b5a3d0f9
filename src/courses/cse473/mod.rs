//! Penn State's CSE 473. The libraries use only its years and their rows.

#[cfg(all(live, feature = "cli"))]
pub mod folder;
#[cfg(feature = "cli")]
pub mod log;
#[cfg(feature = "cli")]
mod player;
mod rows;
#[cfg(feature = "cli")]
pub mod samples;
mod years;

#[cfg(feature = "cli")]
pub use player::{Move, Player, Setup, Slot, Turn};
pub use rows::Row;
pub use years::*;
