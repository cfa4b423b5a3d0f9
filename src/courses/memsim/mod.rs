//! The University of Adelaide's memsim.

pub mod format;
