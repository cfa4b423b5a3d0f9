//! Telling a read from a write where the kernel does not, as under gVisor.
//!
//! The page is held open for reading alone, and the instruction runs for a single step. If it
//! faults on that page again, it writes. If it gets any further, it reads, and its registers are
//! put back. The first fault is then served as if the kernel had told us. So the log is the same as
//! on any other kernel, also when serving the fault closes another page that the instruction needs.
//!
//! A trial is an ordinary step of `instruction.rs`, so it can come in the middle of one.
//! A fault that has an error code never comes this way, nor does one whose opcode settles the
//! matter (`x86_64/evident.rs`).
//!
//! A trial can be upset in two rare ways, neither of which loses data. If another thread closes the
//! first page of a store that spans two, the second is logged as read and then written. And if the
//! instruction raises a floating-point exception whose handler jumps away, reads of its page are
//! missed until that thread's next fault.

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

    /// The instruction has got past the page, so it reads. `None` if another thread has made the
    /// page writable meanwhile: the access needs no event then, and may be a store, which must not
    /// be done again. A held page never becomes less open, so looking now is enough.
    pub fn passed(&self, context: &mut Context, regions: &mut Regions) -> Option<Access> {
        let (region, page) = regions.page_at(self.address)?;
        if region.protection(page).allows(Access::Write) {
            return None;
        }
        self.before.put_back(context);
        Some(Access::Read)
    }

    /// As `passed`, when the step ends with a fault at `address`. It is also `None` if the thread
    /// has left the trial, because the instruction raised a signal whose handler jumped away.
    pub fn faulted(
        &self,
        address: usize,
        context: &mut Context,
        regions: &mut Regions,
    ) -> Option<Access> {
        if !context.single_step() || context.instruction() != self.before.instruction() {
            return None;
        }
        if address / SYSTEM_PAGE == self.address / SYSTEM_PAGE {
            return Some(Access::Write);
        }
        self.passed(context, regions)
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
