//! Hardware protection, kept as a cache of the engine's table.
//!
//! Like a TLB, it may be stricter than the table at any time: the fault that follows is mended without
//! an event. So when the region takes too many mappings, we close all of it and start again.

use super::budget::Share;
use super::{Span, arch};
use crate::engine::{Page, Protection};
use crate::sys::{self, Errno, Table, stop};
use core::ops::Range;

/// How many pages wait to be closed together.
const BATCH: usize = 64;
/// One call closes two pages if at most this many closed ones lie between them.
const MAX_GAP: u32 = 16;
/// Striping costs about a third of what it saves on one change, for each page. It is done once there
/// has been a change for every so many pages, so that a short run does not pay for it.
const PAGES_PER_CHANGE: u32 = 4;

const LEVELS: [Protection; 3] = [Protection::None, Protection::Read, Protection::ReadWrite];

/// A protection as `mmap` and `mprotect` take it.
pub fn prot_bits(protection: Protection) -> i32 {
    match protection {
        Protection::None => libc::PROT_NONE,
        Protection::Read => libc::PROT_READ,
        Protection::ReadWrite => libc::PROT_READ | libc::PROT_WRITE,
    }
}

/// Most of an `mprotect` goes into splitting and merging mappings. Neighbours with different read-ahead
/// advice never merge, so in a striped region every page is a mapping that stays as it is.
#[derive(Clone, Copy, PartialEq)]
enum Stripes {
    After { changes: u32 },
    On,
    Never,
}

pub struct Cache {
    span: Span,
    /// Each page's protection, once the batch is applied.
    levels: Table<u8>,
    /// For each page, the number of reasons not to close it.
    holds: Table<u16>,
    batch: [u32; BATCH],
    batched: usize,
    mappings: Share,
    stripes: Stripes,
}

impl Cache {
    /// Closes every page of the span, leaving its contents as they are.
    ///
    /// # Safety
    /// Faults in the span are served until the cache is dropped.
    pub unsafe fn new(span: Span) -> Result<Self, Errno> {
        let (levels, holds) = (Table::new(span.pages as usize)?, Table::new(span.pages as usize)?);
        let stripes = Stripes::After { changes: span.pages / PAGES_PER_CHANGE };
        let cache = Self { span, levels, holds, batch: [0; BATCH], batched: 0, mappings: Share::new(), stripes };
        cache.protect(0..span.pages, Protection::ReadWrite)?;
        // Pieces that are first written after a split each get their own reverse map in the kernel, and
        // never merge again. Written now, they share one. An array can straddle two mappings.
        for page in [0, span.pages - 1] {
            // SAFETY: the page was just made writable.
            unsafe { arch::touch(span.address(Page(page))) };
        }
        // With advice of its own the region never merges with its neighbours, so closing all of it
        // needs no new mapping, even at the kernel's limit. Without it, only that guarantee is lost.
        let _ = cache.advise(0..span.pages, libc::MADV_RANDOM);
        cache.protect(0..span.pages, Protection::None)?;
        Ok(cache)
    }

    pub fn get(&self, page: Page) -> Protection {
        LEVELS[usize::from(self.levels[page.index()])]
    }

    pub fn held(&self, page: Page) -> bool {
        self.holds[page.index()] != 0
    }

    /// Keeps the page as open as it is until a matching `unhold`.
    pub fn hold(&mut self, page: Page) {
        self.holds[page.index()] += 1;
    }

    pub fn unhold(&mut self, page: Page) {
        self.holds[page.index()] -= 1;
    }

    /// Changes a page's protection now, unless that would change nothing.
    pub fn set(&mut self, page: Page, protection: Protection) {
        // The page may be in the batch, and so closed only in our books.
        self.commit();
        if self.get(page) != protection {
            self.force(page, protection);
        }
    }

    /// Sets a page's protection whatever we believe it to be.
    pub fn force(&mut self, page: Page, protection: Protection) {
        self.commit();
        self.stripe_when_due();
        if self.must_shed_mappings() {
            self.flush();
        }
        self.apply(page.0..page.0 + 1, protection);
        self.record(page, protection);
    }

    /// Closes a page that is not held, by the next `commit` at the latest.
    pub fn close(&mut self, page: Page) {
        if self.get(page) == Protection::None || self.held(page) {
            return;
        }
        self.record(page, Protection::None);
        self.batch[self.batched] = page.0;
        self.batched += 1;
        if self.batched == BATCH {
            self.commit();
        }
    }

