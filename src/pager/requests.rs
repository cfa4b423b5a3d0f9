//! What the interfaces ask of the pager, and what it does as the program starts and ends.

use super::error::Error;
use super::handler::{on_fault, on_trap};
use super::lock::{self, Lock};
use super::region::{Backing, Region, Spec};
use super::regions::Handle;
use super::signals::{SEGV, TRAP};
use super::span::Span;
use super::state::State;
use super::strays::{Catcher, Strays};
use super::x86_64::Detour;
use super::{fork, stack};
use crate::engine::Page;
use crate::sys::{self, Errno};

impl Lock {
    /// Starts managing a region, with every page absent.
    ///
    /// # Safety
    /// Host memory is the caller's to have protected, and stays mapped while it is touched.
    pub unsafe fn create(&self, spec: &Spec) -> Result<Handle, Error> {
        fork::watch().map_err(Error::Fork)?;
        self.state(|state| {
            // SAFETY: the caller's promise.
            let created = unsafe { create(state, spec) };
            state.return_segv_if_idle();
            created
        })
    }

    /// Gives host memory back as it was, or unmaps our own. The last region takes the handler too.
    pub fn destroy(&self, handle: Handle) {
        self.state(|state| {
            if let Some(region) = state.regions.remove(handle) {
                state.instructions.forget_span(region.span);
                state.last_destroyed = Some(region.span);
                drop(region);
                state.return_segv_if_idle();
            }
        });
    }

    /// Lends out a region. `work` must not run host code or touch managed memory.
    pub fn region<T>(
        &self,
        handle: Handle,
        work: impl FnOnce(&mut Region) -> T,
    ) -> Result<T, Error> {
        self.state(|state| {
            state
                .regions
                .get(handle)
                .map(work)
                .ok_or(Error::NoSuchRegion)
        })
    }

    /// Pins every page that the bytes touch, as a write to each would load it. Pins are counted.
    pub fn pin(&self, handle: Handle, address: usize, len: usize) -> Result<(), Error> {
        if self.nested() {
            return Err(Error::InCallback);
        }
        let pages = self.region(handle, |region| region.pages_to_pin(address, len))??;
        for page in pages.clone() {
            let (event, hooks, spare) = self.region(handle, |region| {
                let event = region.pin(Page(page));
                (event, region.hooks, region.keep_spare_mappings())
            })?;
            if let Some(event) = event {
                hooks.announce(&event);
            }
            if spare.is_err() {
                let pinned = (pages.start..=page).map(Page);
                self.region(handle, |region| pinned.for_each(|page| region.unpin(page)))?;
                return spare;
            }
        }
        Ok(())
    }

    /// Undoes one `pin` of each page, or does nothing if one of them is not pinned.
    pub fn unpin(&self, handle: Handle, address: usize, len: usize) -> Result<(), Error> {
        if self.nested() {
            return Err(Error::InCallback);
        }
        self.region(handle, |region| region.unpin_bytes(address, len))?
    }

    /// Offers every fault outside the regions to `catcher` from now on. The addresses below `end`
    /// are at `alias`.
    pub fn catch_strays(&self, catcher: Catcher, end: usize, alias: usize) -> Result<(), Error> {
        let detour = Detour::new(end, alias).map_err(Error::Detour)?;
        self.state(|state| state.strays = Some(Strays::new(catcher, detour)));
        stack::prepare().map_err(Error::Handler)?;
        SEGV.install(on_fault, libc::SA_ONSTACK)
            .map_err(Error::Handler)?;
        TRAP.install(on_trap, libc::SA_ONSTACK)
            .map_err(Error::Handler)
    }
}

/// # Safety
/// As for [`Lock::create`].
unsafe fn create(state: &mut State, spec: &Spec) -> Result<Handle, Error> {
    if let Backing::Host { start, page_size } = spec.backing {
        let span = Span {
            start,
            pages: spec.pages,
            page_size,
        };
        if state
            .regions
            .iter()
            .any(|region| region.span.overlaps(&span))
        {
            return Err(Error::Overlap);
        }
        // This comes before we map anything, since our own tables could land in the hole.
        if sys::has_hole(start, span.len()) {
            return Err(Error::Protect(Errno(libc::ENOMEM)));
        }
    }
    sys::before_stopping(lock::leave_to_parent);
    stack::prepare().map_err(Error::Handler)?;
    SEGV.install(on_fault, 0).map_err(Error::Handler)?;
    state.regions.add(|| {
        // SAFETY: the handler is installed, and finds the region once we release the lock.
        let mut region = unsafe { Region::new(spec) }?;
        // It has missed our handler for the forks that are in progress.
        for _ in 0..state.forks {
            region.before_fork();
        }
        Ok(region)
    })
}

#[unsafe(no_mangle)]
extern "C" fn pagelab_at_start() {
    stack::reserve();
    // A handler that is registered in the middle of a fork may miss it, so this is done early. If
    // it fails, the first region tries again and can say why.
    let _ = fork::watch();
}

/// The leak check runs where no signal can be handled, so the host's own memory must be readable.
#[unsafe(no_mangle)]
extern "C" fn pagelab_before_leak_check() {
    let lock = Lock::take();
    while let Some(handle) = lock.state(|state| state.regions.in_host_memory()) {
        lock.destroy(handle);
    }
}
