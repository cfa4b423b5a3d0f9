//! The backing store map: which store lies behind which pages of which process.

#![forbid(unsafe_code)]

use super::hardware::VIRTUAL;
use super::{Pid, Store, Sys, SysErr, VirtualPage, require};
use crate::engine::Page;

const MAX_MAPPINGS: usize = 4096;

#[derive(Clone, Copy)]
pub struct Mapping {
    pub pid: Pid,
    pub first: VirtualPage,
    pub pages: u32,
    pub store: Store,
    /// The store's first page.
    pub base: Page,
}

impl Mapping {
    /// Each virtual page, with the store's page behind it.
    pub fn each(self) -> impl Iterator<Item = (VirtualPage, Page)> {
        (0..self.pages).map(move |offset| {
            (
                VirtualPage(self.first.0 + offset),
                Page(self.base.0 + offset),
            )
        })
    }

    fn offset_of(&self, pid: Pid, page: VirtualPage) -> Option<u32> {
        page.0
            .checked_sub(self.first.0)
            .filter(|&offset| self.pid == pid && offset < self.pages)
    }
}

pub struct Mappings {
    /// The first `len` are filled.
    slots: [Option<Mapping>; MAX_MAPPINGS],
    len: usize,
}

impl Mappings {
    pub fn new() -> Self {
        Self {
            slots: [None; MAX_MAPPINGS],
            len: 0,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Mapping> {
        self.slots[..self.len].iter().flatten()
    }

    fn full(&self) -> bool {
        self.len == MAX_MAPPINGS
    }

    pub fn add(&mut self, new: Mapping) -> Sys {
        let overlaps = |old: &Mapping| {
            old.offset_of(new.pid, new.first)
                .or(new.offset_of(old.pid, old.first))
                .is_some()
        };
        require(VIRTUAL.contains(&new.first.0) && new.first.0 + new.pages <= VIRTUAL.end)?;
        require(!self.full() && !self.all().any(overlaps))?;
        self.slots[self.len] = Some(new);
        self.len += 1;
        Ok(())
    }

    /// Takes out some mapping that is wanted.
    pub fn remove(&mut self, wanted: impl Fn(&Mapping) -> bool) -> Sys<Mapping> {
        let index = self.all().position(wanted).ok_or(SysErr)?;
        self.len -= 1;
        self.slots.swap(index, self.len);
        self.slots[self.len].take().ok_or(SysErr)
    }

    pub fn behind(&self, pid: Pid, page: VirtualPage) -> Option<Page> {
        self.all()
            .find_map(|mapping| Some(Page(mapping.base.0 + mapping.offset_of(pid, page)?)))
    }

    /// Every place where a store's page appears.
    pub fn places_of(&self, page: Page) -> impl Iterator<Item = (Pid, VirtualPage)> {
        self.all().filter_map(move |mapping| {
            let offset = page
                .0
                .checked_sub(mapping.base.0)
                .filter(|&offset| offset < mapping.pages)?;
            Some((mapping.pid, VirtualPage(mapping.first.0 + offset)))
        })
    }
}
