//! Driving the engine from a trace.

#![forbid(unsafe_code)]

mod lru_curve;
mod machine;
mod numbering;
#[cfg(not(target_family = "wasm"))]
mod runs;

pub use machine::{Machine, hostile_pages};
#[cfg(not(target_family = "wasm"))]
pub use runs::{FrameCounts, Summary, simulate};

/// A tebibyte of 4 KiB pages.
pub const MAX_FRAMES: u32 = 1 << 28;
/// No more than there can be frames, so that any larger number of frames behaves as `MAX_FRAMES` does.
const MAX_DISTINCT_PAGES: usize = MAX_FRAMES as usize;
/// `opt` keeps the whole trace in memory.
const MAX_FUTURE: usize = 500_000_000;
const NEVER: u32 = u32::MAX;

/// For each reference, the position of the next one to the same page, or `NEVER`.
fn next_uses(
    trace: impl DoubleEndedIterator<Item = crate::engine::Page> + ExactSizeIterator,
    pages: u32,
) -> Vec<u32> {
    let mut upcoming = vec![NEVER; pages as usize];
    let mut uses = vec![NEVER; trace.len()];
    for (position, page) in trace.enumerate().rev() {
        uses[position] = std::mem::replace(&mut upcoming[page.index()], position as u32);
    }
    uses
}

fn check_future(references: usize) -> anyhow::Result<()> {
    anyhow::ensure!(
        references <= MAX_FUTURE,
        "opt keeps the trace in memory, and takes at most {MAX_FUTURE} references"
    );
    Ok(())
}
