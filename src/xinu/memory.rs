//! The rules of the memory calls: who may make, map and release which store, and private heaps.
//!
//! Besides a store's number that is out of range, these get SYSERR:
//!
//! - `get_bs`: a size of 0 or more than a store holds, or a heap's store.
//! - `release_bs`: a store that is mapped, is a heap's or does not exist.
//! - `read_bs` and `write_bs`: a page past the store's size, or another process's heap.
//! - `xmmap`: a page below 4096, an overlap, more pages than the store has, a heap's store, or a
//!   4,097th mapping.
//! - `xmunmap`: anything but the first page of a mapping, or the heap.
//! - `vcreate`: no free store.
//! - `vfreemem`: anything but a whole block from this process's `vgetmem`, with its size.
//!
//! Stores start as zeros. In the later editions, `get_bs` may ask at another size for a store whose
//! last user has died. In 2026 an unmapped store keeps its data, so `vcreate` takes the lowest free
//! store that was never mapped, and failing that the lowest that is not mapped now.

#![forbid(unsafe_code)]

use super::hardware::{FRAME0, VIRTUAL};
use super::heap::Heap;
use super::mappings::{Mapping, Mappings};
use super::paging::Paging;
use super::stores::{Allocation, Stores};
use super::{Edition, NPROC, PageBytes, Pid, Store, Sys, SysErr, VirtualPage, require};
use crate::engine::{Access, Page};
use crate::sys::{Errno, SYSTEM_PAGE};
use core::ops::Range;

const HEAP: VirtualPage = VirtualPage(VIRTUAL.start);
const HEAP_ADDRESS: usize = HEAP.0 as usize * SYSTEM_PAGE;
/// The kernel's heap: the global pages between the PC's hole and the frames.
const GLOBAL_HEAP: Range<u32> = 406..FRAME0;
const GLOBAL_HEAP_ADDRESS: usize = GLOBAL_HEAP.start as usize * SYSTEM_PAGE;
/// The number of an edition's first policy.
const FIRST_POLICY: u32 = 3;

pub struct Memory {
    pub(super) paging: Paging,
    edition: Edition,
    global_heap: Heap,
    mappings: Mappings,
    stores: Stores,
    heaps: [Option<Heap>; NPROC],
}

impl Memory {
    pub(super) fn new(edition: Edition, frames: u32, tracing: bool) -> Result<Self, Errno> {
        let mappings = Mappings::new();
        Ok(Self {
            paging: Paging::new(edition, frames, tracing, &mappings)?,
            edition,
            global_heap: Heap::new(GLOBAL_HEAP.len() as u32)?,
            mappings,
            stores: Stores::new(edition),
            heaps: [const { None }; NPROC],
        })
    }

    pub(super) fn switch_to(&mut self, pid: Pid) {
        if pid != self.paging.current {
            self.paging.hardware.flush();
            self.paging.current = pid;
        }
    }

    pub(super) fn time_passes(&mut self, ticks: u64) {
        self.paging.time_passes(ticks, &self.mappings);
    }

    fn check_size(&self, pages: u32) -> Sys {
        require((1..=self.edition.store_pages()).contains(&pages))
    }

    /// Fails if the running process has not mapped the page.
    /// Returns whether the page is open for one instruction only.
    pub(super) fn fault(&mut self, place: VirtualPage, access: Access) -> Sys<bool> {
        let page = self
            .mappings
            .behind(self.paging.current, place)
            .ok_or(SysErr)?;
        Ok(self.paging.fault(place, page, access, &self.mappings))
    }

