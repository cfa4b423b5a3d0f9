//! The rules of the memory calls: who may make, map and release which store, and private heaps.

#![forbid(unsafe_code)]

use super::hardware::VIRTUAL;
use super::heap::Heap;
use super::mappings::{Mapping, Mappings};
use super::paging::Paging;
use super::stores::{Allocation, STORE_PAGES, Stores};
use super::{NPROC, PageBytes, Pid, Store, Sys, SysErr, VirtualPage, require};
use crate::engine::{Access, Kind, Page};
use crate::sys::{Errno, SYSTEM_PAGE};

const HEAP: VirtualPage = VirtualPage(VIRTUAL.start);
const HEAP_ADDRESS: usize = HEAP.0 as usize * SYSTEM_PAGE;

pub struct Memory {
    paging: Paging,
    mappings: Mappings,
    stores: Stores,
    heaps: [Option<Heap>; NPROC],
}

fn check_size(pages: u32) -> Sys {
    require((1..=STORE_PAGES).contains(&pages))
}

impl Memory {
    pub(super) fn new(frames: u32, tracing: bool) -> Result<Self, Errno> {
        let mappings = Mappings::new();
        Ok(Self {
            paging: Paging::new(frames, tracing, &mappings)?,
            mappings,
            stores: Stores::default(),
            heaps: [const { None }; NPROC],
        })
    }

    pub(super) fn switch_to(&mut self, pid: Pid) {
        if pid != self.paging.current {
            self.paging.hardware.flush();
            self.paging.current = pid;
        }
    }

    /// Fails if the running process has not mapped the page.
    pub(super) fn fault(&mut self, place: VirtualPage, access: Access) -> Sys {
        let page = self.mappings.behind(self.paging.current, place).ok_or(SysErr)?;
        self.paging.fault(place, page, access, &self.mappings);
        Ok(())
    }

    /// Gives a new process a directory and, if asked, a heap in the lowest free store. Or changes nothing.
    pub(super) fn create_space(&mut self, pid: Pid, heap_pages: Option<u32>) -> Sys {
        require(self.paging.has_room_for_directory())?;
        if let Some(pages) = heap_pages {
            check_size(pages)?;
            let (store, heap) = (self.stores.lowest_free()?, Heap::new(pages).map_err(|_| SysErr)?);
            self.mappings.add(Mapping { pid, first: HEAP, pages, store })?;
            self.allocate(store, Allocation { pages, heap_of: Some(pid) });
            self.heaps[pid.0] = Some(heap);
        }
        self.paging.create_directory(pid, &self.mappings);
        Ok(())
    }

    /// Writes back and frees all that a process has. Of its stores, only its heap's goes with it.
    pub(super) fn destroy_space(&mut self, pid: Pid) {
        if pid == self.paging.current {
            self.paging.hardware.flush();
        }
        while self.unmap_where(|mapping| mapping.pid == pid).is_ok() {}
        if let Some(store) = self.stores.heap_of(pid) {
            self.stores.0[store.index()] = None;
        }
        self.heaps[pid.0] = None;
        self.paging.destroy_directory(pid);
    }

    fn allocate(&mut self, store: Store, allocation: Allocation) {
        self.stores.0[store.index()] = Some(allocation);
        (0..allocation.pages).for_each(|offset| self.paging.hardware.stored(store.page(offset)).fill(0));
    }

    /// Makes a store of zeros unless it exists. Returns its size.
    pub fn get_store(&mut self, store: Store, pages: u32) -> Sys<u32> {
        check_size(pages)?;
        if self.stores.0[store.index()].is_none() {
            self.allocate(store, Allocation { pages, heap_of: None });
        }
        self.stores.shared(store)
    }

    pub fn release_store(&mut self, store: Store) -> Sys {
        self.stores.shared(store)?;
        require(self.mappings.all().all(|mapping| mapping.store != store))?;
        self.stores.0[store.index()] = None;
        Ok(())
    }

    /// A page of a shared store, or of the running process's own heap.
    fn page_of(&self, store: Store, offset: u32) -> Sys<Page> {
        let allocation = self.stores.0[store.index()].ok_or(SysErr)?;
        require(offset < allocation.pages && allocation.heap_of.is_none_or(|owner| owner == self.paging.current))?;
        Ok(store.page(offset))
    }

    /// The page's latest contents, which are in its frame if it has one.
    pub fn read_store(&mut self, store: Store, offset: u32) -> Sys<PageBytes> {
        let page = self.page_of(store, offset)?;
        Ok(match self.paging.frame_of(page) {
            Some(frame) => *self.paging.hardware.frame(frame),
            None => *self.paging.hardware.stored(page),
        })
    }

    /// Whoever has the page mapped sees the new contents too.
    pub fn write_store(&mut self, store: Store, offset: u32, contents: &PageBytes) -> Sys {
        let page = self.page_of(store, offset)?;
        *self.paging.hardware.stored(page) = *contents;
        self.paging.frame_of(page).inspect(|&frame| self.paging.hardware.load(page, frame));
        Ok(())
    }

    pub fn map(&mut self, first: VirtualPage, store: Store, pages: u32) -> Sys {
        require((1..=self.stores.shared(store)?).contains(&pages))?;
        self.mappings.add(Mapping { pid: self.paging.current, first, pages, store })
    }

    /// `first` is where one of the running process's mappings starts, other than its heap.
    pub fn unmap(&mut self, first: VirtualPage) -> Sys {
        let pid = self.paging.current;
        require(first != HEAP || self.heaps[pid.0].is_none())?;
        self.unmap_where(|mapping| mapping.pid == pid && mapping.first == first)
    }

    fn unmap_where(&mut self, wanted: impl Fn(&Mapping) -> bool) -> Sys {
        let mapping = self.mappings.remove(wanted)?;
        mapping.each().for_each(|(place, page)| self.paging.unmap(mapping.pid, place, page, &self.mappings));
        Ok(())
    }

    fn heap(&mut self) -> Sys<&mut Heap> {
        self.heaps[self.paging.current.0].as_mut().ok_or(SysErr)
    }

    /// Returns the block's address.
    pub fn get_block(&mut self, bytes: u32) -> Sys<usize> {
        Ok(HEAP_ADDRESS + self.heap()?.allocate(bytes)?)
    }

    pub fn free_block(&mut self, address: usize, bytes: u32) -> Sys {
        self.heap()?.free(address.checked_sub(HEAP_ADDRESS).ok_or(SysErr)?, bytes)
    }

    pub fn policy(&self) -> Kind {
        self.paging.policy()
    }

    pub fn set_policy(&mut self, policy: Kind) -> Sys {
        self.paging.set_policy(policy).map_err(|_| SysErr)
    }
}