    /// Applies the batch, with one call for each run of nearby pages.
    pub fn commit(&mut self) {
        let count = core::mem::take(&mut self.batched);
        if count > 0 && self.must_shed_mappings() {
            return self.flush();
        }
        self.batch[..count].sort_unstable();
        let mut next = 0;
        while next < count {
            let mut run = self.batch[next]..self.batch[next] + 1;
            next += 1;
            while next < count && self.all_closed(run.end..self.batch[next]) {
                run.end = self.batch[next] + 1;
                next += 1;
            }
            self.apply(run, Protection::None);
        }
    }

    /// The mappings that a child inherits never merge, so it should not start with many.
    pub fn before_fork(&mut self) {
        if self.stripes != Stripes::On && self.mappings.get() > 1024 {
            self.flush();
        }
    }

    /// A striped region has as many mappings after a flush as before, so it leaves that to the others.
    fn must_shed_mappings(&self) -> bool {
        self.stripes != Stripes::On && self.mappings.overdrawn()
    }

    fn all_closed(&self, gap: Range<u32>) -> bool {
        gap.len() <= MAX_GAP as usize && gap.map(Page).all(|page| self.get(page) == Protection::None)
    }

    /// Notes a new protection, and how it changes the number of mappings.
    fn record(&mut self, page: Page, protection: Protection) {
        let edges = |levels: &[u8]| {
            let differs = |other: usize| levels.get(other).is_some_and(|&level| level != levels[page.index()]);
            usize::from(differs(page.index().wrapping_sub(1))) + usize::from(differs(page.index() + 1))
        };
        let before = edges(&self.levels);
        self.levels[page.index()] = protection as u8;
        if self.stripes != Stripes::On {
            self.mappings.set(self.mappings.get() + edges(&self.levels) - before);
        }
    }

    /// `mprotect` that survives the kernel's limit on mappings.
    fn apply(&mut self, pages: Range<u32>, protection: Protection) {
        let mut result = self.protect(pages.clone(), protection);
        if result == Err(Errno(libc::ENOMEM)) {
            self.mappings.shrink_limit();
            self.unstripe();
            self.flush();
            result = self.protect(pages.clone(), protection);
        }
        self.expect(result, pages.start);
    }

    /// Closes every page that is not held.
    fn flush(&mut self) {
        let mut first = 0;
        for end in 0..=self.span.pages {
            if end == self.span.pages || self.held(Page(end)) {
                if first < end {
                    self.expect(self.protect(first..end, Protection::None), first);
                    self.levels[first as usize..end as usize].fill(Protection::None as u8);
                }
                first = end + 1;
            }
        }
        if self.stripes != Stripes::On {
            self.mappings.set(1 + self.levels.windows(2).filter(|pair| pair[0] != pair[1]).count());
        }
    }

    fn stripe_when_due(&mut self) {
        let pages = self.span.pages;
        match &mut self.stripes {
            Stripes::After { changes: 0 } if self.mappings.can_settle(pages as usize) => {
                if (1..pages).step_by(2).all(|page| self.advise(page..page + 1, libc::MADV_SEQUENTIAL).is_ok()) {
                    self.stripes = Stripes::On;
                    self.mappings.set(pages as usize);
                } else {
                    self.unstripe();
                }
            }
            Stripes::After { changes: 0 } => self.stripes = Stripes::Never,
            Stripes::After { changes } => *changes -= 1,
            Stripes::On | Stripes::Never => {}
        }
    }

    fn unstripe(&mut self) {
        // If this fails the mappings stay split, and it is the next `mprotect` that may have to give up.
        let _ = self.advise(0..self.span.pages, libc::MADV_RANDOM);
        self.stripes = Stripes::Never;
    }

    fn expect(&self, result: Result<(), Errno>, page: u32) {
        if let Err(errno) = result {
            stop(format_args!(
                "mprotect at page {page}: {errno} (was the region freed, or has the process used up vm.max_map_count?)"
            ));
        }
    }

    fn protect(&self, pages: Range<u32>, protection: Protection) -> Result<(), Errno> {
        let (start, len) = (self.span.address(Page(pages.start)), pages.len() * self.span.page_size);
        // SAFETY: the promise of `new`.
        unsafe { sys::protect(start, len, prot_bits(protection)) }
    }

    fn advise(&self, pages: Range<u32>, advice: i32) -> Result<(), Errno> {
        // SAFETY: read-ahead advice discards nothing.
        unsafe { sys::advise(self.span.address(Page(pages.start)), pages.len() * self.span.page_size, advice) }
    }
}

/// Makes the span ordinary memory again.
impl Drop for Cache {
    fn drop(&mut self) {
        let all = 0..self.span.pages;
        // These fail only for memory that the host has already unmapped, which needs nothing more.
        let _ = self.protect(all.clone(), Protection::ReadWrite);
        let _ = self.advise(all, libc::MADV_NORMAL);
    }
}
