//! Building and running other people's programs, away from their folders. This is no sandbox.

#![deny(unsafe_code)]

mod arrival;
mod built;
#[allow(unsafe_code)]
mod clone3;
mod compilers;
pub mod copy;
#[allow(unsafe_code)]
mod interrupts;
#[allow(unsafe_code)]
mod kernel;
mod limits;
pub mod link;
#[allow(unsafe_code)]
mod machine;
pub mod make;
mod probe;
#[allow(unsafe_code)]
mod process;
mod template;
pub mod unpack;
mod usage;
mod workshop;

pub use arrival::Arrival;
pub use built::Built;
pub use compilers::Call;
pub use interrupts::{catch_interrupts, interrupted};
pub use kernel::ensure_faults_are_described;
pub use limits::{Ended, Limits};
pub use machine::ensure_fit_to_go_on;
pub use probe::{Mprotect, Patience, Probe, Record, Recording, Signal, new_file};
pub use process::{Supervisor, tether};
pub use template::Template;
pub use workshop::{Ran, Workshop, is_program};
