//! Random traces over a few pages, on which mistakes show soon.

use crate::trace::Entry;
use crate::trace::generate::Random;

/// Enough frames for any rule to matter, and few enough to follow by hand.
pub const FEW_FRAMES: u32 = 4;
const PAGES: u64 = 16;

/// A random trace over a few more pages than frames, where hits and evictions are both common.
pub fn crowded(random: &mut Random, len: usize, frames: u32) -> Vec<Entry> {
    let pages = (u64::from(frames) + 1 + random.below(4)).min(PAGES);
    let (first, writes) = (
        random.below(PAGES),
        [0.2, 0.4, 0.6][random.below(3) as usize],
    );
    // 7 and 16 have no common factor, so the pages are distinct and not neighbours.
    let entry = |_| {
        let page = (first + 7 * random.below(pages)) % PAGES;
        random.entry(page, writes)
    };
    (0..len).map(entry).collect()
}

/// Short random traces, and then longer ones, which shrink less well.
pub fn ever_longer(frames: u32) -> impl Iterator<Item = Vec<Entry>> {
    let mut random = Random(1);
    (0..).map(move |attempt| crowded(&mut random, 12 + attempt / 20, frames))
}
