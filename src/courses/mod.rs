//! A folder for each course, with all that is known of it.

#![forbid(unsafe_code)]

#[cfg(all(live, feature = "cli"))]
pub mod cs24;
pub mod cse473;
#[cfg(feature = "cli")]
pub mod memsim;
#[cfg(all(live, feature = "cli"))]
mod toolchain;
#[cfg(feature = "cli")]
pub mod vmsim;
#[cfg(all(live, feature = "cli"))]
pub mod xinu;
