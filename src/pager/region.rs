//! One managed region: an engine, the protections that mirror it, and perhaps a swap file.

use super::cache::Cache;
use super::error::Error;
use super::original::Original;
use super::span::Span;
use super::swap::Swap;
use crate::engine::{
    Access, Engine, Eviction, Kind, Offset, Options, Outcome, Page, Protection, Reference, Step,
    Totals, unobserved,
};
use crate::sys::{self, Errno, SYSTEM_PAGE, stop};
use crate::table::Table;
use core::ffi::CStr;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicBool, compiler_fence};

/// An access that the table did not allow.
#[derive(Clone, Copy)]
pub struct Event {
    pub page: Page,
    pub offset: Offset,
    pub page_size: usize,
    pub access: Access,
    pub outcome: Outcome,
}

/// Host code to run from the fault path, under the pager's lock.
#[derive(Clone, Copy, Default)]
pub struct Hooks {
    /// Called after each event, with `data`.
    pub event: Option<fn(&Event, [usize; 2])>,
    pub data: [usize; 2],
    /// Called before a load that would evict a page, so that the host can pick the victim itself.
    pub make_room: Option<fn()>,
}

pub enum Backing<'a> {
    /// The host's memory. Eviction is bookkeeping, and the contents never move.
    Host { start: usize, page_size: usize },
    /// Memory of our own, at `address` if one is given, with evicted pages in a file.
    Swap {
        address: Option<usize>,
        directory: &'a CStr,
    },
}

pub struct Spec<'a> {
    pub backing: Backing<'a>,
    pub pages: u32,
    /// At least one. More than `pages` cost nothing.
    pub frames: usize,
    pub policy: Kind,
    pub hooks: Hooks,
}

impl Hooks {
    pub(super) fn exist(&self) -> bool {
        self.event.is_some() || self.make_room.is_some()
    }

    pub(super) fn announce(&self, event: &Event) {
        if let Some(hook) = self.event {
            hook(event, self.data);
        }
    }
}

/// Address space that we mapped, and unmap when dropped.
struct Reservation(Span);

impl Drop for Reservation {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and its region is being destroyed.
        unsafe { sys::unmap(self.0.start, self.0.len()) };
    }
}

pub struct Region {
    pub span: Span,
    pub hooks: Hooks,
    pub totals: Totals,
    /// Faults taken in the region, whether or not they were events.
    pub signals: u64,
    pub engine: Engine,
    policy: Kind,
    /// Set while the engine's table is half changed, for a child that is forked just then.
    changing: AtomicBool,
    pub(super) cache: Cache,
    pub(super) swap: Option<Swap>,
    /// How often each page is pinned.
    pub(super) pins: Table<u32>,
    /// Last, so that the cache is dropped while the memory is still there.
    _reservation: Option<Reservation>,
}

impl Region {
    /// # Safety
    /// Faults in the region are served from now on, and host memory may be protected.
    pub(super) unsafe fn new(spec: &Spec) -> Result<Self, Error> {
        let pages = spec.pages;
        let frames = spec.frames.min(pages as usize) as u32;
        let engine = Engine::new(spec.policy, Options::default(), pages, frames)
            .map_err(|cause| Error::Tables(cause.into()))?;
        let pins = Table::new(pages as usize).map_err(|cause| Error::Tables(cause.into()))?;
        let (span, reservation, swap) = match spec.backing {
            Backing::Host { start, page_size } => (
                Span {
                    start,
                    pages,
                    page_size,
                },
                None,
                None,
            ),
            Backing::Swap { address, directory } => {
                let reservation = reserve(address, pages).map_err(Error::Map)?;
                let swap = Swap::new(reservation.0, directory);
                (
                    reservation.0,
                    Some(reservation),
                    Some(swap.map_err(Error::Swap)?),
                )
            }
        };
        let original = swap
            .is_none()
            .then(|| Original::of(span))
            .transpose()
            .map_err(Error::Tables)?;
        // SAFETY: the caller's promise.
        let cache = unsafe { Cache::new(span, original) }.map_err(Error::Protect)?;
        let (hooks, totals) = (spec.hooks, Totals::default());
        Ok(Self {
            span,
            hooks,
            totals,
            signals: 0,
            engine,
            policy: spec.policy,
            changing: AtomicBool::new(false),
            cache,
            swap,
            pins,
            _reservation: reservation,
        })
    }

    /// Whether an access to `page` would make the engine evict another.
    pub fn must_evict_for(&self, page: Page) -> bool {
        self.engine.frames().free() == 0 && self.engine.frames().frame_of(page).is_none()
    }

    /// Makes the access possible. It is an event unless the table allowed it all along.
    #[inline(always)]
    pub fn access(&mut self, address: usize, access: Access) -> Option<Event> {
        let (page, offset) = self.span.locate(address);
        let mut event = None;
        if !self.engine.protection(page).allows(access) {
            let outcome = self.change_table(|region| {
                let outcome = region.tell_engine(page, access);
                region.totals.count(&outcome);
                outcome
            });
            if let Some(eviction) = outcome.evicted {
                self.evicted(eviction);
            }
            event = Some(Event {
                page,
                offset,
                page_size: self.span.page_size,
                access,
                outcome,
            });
        }
        self.set_protection(page, self.engine.protection(page));
        event
    }

    #[inline(always)]
    fn tell_engine(&mut self, page: Page, access: Access) -> Outcome {
        let reference = Reference::new(page, access);
        let outcome = self.engine.access(reference, &mut closing(&mut self.cache));
        outcome.unwrap_or_else(|_| stop(format_args!("Region::access: every frame is pinned")))
    }

