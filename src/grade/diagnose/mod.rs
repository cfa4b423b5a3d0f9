//! The fourth stage: holding what was observed against the rules.
//!
//! The engine alone says whether a run is right. `departure` finds where a run first differs from
//! it. `model` and `mistakes` are the wrong pagers, and `proof` names one only if it replays the
//! runs exactly. `findings` turns departures into short traces, and runs each again.

#[cfg(live)]
mod budget;
#[cfg(live)]
mod candidates;
mod departure;
#[cfg(live)]
pub mod findings;
mod judge;
pub mod mistakes;
pub mod model;
#[cfg(live)]
pub mod policy;
pub mod proof;
#[cfg(live)]
pub mod protections;
mod replay;
pub mod scene;
pub mod shrink;
pub mod witness;

pub use departure::{Departure, Expected, Symptom};
pub use judge::Judge;
