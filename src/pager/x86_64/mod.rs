//! All that the pager knows of x86-64.

mod context;
mod detour;
mod entry;
mod evident;
mod registers;

pub use context::{Context, StringOp};
pub use detour::Detour;
pub use entry::{Receiver, SLOTS, announce_stack, call_on_stack, entries, use_own_restorer};
pub use registers::Registers;

/// Writes a byte without changing it, even if another thread writes it meanwhile.
///
/// # Safety
/// The byte is writable.
pub unsafe fn touch(address: usize) {
    // SAFETY: the caller's promise. The compiler would turn an atomic "or 0" into a load.
    unsafe { core::arch::asm!("lock or byte ptr [{}], 0", in(reg) address, options(nostack)) };
}
