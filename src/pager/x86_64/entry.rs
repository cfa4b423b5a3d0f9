//! How a signal gets from the kernel to Rust, and on to a stack of our own.

use crate::sys::{Errno, check};
use core::arch::{asm, naked_asm};
use core::ffi::{c_int, c_void};

/// How many different handlers of the host we can be in front of at once.
pub const SLOTS: usize = 16;

/// The code to which the entries pass a signal.
pub trait Receiver {
    /// The first three are the arguments of an SA_SIGINFO handler. `masked` says that the kernel
    /// called us itself, and so has blocked other signals. A handler in front need not have.
    extern "C" fn receive(
        signal: c_int,
        info: *mut libc::siginfo_t,
        context: *mut c_void,
        slot: usize,
        masked: bool,
    );
}

/// What the kernel calls. Each slot has an entry of its own, so a handler that chains to one tells
/// us which.
#[unsafe(naked)]
extern "C" fn entry<R: Receiver, const SLOT: usize>() {
    naked_asm!(
        ".cfi_startproc",
        "mov ecx, {slot}",
        // Only the kernel's own call of our action returns to our restorer.
        "lea r8, [rip + {restorer} + {padding}]",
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
        "call {receive}",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
        slot = const SLOT,
        restorer = sym sigaction_return,
        padding = const PADDING,
        receive = sym R::receive,
    )
}

/// The entry of each slot.
#[rustfmt::skip]
pub const fn entries<R: Receiver>() -> [extern "C" fn(); SLOTS] {
    [
        entry::<R, 0>, entry::<R, 1>, entry::<R, 2>, entry::<R, 3>,
        entry::<R, 4>, entry::<R, 5>, entry::<R, 6>, entry::<R, 7>,
        entry::<R, 8>, entry::<R, 9>, entry::<R, 10>, entry::<R, 11>,
        entry::<R, 12>, entry::<R, 13>, entry::<R, 14>, entry::<R, 15>,
    ]
}

/// An unwinder looks up the byte before a return address, so the restorer has one in front of it.
const PADDING: usize = 1;

/// The restorer: the code to which a handler returns, and which has the kernel resume the thread.
///
/// The stack pointer is then at the `ucontext_t`. The directives tell an unwinder, in DWARF, where
/// that holds each interrupted register. Unwinders that read no DWARF know a restorer by exactly
/// these instructions, and gdb also wants "sigaction" in its name.
#[unsafe(naked)]
extern "C" fn sigaction_return() {
    naked_asm!(
        ".cfi_startproc simple",
        ".cfi_signal_frame",
        // DW_CFA_def_cfa_expression: the interrupted stack pointer is the word at RSP + offset.
        // An offset takes two bytes, of seven bits each.
        ".cfi_escape 0x0f, 4, 0x77, ({rsp} & 0x7f) | 0x80, {rsp} >> 7, 0x06",
        // DWARF's numbers for R8 to R15, RDI, RSI, RBP, RBX, RDX, RAX, RCX, RSP and RIP, which is
        // the order in which the kernel saves them.
        ".set .Lsaved_at, {first}",
        ".irp number, 8, 9, 10, 11, 12, 13, 14, 15, 5, 4, 6, 3, 1, 0, 2, 7, 16",
        // DW_CFA_expression: this register is saved at RSP + offset.
        r".cfi_escape 0x10, \number, 3, 0x77, (.Lsaved_at & 0x7f) | 0x80, .Lsaved_at >> 7",
        ".set .Lsaved_at, .Lsaved_at + 8",
        ".endr",
        "nop",
        // mov rax, 15, which is the number of rt_sigreturn.
        ".byte 0x48, 0xc7, 0xc0, 0x0f, 0, 0, 0",
        "syscall",
        ".cfi_endproc",
        first = const SAVED_REGISTERS,
        rsp = const SAVED_REGISTERS + 8 * libc::REG_RSP as usize,
    )
}

const SAVED_REGISTERS: usize = core::mem::offset_of!(libc::ucontext_t, uc_mcontext);

/// A signal's action as the kernel lays it out.
#[repr(C)]
#[derive(Default)]
struct KernelAction {
    handler: usize,
    flags: u64,
    restorer: usize,
    mask: u64,
}

/// Gives our restorer to the action that was just installed through libc. If a sanitizer or a
/// preloaded library has put its own handler in the place of `entry`, the action is left alone.
pub fn use_own_restorer(signal: c_int, entry: usize) -> Result<(), Errno> {
    let sigaction = |new: *const KernelAction, old: *mut KernelAction| {
        let mask_size = size_of::<u64>();
        // SAFETY: each pointer is null or has room for the kernel's structure.
        let result = unsafe { libc::syscall(libc::SYS_rt_sigaction, signal, new, old, mask_size) };
        check(result as c_int).map(drop)
    };
    let mut action = KernelAction::default();
    sigaction(core::ptr::null(), &mut action)?;
    if action.handler != entry {
        return Ok(());
    }
    action.restorer = sigaction_return as *const () as usize + PADDING;
    sigaction(&action, core::ptr::null_mut())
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

/// Tells valgrind that this is a stack, which it would otherwise guess with a warning. Elsewhere it
/// does nothing.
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
