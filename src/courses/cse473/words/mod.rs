//! What is wrong with an output, in words.

#[cfg(live)]
pub mod counters;
