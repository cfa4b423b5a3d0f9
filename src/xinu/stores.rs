//! Which backing stores exist, and whose they are.

#![forbid(unsafe_code)]

use super::{Pid, Sys, SysErr, require};
use crate::engine::Page;

pub const STORES: usize = 16;
pub const STORE_PAGES: u32 = 128;

/// A valid store number.
#[derive(Clone, Copy, PartialEq)]
pub struct Store(u32);

impl Store {
    pub fn new(number: u32) -> Sys<Self> {
        require((number as usize) < STORES).map(|()| Self(number))
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The engine pages a store's contents, not a process's addresses, so sharers use one frame.
    pub(super) fn page(self, offset: u32) -> Page {
        Page(self.0 * STORE_PAGES + offset)
    }

    /// The inverse of `page`.
    pub(super) fn of(page: Page) -> (Self, u32) {
        (Self(page.0 / STORE_PAGES), page.0 % STORE_PAGES)
    }
}

#[derive(Clone, Copy)]
pub struct Allocation {
    pub pages: u32,
    /// The process whose private heap this is.
    pub heap_of: Option<Pid>,
}

#[derive(Default)]
pub struct Stores(pub [Option<Allocation>; STORES]);

impl Stores {
    /// The size of a store that exists and is nobody's heap.
    pub fn shared(&self, store: Store) -> Sys<u32> {
        self.0[store.index()]
            .filter(|allocation| allocation.heap_of.is_none())
            .map(|allocation| allocation.pages)
            .ok_or(SysErr)
    }

    pub fn lowest_free(&self) -> Sys<Store> {
        self.0.iter().position(Option::is_none).map(|index| Store(index as u32)).ok_or(SysErr)
    }

    pub fn heap_of(&self, pid: Pid) -> Option<Store> {
        let index =
            self.0.iter().position(|allocation| allocation.is_some_and(|allocation| allocation.heap_of == Some(pid)));
        index.map(|index| Store(index as u32))
    }
}
