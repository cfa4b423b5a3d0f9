//! The third stage: running a program on a trace, and recording what happened at each access.
//!
//! Nothing here says whether that was right.

#[cfg(live)]
pub mod batch;
#[cfg(live)]
pub mod ending;
#[cfg(live)]
pub mod last_words;
#[cfg(live)]
mod launch;
mod run;
#[cfg(live)]
pub mod solution;
#[cfg(live)]
pub mod source;
#[cfg(live)]
mod timeline;

pub use run::{LastWords, Moment, Output, ProtectCall, Run, RunFailure, SourceLine};
