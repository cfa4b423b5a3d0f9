//! Where a region lies.

use crate::engine::{Offset, Page};

#[derive(Clone, Copy)]
pub struct Span {
    pub start: usize,
    pub pages: u32,
    /// A multiple of the system's.
    pub page_size: usize,
}

impl Span {
    pub fn len(&self) -> usize {
        self.pages as usize * self.page_size
    }

    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.start) < self.len()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.contains(other.start) || other.contains(self.start)
    }

    pub fn address(&self, page: Page) -> usize {
        self.start + page.index() * self.page_size
    }

    /// Splits an address that the span contains.
    pub fn locate(&self, address: usize) -> (Page, Offset) {
        let distance = address - self.start;
        (
            Page((distance / self.page_size) as u32),
            Offset((distance % self.page_size) as u32),
        )
    }
}
