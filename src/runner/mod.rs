//! Building and running other people's programs, away from their folders. This is no sandbox.

#![deny(unsafe_code)]

mod built;
mod compilers;
pub mod copy;
#[allow(unsafe_code)]
mod interrupts;
mod limits;
pub mod link;
#[allow(unsafe_code)]
mod machine;
pub mod make;
mod probe;
#[allow(unsafe_code)]
mod process;
mod template;
mod usage;
mod workshop;

pub use built::Built;
pub use compilers::Call;
pub use interrupts::{catch_interrupts, interrupted};
pub use limits::{Ended, Limits};
pub use probe::{Probe, Record, Signal};
pub use process::{Supervisor, tether};
pub use template::Template;
pub use workshop::{Ran, Workshop, is_program, last_lines};
