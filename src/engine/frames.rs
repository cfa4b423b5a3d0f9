//! The page table, the frame table and each frame's bits.

use super::types::{Eviction, Frame, Observer, Page, Step};
use crate::table::{NoMemory, Table};

#[derive(Clone, Copy)]
pub enum Bit {
    Used = 1,
    Referenced = 2,
    Modified = 4,
    /// Third chance has already let this dirty page stay once.
    Spared = 8,
    Pinned = 16,
}

/// A policy may keep a number about a page that it has evicted, which we call a note. The note lies
/// in the page's unused table entry, and this bit tells it from a frame number.
const NOTE: u32 = 1 << 31;

pub struct Frames {
    /// For each page: 0, its frame plus one, or `NOTE` and a note.
    entries: Table<u32>,
    owners: Table<u32>,
    bits: Table<u8>,
    free: u32,
    /// No frame below this one is free.
    lowest_free: u32,
}

impl Frames {
    pub fn new(pages: u32, frames: u32) -> Result<Self, NoMemory> {
        Ok(Self {
            entries: Table::new(pages as usize)?,
            owners: Table::new(frames as usize)?,
            bits: Table::new(frames as usize)?,
            free: frames,
            lowest_free: 0,
        })
    }

    pub(super) fn reserve(&mut self, pages: u32) -> Result<(), NoMemory> {
        if pages as usize > self.entries.len() {
            self.entries.grow(pages as usize)?;
            self.entries.prefer_huge_pages();
        }
        Ok(())
    }

    /// Makes a later look-up of the page quicker.
    #[inline]
    pub(super) fn prefetch(&self, page: Page) {
        self.entries.prefetch(page.index());
    }

    #[inline]
    pub fn count(&self) -> u32 {
        self.owners.len() as u32
    }

    #[inline]
    pub fn free(&self) -> u32 {
        self.free
    }

    /// The next frame on the circle.
    #[inline]
    pub fn after(&self, frame: Frame) -> Frame {
        let next = frame.0 + 1;
        Frame(if next == self.count() { 0 } else { next })
    }

    #[inline]
    pub fn frame_of(&self, page: Page) -> Option<Frame> {
        // An entry of 0 wraps round, so one comparison rules out both that and a note.
        let frame = self.entries[page.index()].wrapping_sub(1);
        (frame < NOTE - 1).then_some(Frame(frame))
    }

    /// The page in a frame that is in use.
    #[inline]
    pub fn page_in(&self, frame: Frame) -> Page {
        Page(self.owners[frame.index()])
    }

    #[inline]
    pub fn has(&self, frame: Frame, bit: Bit) -> bool {
        self.bits[frame.index()] & bit as u8 != 0
    }

    #[inline]
    pub(super) fn set(&mut self, frame: Frame, bit: Bit, on: bool) {
        let bits = &mut self.bits[frame.index()];
        let others = *bits & !(bit as u8);
        *bits = others | (u8::from(on) * bit as u8);
    }

    /// Sets R, and M too for a write.
    #[inline]
    pub(super) fn touch(&mut self, frame: Frame, write: bool) {
        let modified = u8::from(write) * Bit::Modified as u8;
        self.bits[frame.index()] |= Bit::Referenced as u8 | modified;
    }

    /// Clears R and tells the observer. Returns whether it was set.
    #[inline]
    pub(super) fn clear_referenced(&mut self, frame: Frame, observer: &mut impl Observer) -> bool {
        let was_set = self.has(frame, Bit::Referenced);
        if was_set {
            self.set(frame, Bit::Referenced, false);
            observer.step(Step::Cleared(frame, self.page_in(frame)));
        }
        was_set
    }

    #[inline]
    pub(super) fn note(&self, page: Page) -> Option<u32> {
        let entry = self.entries[page.index()];
        (entry & NOTE != 0).then_some(entry & !NOTE)
    }

    /// The page must be absent, or be the victim that is about to be.
    #[inline]
    pub(super) fn set_note(&mut self, page: Page, note: Option<u32>) {
        self.entries[page.index()] = note.map_or(0, |note| note | NOTE);
    }

    /// Claims the lowest free frame.
    #[inline]
    pub(super) fn take_free(&mut self) -> Option<Frame> {
        self.free = self.free.checked_sub(1)?;
        while self.has(Frame(self.lowest_free), Bit::Used) {
            self.lowest_free += 1;
        }
        Some(Frame(self.lowest_free))
    }

    /// Puts a page, clean and unreferenced, in a frame from `take_free` or `vacate`.
    #[inline]
    pub(super) fn occupy(&mut self, frame: Frame, page: Page) {
        self.entries[page.index()] = frame.0 + 1;
        self.owners[frame.index()] = page.0;
        self.bits[frame.index()] = Bit::Used as u8;
    }

    /// Takes the page out of a frame. If it is `noted`, the policy has just written its entry.
    #[inline]
    pub(super) fn vacate(&mut self, frame: Frame, noted: bool) -> Eviction {
        let page = self.page_in(frame);
        if !noted {
            self.set_note(page, None);
        }
        Eviction {
            page,
            write_back: self.has(frame, Bit::Modified),
        }
    }

    /// Frees a frame from `vacate`.
    pub(super) fn give_back(&mut self, frame: Frame) {
        self.bits[frame.index()] = 0;
        self.free += 1;
        self.lowest_free = self.lowest_free.min(frame.0);
    }
}
