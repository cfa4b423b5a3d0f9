//! The fourth stage: holding what was observed against the rules.
//!
//! The engine alone says whether a run is right, and a course's `Judge` finds where it first
//! departs from that. `model` is a pager with a course's `mistakes`, and `proof` names one only if
//! it replays the runs exactly. `investigate` turns departures into findings with short traces.

#[cfg(live)]
mod budget;
#[cfg(live)]
pub mod candidates;
mod departure;
#[cfg(live)]
pub mod finding;
#[cfg(live)]
pub mod investigate;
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
