//! How much the simulator takes, and what it says when memory runs out first.

use anyhow::{Context, Result};

/// A tebibyte of 4 KiB pages.
pub const MAX_FRAMES: u32 = 1 << 28;
/// No more than there can be frames, so any larger number of frames behaves as `MAX_FRAMES` does.
pub const MAX_DISTINCT_PAGES: usize = MAX_FRAMES as usize;

/// Makes room for `more` items. A vector that cannot grow by itself would abort the program.
pub fn reserve<T>(items: &mut Vec<T>, more: usize, what: &str) -> Result<()> {
    let reserved = items.try_reserve(more).ok();
    reserved.with_context(|| format!("no memory for {what}"))
}

/// As `Vec::resize`, but running out of memory is an error.
pub fn resize<T: Clone>(items: &mut Vec<T>, len: usize, value: T, what: &str) -> Result<()> {
    reserve(items, len.saturating_sub(items.len()), what)?;
    items.resize(len, value);
    Ok(())
}
