//! Pinning: keeping pages loaded and writable, so that the kernel can use them in a system call.

use super::region::closing;
use super::{Error, Handle, Lock, Region};
use crate::engine::{Access, Frame, Page};
use core::ops::Range;

impl Lock {
    /// Pins every page that the bytes touch, as a write to each would load it. Pins are counted.
    pub fn pin(&self, handle: Handle, address: usize, len: usize) -> Result<(), Error> {
        let pages = self.pin_change(handle, |region| {
            let pages = region.pages_of(address, len)?;
            let wanted = pages.clone().filter(|&page| region.pinned_frame(Page(page)).is_none()).count() as u32;
            let frames = region.engine.frames().count();
            // One frame must stay for the other pages, unless they all fit.
            let most = if frames == region.span.pages { frames } else { frames - 1 };
            let total = region.engine.pinned() + wanted;
            if total > most { Err(Error::TooManyPins { total, most }) } else { Ok(pages) }
        })?;
        for page in pages.map(Page) {
            if let (Some(event), hooks) = self.region(handle, |region| (region.pin(page), region.hooks))? {
                hooks.announce(&event);
            }
        }
        Ok(())
    }

    /// Undoes one `pin` of each page, or does nothing if one of them is not pinned.
    pub fn unpin(&self, handle: Handle, address: usize, len: usize) -> Result<(), Error> {
        self.pin_change(handle, |region| {
            let pages = region.pages_of(address, len)?.map(Page);
            if let Some(page) = pages.clone().find(|&page| region.pinned_frame(page).is_none()) {
                return Err(Error::NotPinned(page));
            }
            pages.for_each(|page| region.unpin(page));
            Ok(())
        })
    }

    fn pin_change<T>(&self, handle: Handle, work: impl FnOnce(&mut Region) -> Result<T, Error>) -> Result<T, Error> {
        if self.nested() { Err(Error::InCallback) } else { self.region(handle, work)? }
    }
}

impl Region {
    fn pages_of(&self, address: usize, len: usize) -> Result<Range<u32>, Error> {
        let distance = address.wrapping_sub(self.span.start);
        match distance.checked_add(len).filter(|&end| end <= self.span.len()) {
            None => Err(Error::OutsideRegion),
            Some(_) if len == 0 => Ok(0..0),
            Some(end) => Ok((distance / self.span.page_size) as u32..end.div_ceil(self.span.page_size) as u32),
        }
    }

    fn pinned_frame(&self, page: Page) -> Option<Frame> {
        self.engine.frames().frame_of(page).filter(|frame| self.pins[frame.index()] > 0)
    }

    fn pin(&mut self, page: Page) -> Option<super::Event> {
        let event = self.access(self.span.address(page), Access::Write);
        let frame = self.engine.frames().frame_of(page)?;
        let pins = &mut self.pins[frame.index()];
        *pins = pins.saturating_add(1);
        if *pins == 1 {
            self.engine.pin(frame);
            self.cache.hold(page);
        }
        event
    }

    fn unpin(&mut self, page: Page) {
        let Some(frame) = self.pinned_frame(page) else { return };
        self.pins[frame.index()] -= 1;
        if self.pins[frame.index()] == 0 {
            self.engine.unpin(frame, &mut closing(&mut self.cache));
            self.unhold(page);
        }
    }
}