    /// Gives a new process a directory and, if asked, a heap in the lowest free store. Or changes
    /// nothing.
    pub(super) fn create_space(&mut self, pid: Pid, heap_pages: Option<u32>) -> Sys {
        require(self.paging.has_room_for_directory())?;
        if let Some(pages) = heap_pages {
            self.check_size(pages)?;
            let store = self.stores.lowest_free()?;
            let heap = Heap::new(pages).map_err(|_| SysErr)?;
            self.mappings.add(Mapping {
                pid,
                first: HEAP,
                pages,
                store,
                base: self.stores.page(store, 0),
            })?;
            self.allocate(store, pages, Some(pid))?;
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
        while let Ok(store) = self.unmap_where(|mapping| mapping.pid == pid) {
            if self.edition.is_later() {
                self.abandon_unless_mapped(store);
            }
        }
        if let Some(store) = self.stores.heap_of(pid)
            && let Ok(slot) = self.stores.slot(store)
        {
            *slot = None;
        }
        self.heaps[pid.0] = None;
        self.paging.destroy_directory(pid);
    }

    /// The store's pages keep whatever they held, as no Xinu kernel clears them.
    fn allocate(&mut self, store: Store, pages: u32, heap_of: Option<Pid>) -> Sys {
        *self.stores.slot(store)? = Some(Allocation {
            pages,
            heap_of,
            abandoned: false,
        });
        Ok(())
    }

    fn is_mapped(&self, store: Store) -> bool {
        self.mappings.all().any(|mapping| mapping.store == store)
    }

    fn abandon_unless_mapped(&mut self, store: Store) {
        let abandoned = !self.is_mapped(store);
        if let Ok(allocation) = self.stores.shared(store) {
            allocation.abandoned = abandoned;
        }
    }

    /// Makes a store unless it exists. Returns its size.
    pub fn get_store(&mut self, store: Store, pages: u32) -> Sys<u32> {
        self.check_size(pages)?;
        if self
            .stores
            .slot(store)?
            .is_none_or(|allocation| allocation.abandoned)
        {
            self.allocate(store, pages, None)?;
        }
        Ok(self.stores.shared(store)?.pages)
    }

    pub fn release_store(&mut self, store: Store) -> Sys {
        self.stores.shared(store)?;
        require(!self.is_mapped(store))?;
        self.stores.slot(store).map(|slot| *slot = None)
    }

    /// A page of a shared store, or of the running process's own heap.
    fn page_of(&mut self, store: Store, offset: u32) -> Sys<Page> {
        let allocation = self.stores.existing(store)?;
        require(
            offset < allocation.pages
                && allocation
                    .heap_of
                    .is_none_or(|owner| owner == self.paging.current),
        )?;
        Ok(self.stores.page(store, offset))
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
        if let Some(frame) = self.paging.frame_of(page) {
            self.paging.hardware.load(page, frame);
        }
        Ok(())
    }

    pub fn map(&mut self, first: VirtualPage, store: Store, pages: u32) -> Sys {
        let allocation = self.stores.existing(store)?;
        require(allocation.heap_of.is_none() && (1..=allocation.pages).contains(&pages))?;
        self.mappings.add(Mapping {
            pid: self.paging.current,
            first,
            pages,
            store,
            base: self.stores.page(store, 0),
        })?;
        self.allocate(store, allocation.pages, None)
    }

    /// `first` is where one of the running process's mappings starts, other than its heap.
    pub fn unmap(&mut self, first: VirtualPage) -> Sys {
        let pid = self.paging.current;
        require(first != HEAP || self.heaps[pid.0].is_none())?;
        let store = self.unmap_where(|mapping| mapping.pid == pid && mapping.first == first)?;
        if self.edition.mapping_takes_store {
            self.abandon_unless_mapped(store);
        }
        Ok(())
    }

    fn unmap_where(&mut self, wanted: impl Fn(&Mapping) -> bool) -> Sys<Store> {
        let mapping = self.mappings.remove(wanted)?;
        for (place, page) in mapping.each() {
            self.paging.unmap(mapping.pid, place, page, &self.mappings);
        }
        Ok(mapping.store)
    }

    fn heap(&mut self) -> Sys<&mut Heap> {
        self.heaps[self.paging.current.0].as_mut().ok_or(SysErr)
    }

    /// Returns the block's address.
    pub fn get_block(&mut self, bytes: u32) -> Sys<usize> {
        Ok(HEAP_ADDRESS + self.heap()?.allocate(bytes)?)
    }

    pub fn free_block(&mut self, address: usize, bytes: u32) -> Sys {
        self.heap()?
            .free(address.checked_sub(HEAP_ADDRESS).ok_or(SysErr)?, bytes)
    }

    pub fn get_global_block(&mut self, bytes: u32) -> Sys<usize> {
        Ok(GLOBAL_HEAP_ADDRESS + self.global_heap.allocate(bytes)?)
    }

    pub fn free_global_block(&mut self, address: usize, bytes: u32) -> Sys {
        self.global_heap.free(
            address.checked_sub(GLOBAL_HEAP_ADDRESS).ok_or(SysErr)?,
            bytes,
        )
    }

    pub fn policy(&self) -> u32 {
        FIRST_POLICY + u32::from(self.paging.policy() != self.edition.policies[0])
    }

    pub fn set_policy(&mut self, number: u32) -> Sys {
        let policy = *self
            .edition
            .policies
            .get(number.wrapping_sub(FIRST_POLICY) as usize)
            .ok_or(SysErr)?;
        self.print_replaced_frames(self.edition.is_later());
        self.paging.set_policy(policy).map_err(|_| SysErr)
    }

    pub fn print_replaced_frames(&mut self, prints: bool) {
        self.paging.announces = prints;
    }
}
