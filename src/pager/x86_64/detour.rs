//! Running one instruction as if an address that Linux will not map were somewhere else.
//!
//! Nothing is emulated. A copy of the instruction runs with a GS prefix, and GS, which Linux
//! programs do not use, has the distance as its base. A string instruction takes no such prefix, so
//! its registers are moved instead.

use super::context::Context;
use crate::sys::{self, Errno, SYSTEM_PAGE, check};
use libc::{REG_RDI, REG_RIP, REG_RSI};

const ARCH_SET_GS: usize = 0x1001;
const GS_PREFIX: u8 = 0x65;
/// The longest instruction, with the prefix.
const MAX_LEN: usize = 15;

pub struct Detour {
    /// The addresses below `end` are at `alias`.
    end: usize,
    alias: usize,
    code: usize,
    /// While the copy runs, where the instruction is.
    origin: Option<usize>,
    /// Whether RSI and RDI have been moved.
    moved: [bool; 2],
}

impl Detour {
    pub fn new(end: usize, alias: usize) -> Result<Self, Errno> {
        // SAFETY: the call takes two integers, and nothing else in the process relies on GS.
        check(unsafe { libc::syscall(libc::SYS_arch_prctl, ARCH_SET_GS, alias) } as i32)?;
        let code = sys::map_anywhere(SYSTEM_PAGE, libc::PROT_NONE)?;
        Ok(Self {
            end,
            alias,
            code,
            origin: None,
            moved: [false; 2],
        })
    }

    /// Readies the faulting instruction, which must then be single-stepped. Fails for one that
    /// cannot be moved.
    pub fn begin(&mut self, context: &mut Context) -> Result<(), Errno> {
        if let Some(op) = context.string_op() {
            let low = [op.source, op.destination]
                .map(|address| address.is_some_and(|address| address < self.end));
            self.moved = [0, 1].map(|index| self.moved[index] || low[index]);
            self.shift(context, low, self.alias);
            return Ok(());
        }
        if context.instruction() == self.code || context.jumps_through_memory() {
            return Err(Errno(libc::EINVAL));
        }
        // SAFETY: the page is ours. What follows the instruction is more code, or the data after
        // it.
        unsafe {
            sys::protect(self.code, SYSTEM_PAGE, libc::PROT_READ | libc::PROT_WRITE)?;
            (self.code as *mut u8).write(GS_PREFIX);
            core::ptr::copy_nonoverlapping(
                context.instruction() as *const u8,
                (self.code + 1) as *mut u8,
                MAX_LEN - 1,
            );
            sys::protect(self.code, SYSTEM_PAGE, libc::PROT_READ | libc::PROT_EXEC)?;
        }
        self.origin = Some(context.instruction());
        context.set(REG_RIP, self.code);
        Ok(())
    }

    /// After the step, whose end shows how long the instruction was.
    pub fn end(&mut self, context: &mut Context) {
        if let Some(origin) = self.origin {
            context.set(
                REG_RIP,
                origin + context.instruction().wrapping_sub(self.code + 1),
            );
        }
        self.shift(context, self.moved, self.alias.wrapping_neg());
        self.forget();
    }

    pub fn forget(&mut self) {
        (self.origin, self.moved) = (None, [false; 2]);
    }

    fn shift(&self, context: &mut Context, which: [bool; 2], by: usize) {
        for (register, _) in [REG_RSI, REG_RDI]
            .into_iter()
            .zip(which)
            .filter(|(_, moves)| *moves)
        {
            context.set(register, context.get(register).wrapping_add(by));
        }
    }
}