    /// Runs `work`, which changes the engine's table, with the table marked as half changed.
    #[inline]
    pub(super) fn change_table<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        // x86-64 keeps a thread's stores in order, and the fences make the compiler do the same.
        self.changing.store(true, Relaxed);
        compiler_fence(SeqCst);
        let result = work(self);
        compiler_fence(SeqCst);
        self.changing.store(false, Relaxed);
        result
    }

    /// Sets a resident page's hardware protection, fetching its contents first if they are away.
    /// A held page stays at least as open as it is.
    #[inline(always)]
    pub fn set_protection(&mut self, page: Page, protection: Protection) {
        let protection = if self.cache.held(page) {
            protection.max(self.cache.get(page))
        } else {
            protection
        };
        if let Some(swap) = &mut self.swap {
            if !swap.present(page) {
                swap.load(page, &mut self.cache);
            }
            if protection == Protection::ReadWrite {
                swap.mark_unsaved(page);
            }
        }
        self.cache.set(page, protection);
    }

    pub fn protection(&self, page: Page) -> Protection {
        self.cache.get(page)
    }

    /// Evicts a page of the host's choosing. Returns whether it was resident.
    pub fn evict(&mut self, page: Page) -> bool {
        let eviction = self.change_table(|region| region.engine.release(page));
        if let Some(eviction) = eviction {
            self.evicted(eviction);
        }
        self.cache.commit();
        eviction.is_some()
    }

    /// A timer interrupt, for the policy.
    pub fn tick(&mut self) {
        self.change_table(|region| region.engine.tick(&mut closing(&mut region.cache)));
        self.cache.commit();
    }

    /// Whether the page is open wider than the table allows, which only a hold can cause.
    pub(super) fn ahead_of_table(&self, page: Page) -> bool {
        self.cache.get(page) > self.engine.protection(page)
    }

    /// Ends one hold on a page, and catches up with what the table did to it meanwhile.
    pub(super) fn unhold(&mut self, page: Page) {
        self.cache.unhold(page);
        self.settle(page);
        self.cache.commit();
    }

    /// Readies a copy for the child. Until `after_fork`, evicted pages are closed but stay in
    /// memory, so that the region's contents are whole at every moment.
    pub(super) fn before_fork(&mut self) {
        self.cache.before_fork();
        if let Some(swap) = &mut self.swap {
            swap.before_fork();
        }
    }

    pub(super) fn after_fork(&mut self) {
        if self.swap.as_mut().is_some_and(Swap::after_fork) {
            for page in (0..self.span.pages).map(Page) {
                self.settle(page);
            }
            self.cache.commit();
        }
    }

    /// Makes the region whole after a thread has vanished in the middle of a change. Its contents
    /// and pins are right at every moment, so the rest is worked out from them.
    pub(super) fn repair(&mut self) {
        if self.changing.load(Relaxed) {
            self.restart_table();
            self.changing.store(false, Relaxed);
        }
        self.cache.repair(|page| self.pins[page.index()] > 0);
        if let Some(swap) = &mut self.swap {
            swap.mark_overdue();
        }
    }

    /// Replaces the table with one in which only the pinned pages are resident.
    fn restart_table(&mut self) {
        let frames = self.engine.frames().count();
        let Ok(engine) = Engine::new(self.policy, Options::default(), self.span.pages, frames)
        else {
            stop(format_args!("no memory for this child's page table"));
        };
        self.engine = engine;
        for page in (0..self.span.pages).map(Page) {
            if self.pins[page.index()] > 0 {
                let reference = Reference::new(page, Access::Write);
                // There are no more pinned pages than frames, so each finds a free one.
                if let Ok(outcome) = self.engine.access(reference, &mut unobserved) {
                    self.engine.pin(outcome.frame);
                }
            }
        }
    }

    #[inline(always)]
    fn evicted(&mut self, eviction: Eviction) {
        if let Some(swap) = self.swap.as_mut().filter(|_| eviction.write_back) {
            swap.mark_unsaved(eviction.page);
        }
        self.settle(eviction.page);
    }

    /// Takes from a page whatever the table no longer grants it, unless it is held.
    #[inline(always)]
    fn settle(&mut self, page: Page) {
        if self.cache.held(page) {
            return;
        }
        let resident = self.engine.frames().frame_of(page).is_some();
        match (&mut self.swap, self.engine.protection(page)) {
            (Some(swap), _) if !resident && swap.present(page) => {
                swap.unload(page, &mut self.cache)
            }
            (_, Protection::None) => self.cache.close(page),
            (_, allowed) => self.cache.set(page, allowed.min(self.cache.get(page))),
        }
    }
}

/// The observer that closes each page whose R bit is cleared.
pub(super) fn closing(cache: &mut Cache) -> impl FnMut(Step) {
    |step| {
        if let Step::Cleared(_, page) = step {
            cache.close(page);
        }
    }
}

fn reserve(address: Option<usize>, pages: u32) -> Result<Reservation, Errno> {
    let len = pages as usize * SYSTEM_PAGE;
    let start = match address {
        Some(address) => sys::map_at(address, len, libc::PROT_NONE)?,
        None => sys::map_anywhere(len, libc::PROT_NONE)?,
    };
    // A huge page would keep 511 absent pages in memory. A kernel without them refuses the advice.
    // SAFETY: this advice discards nothing.
    let _ = unsafe { sys::advise(start, len, libc::MADV_NOHUGEPAGE) };
    Ok(Reservation(Span {
        start,
        pages,
        page_size: SYSTEM_PAGE,
    }))
}
