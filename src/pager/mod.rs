//! The live pager: drives the engine from real faults, and owns the handler, protections and swap.
//!
//! Everything goes through a [`Lock`]. The fault path allocates nothing and calls only
//! async-signal-safe functions and bare system calls.

mod budget;
mod cache;
mod error;
mod fork;
mod handler;
mod host;
mod instruction;
mod lock;
mod original;
mod pin;
mod region;
mod signals;
mod span;
mod stack;
mod strays;
mod swap;
mod timer;
mod x86_64;

pub use cache::prot_bits;
pub use error::Error;
pub use host::in_shared_object;
pub use lock::Lock;
pub use region::{Backing, Event, Hooks, Region, Spec};
pub use span::Span;
pub use strays::{Catcher, Remedy, Stray};
pub use swap::default_directory;

use crate::engine::Page;
use instruction::Instructions;
use signals::Borrowed;
use x86_64 as arch;

const MAX_REGIONS: usize = 64;

static SEGV: Borrowed = Borrowed::new(libc::SIGSEGV);
static TRAP: Borrowed = Borrowed::new(libc::SIGTRAP);

/// Names a region. Handles are never zero and never reused, so a stale one is recognised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handle(pub usize);

struct Regions([Option<(Handle, Region)>; MAX_REGIONS]);

impl Regions {
    fn iter(&mut self) -> impl Iterator<Item = &mut Region> {
        self.0.iter_mut().flatten().map(|(_, region)| region)
    }

    fn page_at(&mut self, address: usize) -> Option<(&mut Region, Page)> {
        let region = self.iter().find(|region| region.span.contains(address))?;
        let (page, _) = region.span.locate(address);
        Some((region, page))
    }

    fn in_host_memory(&self) -> Option<Handle> {
        self.0
            .iter()
            .flatten()
            .find(|(_, region)| region.swap.is_none())
            .map(|(handle, _)| *handle)
    }

    fn slot_of(&mut self, handle: Option<Handle>) -> Option<&mut Option<(Handle, Region)>> {
        self.0
            .iter_mut()
            .find(|slot| slot.as_ref().map(|(handle, _)| *handle) == handle)
    }
}

struct State {
    regions: Regions,
    instructions: Instructions,
    strays: Option<strays::Strays>,
    timer: Option<timer::Timer>,
    last_handle: usize,
    last_destroyed: Option<Span>,
}

impl State {
    const fn new() -> Self {
        Self {
            regions: Regions([const { None }; MAX_REGIONS]),
            instructions: Instructions::new(),
            strays: None,
            timer: None,
            last_handle: 0,
            last_destroyed: None,
        }
    }

    fn idle(&mut self) -> bool {
        self.strays.is_none() && self.regions.iter().next().is_none()
    }

    /// # Safety
    /// As for [`Lock::create`].
    unsafe fn create(&mut self, spec: &Spec) -> Result<Handle, Error> {
        if let Backing::Host { start, page_size } = spec.backing
            && self.regions.iter().any(|region| {
                region.span.overlaps(&Span {
                    start,
                    pages: spec.pages,
                    page_size,
                })
            })
        {
            return Err(Error::Overlap);
        }
        fork::watch()
            .and_then(|()| stack::prepare())
            .and_then(|()| SEGV.install(0))
            .map_err(Error::Handler)?;
        let slot = self.regions.slot_of(None).ok_or(Error::TooManyRegions)?;
        self.last_handle += 1;
        // SAFETY: the handler is installed, and finds the region once we release the lock.
        *slot = Some((Handle(self.last_handle), unsafe { Region::new(spec) }?));
        Ok(Handle(self.last_handle))
    }

    fn return_signal_if_idle(&mut self) {
        if self.idle()
            && let Err(errno) = SEGV.restore()
        {
            crate::sys::complain(format_args!(
                "pagelab: cannot restore the earlier SIGSEGV handler: {errno}"
            ));
        }
    }
}

impl Lock {
    /// Starts managing a region, with every page absent.
    ///
    /// # Safety
    /// Host memory is the caller's to have protected, and stays mapped while it is touched.
    pub unsafe fn create(&self, spec: &Spec) -> Result<Handle, Error> {
        // SAFETY: the caller's promise.
        self.state(|state| {
            unsafe { state.create(spec) }.inspect_err(|_| state.return_signal_if_idle())
        })
    }

    /// Gives host memory back as it was, or unmaps our own. The last region takes the handler with it.
    pub fn destroy(&self, handle: Handle) {
        self.state(|state| {
            if let Some((_, region)) = state.regions.slot_of(Some(handle)).and_then(Option::take) {
                state.instructions.forget_span(region.span);
                state.last_destroyed = Some(region.span);
                drop(region);
                state.return_signal_if_idle();
            }
        });
    }

    /// Lends out a region. `work` must not run host code or touch managed memory.
    pub fn region<T>(
        &self,
        handle: Handle,
        work: impl FnOnce(&mut Region) -> T,
    ) -> Result<T, Error> {
        self.state(|state| match state.regions.slot_of(Some(handle)) {
            Some(Some((_, region))) => Ok(work(region)),
            _ => Err(Error::NoSuchRegion),
        })
    }
}
