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
            let wanted = pages
                .clone()
                .filter(|&page| region.pinned_frame(Page(page)).is_none())
                .count() as u32;
            let frames = region.engine.frames().count();
            // One frame must stay for the other pages, unless they all fit.
            let most = if frames == region.span.pages {
                frames
            } else {
                frames - 1
            };
            let total = region.engine.pinned() + wanted;
            if total > most {
                return Err(Error::TooManyPins { total, most });
            }
            region
                .cache
                .keep_spare()
                .map(|()| pages)
                .map_err(|_| Error::NoMappings)
        })?;
        for page in pages.clone() {
            let (event, hooks, spare) = self.region(handle, |region| {
                (
                    region.pin(Page(page)),
                    region.hooks,
                    region.cache.keep_spare(),
                )
            })?;
            event.inspect(|event| hooks.announce(event));
            if spare.is_err() {
                self.region(handle, |region| {
                    (pages.start..=page)
                        .map(Page)
                        .for_each(|page| region.unpin(page))
                })?;
                return Err(Error::NoMappings);
            }
        }
        Ok(())
    }

    /// Undoes one `pin` of each page, or does nothing if one of them is not pinned.
    pub fn unpin(&self, handle: Handle, address: usize, len: usize) -> Result<(), Error> {
        self.pin_change(handle, |region| {
            let range = region.pages_of(address, len)?;
            let pages = range.clone().map(Page);
            if let Some(page) = pages
                .clone()
                .find(|&page| region.pinned_frame(page).is_none())
            {
                return Err(Error::NotPinned(page));
            }
            // A gap in a pinned range needs mappings of its own as soon as it is closed. They are found now, while
            // there is still a way to say no.
            let pinned = |page: Option<u32>| {
                page.is_some_and(|page| {
                    page < region.span.pages && region.pinned_frame(Page(page)).is_some()
                })
            };
            let splits =
                !range.is_empty() && pinned(range.start.checked_sub(1)) && pinned(Some(range.end));
            if splits {
                region.cache.keep_spare().map_err(|_| Error::NoMappings)?;
            }
            for page in pages {
                region.unpin(page);
                if splits {
                    region.cache.close(page);
                }
            }
            region.cache.commit();
            Ok(())
        })
    }

    fn pin_change<T>(
        &self,
        handle: Handle,
        work: impl FnOnce(&mut Region) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.nested() {
            Err(Error::InCallback)
        } else {
            self.region(handle, work)?
        }
    }
}

impl Region {
    fn pages_of(&self, address: usize, len: usize) -> Result<Range<u32>, Error> {
        let distance = address.wrapping_sub(self.span.start);
        match distance
            .checked_add(len)
            .filter(|&end| end <= self.span.len())
        {
            None => Err(Error::OutsideRegion),
            Some(_) if len == 0 => Ok(0..0),
            Some(end) => {
                Ok((distance / self.span.page_size) as u32
                    ..end.div_ceil(self.span.page_size) as u32)
            }
        }
    }

    fn pinned_frame(&self, page: Page) -> Option<Frame> {
        self.engine
            .frames()
            .frame_of(page)
            .filter(|frame| self.pins[frame.index()] > 0)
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
        let Some(frame) = self.pinned_frame(page) else {
            return;
        };
        self.pins[frame.index()] -= 1;
        if self.pins[frame.index()] == 0 {
            self.engine.unpin(frame, &mut closing(&mut self.cache));
            self.unhold(page);
        }
    }
}
