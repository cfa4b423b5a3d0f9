//! What is wrong with a log or with counters, in words and on a page.

#[cfg(live)]
mod counters;
#[cfg(live)]
mod coverage;
mod finding;
pub mod log;
pub mod page;
pub mod rules;
