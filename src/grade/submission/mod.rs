//! The first stage: from a folder, an archive or a C file to a program that can run, and remarks.

pub mod advice;
pub mod found;
pub mod prepared;

pub use found::Found;
pub use prepared::*;
