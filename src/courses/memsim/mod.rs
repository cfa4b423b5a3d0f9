//! The University of Adelaide's memsim.

#[cfg(live)]
pub mod build;
pub mod exam;
#[cfg(live)]
pub mod folder;
pub mod format;
pub mod judge;
pub mod mistakes;
pub mod output;
pub mod words;
