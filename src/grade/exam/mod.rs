//! The second stage: the traces on which solutions are judged.

mod case;
pub mod random;

pub use case::Case;
