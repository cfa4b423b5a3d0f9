//! The regions of this process.

use super::budget;
use super::error::{Error, MAX_REGIONS};
use super::region::Region;
use crate::engine::Page;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicUsize, compiler_fence};

/// Names a region. Handles are never zero and never reused, so a stale one is recognised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle(pub usize);

const NO_HANDLE: usize = 0;

/// A slot counts only while it has a handle, which is set last and cleared first. So a child that
/// is forked at any moment finds each region either whole or gone.
pub struct Regions {
    handles: [AtomicUsize; MAX_REGIONS],
    slots: [Option<Region>; MAX_REGIONS],
    last_handle: usize,
}

impl Regions {
    pub const fn new() -> Self {
        Self {
            handles: [const { AtomicUsize::new(NO_HANDLE) }; MAX_REGIONS],
            slots: [const { None }; MAX_REGIONS],
            last_handle: NO_HANDLE,
        }
    }

    pub fn iter(&mut self) -> impl Iterator<Item = &mut Region> {
        self.slots.iter_mut().flatten()
    }

    pub fn get(&mut self, handle: Handle) -> Option<&mut Region> {
        let index = self.index_of(handle.0)?;
        self.slots[index].as_mut()
    }

    #[inline]
    pub fn page_at(&mut self, address: usize) -> Option<(&mut Region, Page)> {
        let region = self.iter().find(|region| region.span.contains(address))?;
        let (page, _) = region.span.locate(address);
        Some((region, page))
    }

    /// Some region that lies in the host's own memory.
    pub fn in_host_memory(&self) -> Option<Handle> {
        let is_hosts = |slot: &Option<Region>| slot.as_ref().is_some_and(|it| it.swap.is_none());
        let index = self.slots.iter().position(is_hosts)?;
        Some(Handle(self.handles[index].load(Relaxed)))
    }

    /// Calls `make` if there is room for its region.
    pub fn add(&mut self, make: impl FnOnce() -> Result<Region, Error>) -> Result<Handle, Error> {
        let index = self.index_of(NO_HANDLE).ok_or(Error::TooManyRegions)?;
        self.slots[index] = Some(make()?);
        self.last_handle += 1;
        compiler_fence(SeqCst);
        self.handles[index].store(self.last_handle, Relaxed);
        Ok(Handle(self.last_handle))
    }

    pub fn remove(&mut self, handle: Handle) -> Option<Region> {
        let index = self.index_of(handle.0)?;
        self.handles[index].store(NO_HANDLE, Relaxed);
        compiler_fence(SeqCst);
        self.slots[index].take()
    }

    /// Makes every region whole, and forgets one that was being added or removed.
    pub fn repair(&mut self) {
        for (handle, slot) in self.handles.iter().zip(&mut self.slots) {
            if handle.load(Relaxed) == NO_HANDLE {
                // SAFETY: the place is valid. What it holds may be half written, so is not dropped.
                unsafe { core::ptr::write(slot, None) };
            }
        }
        budget::forget_shares();
        self.iter().for_each(Region::repair);
    }

    fn index_of(&self, handle: usize) -> Option<usize> {
        self.handles
            .iter()
            .position(|it| it.load(Relaxed) == handle)
    }
}
