//! Building and running other people's programs, away from their folders. This is no sandbox.

#![deny(unsafe_code)]

pub mod link;
#[allow(unsafe_code)]
mod process;
mod workshop;

pub use process::{Limits, MAX_OUTPUT, Supervisor, tether};
pub use workshop::{Ran, Workshop, is_program};
