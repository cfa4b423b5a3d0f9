//! Which backing stores exist, and whose they are.

#![forbid(unsafe_code)]

use super::{Edition, Pid, Sys, SysErr};
use crate::engine::Page;

const MAX_STORES: usize = 16;

/// A store's number as a program gives it, which may be of no store.
#[derive(Clone, Copy, PartialEq)]
pub struct Store(pub u32);

#[derive(Clone, Copy)]
pub struct Allocation {
    pub pages: u32,
    /// The process whose private heap this is.
    pub heap_of: Option<Pid>,
    /// Its last user died with it mapped, or unmapped it where only mapping takes a store.
    pub abandoned: bool,
}

pub struct Stores {
    slots: [Option<Allocation>; MAX_STORES],
    edition: Edition,
}

impl Stores {
    pub fn new(edition: Edition) -> Self {
        Self {
            slots: [None; MAX_STORES],
            edition,
        }
    }

    pub fn slot(&mut self, store: Store) -> Sys<&mut Option<Allocation>> {
        self.slots[..self.edition.stores as usize]
            .get_mut(store.0 as usize)
            .ok_or(SysErr)
    }

    /// A store that exists. Where mapping takes a store, every one does, at its full size.
    pub fn existing(&mut self, store: Store) -> Sys<Allocation> {
        let whole = self.edition.mapping_takes_store.then_some(Allocation {
            pages: self.edition.store_pages(),
            heap_of: None,
            abandoned: false,
        });
        self.slot(store)?.or(whole).ok_or(SysErr)
    }

    /// A store that has been taken and is nobody's heap.
    pub fn shared(&mut self, store: Store) -> Sys<&mut Allocation> {
        self.slot(store)?
            .as_mut()
            .filter(|allocation| allocation.heap_of.is_none())
            .ok_or(SysErr)
    }

    /// The engine pages a store's contents, not a process's addresses, so sharers use one frame.
    pub fn page(&self, store: Store, offset: u32) -> Page {
        Page(store.0 * self.edition.store_pages() + offset)
    }

    fn find(&self, wanted: impl Fn(Option<Allocation>) -> bool) -> Option<Store> {
        (0..self.edition.stores)
            .map(Store)
            .find(|store| wanted(self.slots[store.0 as usize]))
    }

    /// An abandoned store may hold data that is still wanted, so it comes last.
    pub fn lowest_free(&self) -> Sys<Store> {
        let abandoned = || self.find(|slot| slot.is_some_and(|allocation| allocation.abandoned));
        self.find(|slot| slot.is_none())
            .or_else(abandoned)
            .ok_or(SysErr)
    }

    pub fn heap_of(&self, pid: Pid) -> Option<Store> {
        self.find(|slot| slot.is_some_and(|allocation| allocation.heap_of == Some(pid)))
    }
}
