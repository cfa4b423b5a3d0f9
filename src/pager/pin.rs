//! Pinning: keeping pages loaded and writable, so that the kernel can use them in a system call.

use super::error::Error;
use super::region::{Event, Region, closing};
use crate::engine::{Access, Page};
use core::ops::Range;

impl Region {
    /// The pages that the bytes touch, if all of them can be pinned.
    pub(super) fn pages_to_pin(&mut self, address: usize, len: usize) -> Result<Range<u32>, Error> {
        let pages = self.pages_of(address, len)?;
        let wanted = pages.clone().filter(|&page| !self.is_pinned(page)).count();
        let total = self.engine.pinned() + wanted as u32;
        let frames = self.engine.frames().count();
        // One frame must stay for the other pages, unless they all fit.
        let most = if frames == self.span.pages {
            frames
        } else {
            frames - 1
        };
        if total > most {
            return Err(Error::TooManyPins { total, most });
        }
        self.keep_spare_mappings()?;
        Ok(pages)
    }

    /// Loads a page as a write would, and pins it once more.
    pub(super) fn pin(&mut self, page: Page) -> Option<Event> {
        let event = self.access(self.span.address(page), Access::Write);
        let frame = self.engine.frames().frame_of(page)?;
        self.change_table(|region| {
            let pins = &mut region.pins[page.index()];
            *pins = pins.saturating_add(1);
            if *pins == 1 {
                region.engine.pin(frame);
                region.cache.hold(page);
            }
        });
        event
    }

    /// Undoes one `pin` of each page that the bytes touch, or nothing if one is not pinned.
    pub(super) fn unpin_bytes(&mut self, address: usize, len: usize) -> Result<(), Error> {
        let pages = self.pages_of(address, len)?;
        if let Some(page) = pages.clone().find(|&page| !self.is_pinned(page)) {
            return Err(Error::NotPinned(Page(page)));
        }
        // A gap in a pinned range needs mappings of its own as soon as it is closed. They are found
        // now, while there is still a way to say no.
        let pinned_before = pages.start > 0 && self.is_pinned(pages.start - 1);
        let makes_gap = !pages.is_empty() && pinned_before && self.is_pinned(pages.end);
        if makes_gap {
            self.keep_spare_mappings()?;
        }
        for page in pages.map(Page) {
            self.unpin(page);
            if makes_gap {
                self.cache.close(page);
            }
        }
        self.cache.commit();
        Ok(())
    }

    pub(super) fn unpin(&mut self, page: Page) {
        let frame = self.engine.frames().frame_of(page);
        let Some(frame) = frame.filter(|_| self.is_pinned(page.0)) else {
            return;
        };
        self.change_table(|region| {
            region.pins[page.index()] -= 1;
            if !region.is_pinned(page.0) {
                region.engine.unpin(frame, &mut closing(&mut region.cache));
            }
        });
        if !self.is_pinned(page.0) {
            self.unhold(page);
        }
    }

    pub(super) fn keep_spare_mappings(&mut self) -> Result<(), Error> {
        self.cache.keep_spare().map_err(|_| Error::NoMappings)
    }

    /// A page past the end is not pinned.
    fn is_pinned(&self, page: u32) -> bool {
        self.pins.get(page as usize).is_some_and(|&pins| pins > 0)
    }

    fn pages_of(&self, address: usize, len: usize) -> Result<Range<u32>, Error> {
        let start = address.wrapping_sub(self.span.start);
        let end = start.saturating_add(len);
        if end > self.span.len() {
            return Err(Error::OutsideRegion);
        }
        if len == 0 {
            return Ok(0..0);
        }
        let page_size = self.span.page_size;
        Ok((start / page_size) as u32..end.div_ceil(page_size) as u32)
    }
}
