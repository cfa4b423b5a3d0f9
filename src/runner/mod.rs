//! Building and running other people's programs, away from their folders.

#![deny(unsafe_code)]

mod build_dir;
mod built;
mod compilers;
pub mod confine;
pub mod copy;
pub mod definitions;
mod ending;
pub mod files;
mod growth;
#[allow(unsafe_code)]
mod interrupts;
#[allow(unsafe_code)]
mod kernel;
mod limits;
pub mod link;
#[allow(unsafe_code)]
mod machine;
pub mod make;
#[allow(unsafe_code)]
mod meter;
mod preload;
mod probe;
#[allow(unsafe_code)]
mod process;
mod reach;
#[allow(unsafe_code)]
mod seccomp;
mod stand_ins;
mod tail;
mod template;
pub mod timeouts;
pub mod unpack;
mod usage;

pub use build_dir::{BuildDir, Ran, is_program};
pub use built::Built;
pub use compilers::CompilerCall;
pub use ending::Ending;
pub use growth::Growth;
pub use interrupts::{catch_interrupts, interrupted};
pub use kernel::ensure_faults_are_described;
pub use limits::Limits;
pub use machine::ensure_fit_to_go_on;
pub use probe::{Mprotect, Probe, Record, Recording, Signal, new_file};
pub use process::{Supervisor, tether};
pub use reach::ensure_tools_are_within_reach;
pub use stand_ins::StandIns;
pub use tail::Tail;
pub use template::{Template, Vacated};
