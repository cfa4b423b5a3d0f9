//! Hardware protection, kept as a cache of the engine's table.
//!
//! Like a TLB, it may be stricter than the table at any time: the fault that follows is mended
//! without an event. So when the region takes too many mappings, we close all of it and start
//! again.

use super::budget::{Share, Spare};
use super::original::Original;
use super::span::Span;
use super::x86_64;
use crate::engine::{Page, Protection};
use crate::sys::{self, Errno, SYSTEM_PAGE, stop};
use crate::table::Table;
use core::ops::Range;

/// How many pages wait to be closed together.
const BATCH: usize = 64;
/// One call closes two pages if at most this many closed ones lie between them.
const MAX_GAP: u32 = 16;
/// Striping costs about a third of what it saves on one change, for each page. It is done once
/// there has been a change for every so many pages, so that a short run does not pay for it.
const PAGES_PER_CHANGE: u32 = 4;

const SAMPLE: usize = 64;

const LEVELS: [Protection; 3] = [Protection::None, Protection::Read, Protection::ReadWrite];

/// A protection as `mmap` and `mprotect` take it.
pub fn prot_bits(protection: Protection) -> i32 {
    match protection {
        Protection::None => libc::PROT_NONE,
        Protection::Read => libc::PROT_READ,
        Protection::ReadWrite => libc::PROT_READ | libc::PROT_WRITE,
    }
}

/// Most of an `mprotect` goes into splitting and merging mappings. Neighbours with different
/// read-ahead advice never merge, so in a striped region every page is a mapping that stays as it
/// is.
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
    /// How many there were after the last flush, which pins keep above one.
    needed: usize,
    spare: Option<Spare>,
    /// Some of the pages that the last flush closed.
    sample: [Option<Page>; SAMPLE],
    stripes: Stripes,
    /// For the host's memory.
    original: Option<Original>,
}

