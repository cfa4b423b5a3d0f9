//! Driving the engine from a trace.

#![forbid(unsafe_code)]

mod future;
#[cfg(any(test, target_family = "wasm"))]
mod held;
mod limits;
#[cfg(not(target_family = "wasm"))]
mod lru_curve;
mod machine;
mod numbering;
mod player;
#[cfg(not(target_family = "wasm"))]
mod runs;

#[cfg(any(test, target_family = "wasm"))]
pub use held::Held;
pub use limits::MAX_FRAMES;
pub use machine::{Machine, hostile_pages};
pub use player::{Move, Player, Setup, Slot, Turn, faults};
#[cfg(not(target_family = "wasm"))]
pub use runs::{FrameCounts, Summary, simulate};
