//! Building and running other people's programs, away from their folders. This is no sandbox.

#![deny(unsafe_code)]

pub mod link;
pub mod make;
mod probe;
#[allow(unsafe_code)]
mod process;
mod template;
mod workshop;

pub use probe::{Probe, Record, Signal};
pub use process::{Limits, Supervisor, tether};
pub use template::Template;
pub use workshop::{Ran, Workshop, is_program, last_lines};
