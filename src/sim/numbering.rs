//! Giving a trace's 64-bit pages the small, dense numbers that the engine's tables want.

use super::limits::MAX_DISTINCT_PAGES;
use crate::engine::Page;
use crate::table::Table;
use crate::trace::Touch;
use anyhow::{Context, Result, ensure};

/// Pages below this are looked up directly. Only the touched parts of that table take memory.
/// A browser has no untouched memory, and no long traces.
const DIRECT: usize = if cfg!(target_family = "wasm") {
    1 << 10
} else {
    1 << 22
};

/// The pages that are too high to look up directly, or belong to another process.
#[derive(Default)]
struct Others {
    slots: foldhash::HashMap<(u64, u32), u32>,
}

impl Others {
    #[inline(never)]
    fn slot(&mut self, page: u64, process: u32) -> &mut u32 {
        self.slots.entry((page, process)).or_default()
    }
}

/// Numbers pages in order of first appearance, apart from those below `kept`. A slot in either
/// table holds the number plus one.
pub struct Numbering {
    low: Table<u32>,
    others: Others,
    count: u32,
    /// Pages below this are their own numbers, and the others start at it.
    kept: u32,
}

impl Numbering {
    pub fn new() -> Result<Self> {
        Ok(Self {
            low: Table::new(DIRECT).context("no memory for the page numbers")?,
            others: Default::default(),
            count: 0,
            kept: 0,
        })
    }

    /// Leaves gaps in the numbers. That saves a look-up for each reference, and costs each engine
    /// up to 16 MiB.
    pub fn sparse() -> Result<Self> {
        Ok(Self {
            kept: DIRECT as u32,
            ..Self::new()?
        })
    }

    /// One more than the highest number so far.
    pub fn count(&self) -> u32 {
        self.count
    }

    /// The first touch of each huge page clears all of it, so this is not for callers that make
    /// many numberings.
    pub fn expect_many(&self) {
        self.low.prefer_huge_pages();
    }

    /// Call `check` before trusting the numbers.
    #[inline(always)]
    pub fn number(&mut self, touch: &Touch) -> Page {
        if touch.page < u64::from(self.kept) && touch.process == 0 {
            self.count = self.count.max(touch.page as u32 + 1);
            return Page(touch.page as u32);
        }
        self.count = self.count.max(self.kept);
        let slot = match self.low.get_mut(touch.page as usize) {
            Some(slot) if touch.process == 0 => slot,
            _ => self.others.slot(touch.page, touch.process),
        };
        let new = *slot == 0;
        self.count += u32::from(new);
        *slot = std::hint::select_unpredictable(new, self.count, *slot);
        Page(*slot - 1)
    }

    #[inline]
    pub fn check(&self) -> Result<()> {
        ensure!(
            self.count.saturating_sub(self.kept) as usize <= MAX_DISTINCT_PAGES,
            "the trace has more than {MAX_DISTINCT_PAGES} distinct pages"
        );
        Ok(())
    }
}
