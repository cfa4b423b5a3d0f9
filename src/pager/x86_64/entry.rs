//! How a signal gets from the kernel to Rust, and on to a stack of our own.

use crate::pager::signals::{SLOTS, dispatch};
use crate::sys::{Errno, check};
use core::arch::{asm, naked_asm};
use core::ffi::{c_int, c_void};

/// What the kernel calls. Each slot has an entry of its own, so a handler that chains to one tells us which.
#[unsafe(naked)]
extern "C" fn entry<const SLOT: usize>() {
    naked_asm!(
        ".cfi_startproc",
        "mov ecx, {slot}",
        // Only an action that `sign` has marked returns through our restorer, so only then is the mask ours.
        "lea r8, [rip + {restorer}]",
        "cmp r8, [rsp]",
        "sete r8b",
        "movzx r8d, r8b",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        // QEMU before version 10 enters a handler 8 bytes off.
        "and rsp, -16",
        "call {dispatch}",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
        slot = const SLOT,
        restorer = sym sigaction_return,
        dispatch = sym dispatch,
    )
}

#[rustfmt::skip]
pub static ENTRIES: [extern "C" fn(); SLOTS] = [
    entry::<0>, entry::<1>, entry::<2>, entry::<3>, entry::<4>, entry::<5>, entry::<6>, entry::<7>,
    entry::<8>, entry::<9>, entry::<10>, entry::<11>, entry::<12>, entry::<13>, entry::<14>, entry::<15>,
];

/// `rt_sigreturn`. Unwinders know a signal frame by exactly these bytes, and gdb also wants "sigaction" in the name.
#[unsafe(naked)]
extern "C" fn sigaction_return() {
    naked_asm!(".byte 0x48, 0xc7, 0xc0, 0x0f, 0, 0, 0", "syscall")
}

/// Gives the action that was just installed through libc our restorer. If a sanitizer or a preloaded library
/// has put its own handler in our place, the action is left alone.
pub fn sign(signal: c_int, entry: usize) -> Result<(), Errno> {
    // The kernel's layout: handler, flags, restorer and mask.
    let mut action = [0_usize; 4];
    let call = |new: *const usize, old: *mut usize| {
        // SAFETY: each pointer is null or has room for the kernel's structure.
        check(
            unsafe { libc::syscall(libc::SYS_rt_sigaction, signal, new, old, size_of::<u64>()) }
                as c_int,
        )
        .map(drop)
    };
    call(core::ptr::null(), action.as_mut_ptr())?;
    action[2] = sigaction_return as *const () as usize;
    if action[0] == entry {
        call(action.as_ptr(), core::ptr::null_mut())
    } else {
        Ok(())
    }
}

/// Calls `function` with `data` on the stack that ends at `top`.
///
/// # Safety
/// That stack is aligned to 16 bytes, large enough, and not in use.
#[unsafe(naked)]
pub unsafe extern "C" fn call_on_stack(
    data: *mut c_void,
    function: extern "C" fn(*mut c_void),
    top: usize,
) {
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "mov rsp, rdx",
        "call rsi",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
    )
}

/// Tells valgrind that this is a stack, which it would otherwise guess with a warning. Elsewhere it does nothing.
pub fn announce_stack(start: usize, end: usize) {
    const STACK_REGISTER: usize = 0x1501;
    let request = [STACK_REGISTER, start, end, 0, 0, 0];
    // SAFETY: the rotations add up to two full turns, and valgrind only reads the request.
    unsafe {
        asm!(
            "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
            in("rax") request.as_ptr(), inout("rdx") 0_usize => _, out("rdi") _, options(nostack),
        )
    };
}
