//! What `opt` must know: when each page is used next.

use super::limits::{reserve, resize};
use crate::engine::Page;
use anyhow::{Result, ensure};

const MAX_FUTURE: usize = 500_000_000;
const NEVER: u32 = u32::MAX;
const WHAT: &str = "the whole trace, which opt must keep";

/// Makes room for `more` references of a trace that is being kept.
pub fn make_room<T>(trace: &mut Vec<T>, more: usize) -> Result<()> {
    ensure!(
        trace.len() + more <= MAX_FUTURE,
        "opt keeps the trace in memory, and takes at most {MAX_FUTURE} references"
    );
    reserve(trace, more, WHAT)
}

/// For each reference, the position of the next one to the same page, or `NEVER`.
pub fn next_uses(
    trace: impl DoubleEndedIterator<Item = Page> + ExactSizeIterator,
    pages: u32,
) -> Result<Vec<u32>> {
    let (mut upcoming, mut uses) = (Vec::new(), Vec::new());
    resize(&mut upcoming, pages as usize, NEVER, WHAT)?;
    resize(&mut uses, trace.len(), NEVER, WHAT)?;
    for (position, page) in trace.enumerate().rev() {
        uses[position] = upcoming[page.index()];
        upcoming[page.index()] = position as u32;
    }
    Ok(uses)
}
