//! Telling a read from a write where the kernel does not, as under gVisor.
//!
//! The page is held open for reading alone, and the instruction runs for a single step. If it
//! faults on that page again, it writes. If it gets any further, it reads. Its registers are then
//! put back, and the first fault is served as if the kernel had told us. So the log is the same as
//! on any other kernel, also when serving the fault closes another page that the instruction needs.
//!
//! A trial is an ordinary step of `instruction.rs`, so it can come in the middle of one.

use super::regions::Regions;
use super::x86_64::{Context, Registers};
use crate::engine::{Access, Protection};
use crate::sys::{SYSTEM_PAGE, stop};

pub struct Trial {
    /// Where the first fault was.
    pub address: usize,
    before: Registers,
}

impl Trial {
    /// The page is held open, and the step has been asked for.
    pub fn new(address: usize, context: &Context) -> Self {
        let before = Registers::of(context)
            .unwrap_or_else(|errno| stop(format_args!("no memory to save registers: {errno}")))
            .unwrap_or_else(|| refuse_kernel());
        Self { address, before }
    }

    /// The step has ended with its trap.
    pub fn finished(&self, context: &mut Context) -> Access {
        self.before.put_back(context);
        Access::Read
    }

    /// The thread has faulted at `address`. `None` if it is no longer in the trial, as when the
    /// instruction raised a signal whose handler jumped away.
    ///
    /// A store that spans two pages is taken for a read if another thread closes its first page
    /// just now. The write then follows as an event of its own.
    pub fn faulted(&self, address: usize, context: &mut Context) -> Option<Access> {
        if !context.single_step() || context.instruction() != self.before.instruction() {
            return None;
        }
        self.before.put_back(context);
        let same_page = address / SYSTEM_PAGE == self.address / SYSTEM_PAGE;
        Some(Access::write_if(same_page))
    }
}

/// Opens a closed page with its real contents, which other threads may see. The caller holds it.
pub fn open_for_reading(address: usize, regions: &mut Regions) {
    if let Some((region, page)) = regions.page_at(address)
        && region.protection(page) == Protection::None
    {
        region.set_protection(page, Protection::Read);
    }
}

/// For a fault that cannot be put on trial.
#[cold]
pub fn refuse_kernel() -> ! {
    stop(format_args!(
        "this kernel, like gVisor's, does not say whether a fault was a read or a write, which \
         this program needs; use Linux itself, a virtual machine or WSL2"
    ))
}
