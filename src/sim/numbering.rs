//! Giving a trace's 64-bit pages the small, dense numbers that the engine's tables want.

use super::MAX_DISTINCT_PAGES;
use crate::engine::Page;
use crate::table::Table;
use crate::trace::Touch;
use anyhow::{Context, Result, ensure};

/// Pages below this are looked up directly. Only the touched parts of that table take memory.
const DIRECT: usize = 1 << 22;

/// Numbers pages in order of first appearance. Both tables hold the number plus one.
pub struct Numbering {
    low: Table<u32>,
    others: foldhash::HashMap<(u64, u32), u32>,
    count: u32,
}

impl Numbering {
    pub fn new() -> Result<Self> {
        Ok(Self {
            low: Table::new(DIRECT).context("no memory for the page numbers")?,
            others: Default::default(),
            count: 0,
        })
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    /// Makes a later `number` quicker.
    #[inline]
    pub fn expect(&self, touch: &Touch) {
        self.low.prefetch(touch.page as usize % DIRECT);
    }

    /// The first touch of each huge page clears all of it, so this is not for callers that make many numberings.
    pub fn expect_many(&self) {
        self.low.prefer_huge_pages();
    }

    /// Call `check` before trusting the numbers.
    #[inline]
    pub fn number(&mut self, touch: &Touch) -> Page {
        let slot = match self.low.get_mut(touch.page as usize) {
            Some(slot) if touch.process == 0 => slot,
            _ => self.others.entry((touch.page, touch.process)).or_default(),
        };
        if *slot == 0 {
            self.count += 1;
            *slot = self.count;
        }
        Page(*slot - 1)
    }

    pub fn check(&self) -> Result<()> {
        ensure!(
            self.count as usize <= MAX_DISTINCT_PAGES,
            "the trace has more than {MAX_DISTINCT_PAGES} distinct pages"
        );
        Ok(())
    }
}
