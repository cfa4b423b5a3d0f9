//! Holding a solution's output against the rules.

#[cfg(live)]
pub mod calls;
#[cfg(live)]
mod counters;
pub mod log;
#[cfg(live)]
pub mod test_programs;

#[cfg(test)]
mod tests;
