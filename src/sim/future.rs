//! What `opt` must know: when each page is used next.

use crate::engine::Page;
use anyhow::{Result, ensure};

const MAX_FUTURE: usize = 500_000_000;
const NEVER: u32 = u32::MAX;

/// Refuses a trace that is too long to keep.
pub fn check_length(references: usize) -> Result<()> {
    ensure!(
        references <= MAX_FUTURE,
        "opt keeps the trace in memory, and takes at most {MAX_FUTURE} references"
    );
    Ok(())
}

/// For each reference, the position of the next one to the same page, or `NEVER`.
pub fn next_uses(
    trace: impl DoubleEndedIterator<Item = Page> + ExactSizeIterator,
    pages: u32,
) -> Vec<u32> {
    let mut upcoming = vec![NEVER; pages as usize];
    let mut uses = vec![NEVER; trace.len()];
    for (position, page) in trace.enumerate().rev() {
        uses[position] = upcoming[page.index()];
        upcoming[page.index()] = position as u32;
    }
    uses
}
