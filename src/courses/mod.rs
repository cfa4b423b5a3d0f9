//! A folder for each course, with all that is known of it.

#![forbid(unsafe_code)]

pub mod cse473;
#[cfg(feature = "cli")]
pub mod memsim;
#[cfg(feature = "cli")]
pub mod vmsim;