impl Cache {
    /// Closes every page of the span, leaving its contents as they are.
    ///
    /// # Safety
    /// Faults in the span are served until the cache is dropped.
    pub unsafe fn new(span: Span, original: Option<Original>) -> Result<Self, Errno> {
        let (levels, holds) = (
            Table::new(span.pages as usize)?,
            Table::new(span.pages as usize)?,
        );
        let stripes = Stripes::After {
            changes: span.pages / PAGES_PER_CHANGE,
        };
        let (batch, mappings) = ([0; BATCH], Share::new());
        let cache = Self {
            span,
            levels,
            holds,
            batch,
            batched: 0,
            mappings,
            needed: 0,
            spare: None,
            sample: [None; SAMPLE],
            stripes,
            original,
        };
        // Pieces that are first written after a split each get their own reverse map in the kernel,
        // and never merge again. Written now, they share one. Opening more than a page would count
        // against `ulimit -d`.
        let starts = cache
            .original
            .iter()
            .flat_map(Original::runs)
            .map(|(run, _)| run.start);
        for start in starts.chain(cache.original.is_none().then_some(span.start)) {
            // SAFETY: the page is in the span, and is written only once it is writable.
            unsafe {
                sys::protect(start, SYSTEM_PAGE, prot_bits(Protection::ReadWrite))?;
                x86_64::touch(start);
            }
        }
        // With advice of its own the region never merges with its neighbours, so closing all of it
        // needs no new mapping, even at the kernel's limit. Without it, only that guarantee is
        // lost.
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
    #[inline(always)]
    pub fn set(&mut self, page: Page, protection: Protection) {
        // The page may be in the batch, and so closed only in our books.
        self.commit();
        if self.get(page) != protection {
            self.force(page, protection);
        }
    }

    /// Sets a page's protection whatever we believe it to be.
    #[inline(always)]
    pub fn force(&mut self, page: Page, protection: Protection) {
        self.commit();
        self.stripe_when_due();
        if self.must_shed_mappings() {
            self.shed();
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
    #[inline(always)]
    pub fn commit(&mut self) {
        if self.batched == 0 {
            return;
        }
        if self.must_shed_mappings() {
            self.shed();
        } else if self.batched == 1 {
            // Most faults close one page, which needs no sorting.
            self.apply(self.batch[0]..self.batch[0] + 1, Protection::None);
            self.batched = 0;
        } else {
            self.apply_batch();
        }
    }

    fn apply_batch(&mut self) {
        let count = self.batched;
        self.batch[..count].sort_unstable();
        let mut next = 0;
        // If the kernel's limit forces a flush on the way, that closes the rest and empties the
        // batch.
        while next < self.batched {
            let mut run = self.batch[next]..self.batch[next] + 1;
            next += 1;
            while next < count && self.all_closed(run.end..self.batch[next]) {
                run.end = self.batch[next] + 1;
                next += 1;
            }
            self.apply(run, Protection::None);
        }
        self.batched = 0;
    }

    /// The mappings that a child inherits never merge, so it should not start with many.
    pub fn before_fork(&mut self) {
        if self.stripes != Stripes::On && self.mappings.get() > 1024 {
            self.flush();
        }
    }

    /// Starts again from what is known for sure, after a change that was left unfinished. The
    /// pinned pages are open and held, and every other is closed whatever our books said of it.
    pub fn repair(&mut self, pinned: impl Fn(Page) -> bool) {
        // The spare mappings may be half made or half given back, so they are left alone.
        core::mem::forget(self.spare.take());
        self.mappings.count_again();
        self.batched = 0;
        let mut starts_run = true;
        for page in (0..self.span.pages).map(Page) {
            // Writing only what differs leaves the unused parts of the tables without memory.
            let holds = u16::from(pinned(page));
            if self.holds[page.index()] != holds {
                self.holds[page.index()] = holds;
            }
            // A flush skips a run of pages unless our books have one of them open.
            if starts_run && holds == 0 {
                self.levels[page.index()] = Protection::Read as u8;
            }
            starts_run = holds != 0;
        }
        self.flush();
    }

    /// A striped region has as many mappings after a flush as before, so it leaves that to the
    /// others.
    fn must_shed_mappings(&self) -> bool {
        self.stripes != Stripes::On && self.mappings.overdrawn(self.needed)
    }

    /// Flushes, and notes whether the pages that were open had been worth their mappings.
    #[cold]
    fn shed(&mut self) {
        let open = |page: &Page| self.get(*page) != Protection::None && !self.held(*page);
        let (reused, sampled) = (
            self.sample.iter().flatten().copied().filter(open).count(),
            self.sample.iter().flatten().count(),
        );
        let mut spread = (0..self.span.pages)
            .map(Page)
            .filter(open)
            .step_by(self.mappings.get() / (2 * SAMPLE) + 1);
        self.sample = core::array::from_fn(|_| spread.next());
        self.mappings.learn(reused, sampled);
        self.flush();
    }

    fn all_closed(&self, gap: Range<u32>) -> bool {
        gap.len() <= MAX_GAP as usize
            && gap.map(Page).all(|page| self.get(page) == Protection::None)
    }

    /// Notes a new protection, and how it changes the number of mappings.
    #[inline(always)]
    fn record(&mut self, page: Page, protection: Protection) {
        if self.stripes == Stripes::On {
            self.levels[page.index()] = protection as u8;
            return;
        }
        let before = self.unlike_neighbours(page);
        self.levels[page.index()] = protection as u8;
        let after = self.unlike_neighbours(page);
        self.mappings.set(self.mappings.get() + after - before);
    }

    /// How many of the page's two neighbours have another protection than it has.
    fn unlike_neighbours(&self, page: Page) -> usize {
        let own = self.levels[page.index()];
        let differs = |index: usize| self.levels.get(index).is_some_and(|&level| level != own);
        usize::from(differs(page.index().wrapping_sub(1))) + usize::from(differs(page.index() + 1))
    }

    /// Makes sure that faults can still be served if the kernel allows no further mapping.
    pub fn keep_spare(&mut self) -> Result<(), Errno> {
        if self.spare.is_none() {
            self.spare = Some(Spare::new().or_else(|_| {
                self.shed_all();
                Spare::new()
            })?);
        }
        Ok(())
    }

    #[cold]
    fn shed_all(&mut self) {
        self.mappings.shrink_limit();
        self.unstripe();
        self.flush();
    }

    /// `mprotect` that survives the kernel's limits on mappings and on writable memory.
    #[inline(always)]
    fn apply(&mut self, pages: Range<u32>, protection: Protection) {
        match self.protect(pages.clone(), protection) {
            Ok(()) => {}
            Err(Errno(libc::ENOMEM)) => {
                self.shed_all();
                self.insist(pages, protection);
            }
            Err(errno) => cannot_protect(pages.start, errno),
        }
    }

    /// `mprotect` that gives up the spare mappings if it must.
    #[cold]
    fn insist(&mut self, pages: Range<u32>, protection: Protection) {
        let mut result = self.protect(pages.clone(), protection);
        if result == Err(Errno(libc::ENOMEM)) && self.spare.take().is_some() {
            result = self.protect(pages.clone(), protection);
        }
        if let Err(errno) = result {
            cannot_protect(pages.start, errno);
        }
    }

    /// Closes every page that is not held.
    #[cold]
    fn flush(&mut self) {
        // The pages of a batch are closed only in our books, so their runs cannot be skipped.
        for index in 0..core::mem::take(&mut self.batched) {
            self.levels[self.batch[index] as usize] = Protection::Read as u8;
        }
        let mut first = 0;
        for end in 0..=self.span.pages {
            if end == self.span.pages || self.held(Page(end)) {
                let run = first as usize..end as usize;
                if self.levels[run.clone()]
                    .iter()
                    .any(|&level| level != Protection::None as u8)
                {
                    self.insist(first..end, Protection::None);
                    self.levels[run].fill(Protection::None as u8);
                }
                first = end + 1;
            }
        }
        if self.stripes != Stripes::On {
            self.mappings.set(
                1 + self
                    .levels
                    .windows(2)
                    .filter(|pair| pair[0] != pair[1])
                    .count(),
            );
            self.needed = self.mappings.get();
        }
    }

    fn stripe_when_due(&mut self) {
        match &mut self.stripes {
            Stripes::After { changes: 0 } => self.stripe(),
            Stripes::After { changes } => *changes -= 1,
            Stripes::On | Stripes::Never => {}
        }
    }

    #[cold]
    fn stripe(&mut self) {
        let pages = self.span.pages;
        if !self.mappings.can_settle(pages as usize) {
            self.stripes = Stripes::Never;
            return;
        }
        for page in (1..pages).step_by(2) {
            if self.advise(page..page + 1, libc::MADV_SEQUENTIAL).is_err() {
                return self.unstripe();
            }
        }
        self.stripes = Stripes::On;
        self.mappings.set(pages as usize);
    }

    fn unstripe(&mut self) {
        // If this fails the mappings stay split, and it is the next `mprotect` that may have to
        // give up.
        let _ = self.advise(0..self.span.pages, libc::MADV_RANDOM);
        self.stripes = Stripes::Never;
    }

    #[inline(always)]
    fn protect(&self, pages: Range<u32>, protection: Protection) -> Result<(), Errno> {
        let (start, len) = (
            self.span.address(Page(pages.start)),
            pages.len() * self.span.page_size,
        );
        // SAFETY: the promise of `new`.
        unsafe { sys::protect(start, len, prot_bits(protection)) }
    }

    fn advise(&self, pages: Range<u32>, advice: i32) -> Result<(), Errno> {
        // SAFETY: read-ahead advice discards nothing.
        unsafe {
            sys::advise(
                self.span.address(Page(pages.start)),
                pages.len() * self.span.page_size,
                advice,
            )
        }
    }
}

#[cold]
fn cannot_protect(page: u32, errno: Errno) -> ! {
    stop(format_args!(
        "mprotect at page {page}: {errno} (was the region freed, or has the process reached \
         vm.max_map_count or ulimit -d?)"
    ))
}

/// Gives the host's memory back as it was found.
impl Drop for Cache {
    fn drop(&mut self) {
        let Some(original) = &self.original else {
            return;
        };
        // These fail only for memory that the host has already unmapped, which needs nothing more.
        for (run, protection) in original.runs() {
            // SAFETY: the promise of `new`.
            let _ = unsafe { sys::protect(run.start, run.len(), protection) };
        }
        let _ = self.advise(0..self.span.pages, libc::MADV_NORMAL);
    }
}
