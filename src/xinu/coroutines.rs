//! A stack and saved registers for each process. Every switch goes through the null process.

use super::{NPROC, NULL_PROCESS, Pid};
use crate::sys::{self, Errno, check, stop};
use core::cell::UnsafeCell;
use core::ffi::{c_long, c_void};
use core::mem::{transmute, zeroed};

pub const MAX_ARGUMENTS: usize = 16;
/// Programs ask for far less than their code needs on x86-64, so every process gets what Linux
/// gives.
pub const STACK: usize = 8 << 20;
/// Wide enough that a large array in one call does not step over it.
const GUARD: usize = 1 << 20;
const HANDLER_STACK: usize = 256 << 10;

/// A function, and the words to call it with.
#[derive(Clone, Copy)]
pub struct Entry {
    function: usize,
    arguments: [c_long; MAX_ARGUMENTS],
}

impl Entry {
    /// # Safety
    /// `function` is a C function that takes some leading part of `arguments`, as ints or pointers.
    pub unsafe fn new(function: usize, arguments: [c_long; MAX_ARGUMENTS]) -> Self {
        Self {
            function,
            arguments,
        }
    }
}

struct Coroutine {
    registers: libc::ucontext_t,
    entry: Entry,
    /// It outlives its process, as others may still point into it, and serves the next with that
    /// pid.
    stack: usize,
}

/// A `ucontext_t` points into itself, so these never move.
struct Coroutines(UnsafeCell<[Coroutine; NPROC]>);

// SAFETY: a Xinu program has one thread.
unsafe impl Sync for Coroutines {}

// SAFETY: every field is an integer or a raw pointer.
static ALL: Coroutines = Coroutines(UnsafeCell::new(unsafe { zeroed() }));

fn of(pid: Pid) -> *mut Coroutine {
    // SAFETY: the index is checked, and no reference is made.
    unsafe { &raw mut (*ALL.0.get())[pid.0] }
}

fn map_stack(len: usize) -> Result<usize, Errno> {
    let start = sys::map_anywhere(GUARD + len, libc::PROT_NONE)? + GUARD;
    // SAFETY: we have just mapped it.
    unsafe { sys::protect(start, len, libc::PROT_READ | libc::PROT_WRITE) }.map(|()| start)
}

/// A process that overflows its stack has no room left for the handler that kills it.
pub fn give_handlers_a_stack() -> Result<(), Errno> {
    let stack = libc::stack_t {
        ss_sp: map_stack(HANDLER_STACK)? as *mut c_void,
        ss_flags: 0,
        ss_size: HANDLER_STACK,
    };
    // SAFETY: the memory is ours for good.
    check(unsafe { libc::sigaltstack(&stack, core::ptr::null_mut()) }).map(drop)
}

/// Faults now if the stack does not have `len` bytes left.
pub fn probe_stack(len: usize) {
    // SAFETY: this only reads, either our own stack or its guard, whose fault is handled.
    unsafe {
        core::arch::asm!("cmp byte ptr [rsp + {}], 0", in(reg) len.wrapping_neg(), options(readonly))
    };
}

/// Readies a pid that no living process has to start at `entry`.
pub fn prepare(pid: Pid, entry: Entry) -> Result<(), Errno> {
    // SAFETY: nothing is running on this coroutine, so nothing else refers to it.
    let coroutine = unsafe { &mut *of(pid) };
    if coroutine.stack == 0 {
        coroutine.stack = map_stack(STACK)?;
    }
    coroutine.entry = entry;
    // SAFETY: the context is filled in and given a stack before it is made. `makecontext` replaces
    // the place that `getcontext` saved, so that call returns only once.
    unsafe {
        check(libc::getcontext(&mut coroutine.registers))?;
        coroutine.registers.uc_stack = libc::stack_t {
            ss_sp: coroutine.stack as *mut c_void,
            ss_flags: 0,
            ss_size: STACK,
        };
        libc::makecontext(&mut coroutine.registers, start, 0);
    }
    Ok(())
}

extern "C" fn start() {
    type Function = unsafe extern "C" fn(c_long, ...);
    let pid = super::kernel(|kernel| kernel.scheduler.current());
    // SAFETY: the promise of `Entry::new`. On x86-64 a function ignores arguments that it does not
    // take.
    unsafe {
        let Entry {
            function,
            arguments: [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p],
        } = (*of(pid)).entry;
        transmute::<usize, Function>(function)(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
    }
    super::exit_process()
}

fn switch(from: Pid, to: Pid) {
    // SAFETY: `from` is running, and `to` was prepared or has switched away. The kernel is not
    // borrowed. The signal mask goes with the context, so a process may also leave from the fault
    // handler, for good.
    let result = unsafe {
        libc::swapcontext(
            &raw mut (*of(from)).registers,
            &raw const (*of(to)).registers,
        )
    };
    if let Err(errno) = check(result) {
        stop(format_args!("swapcontext: {errno}"));
    }
}

/// Runs a process, from the null process, until it leaves.
pub fn enter(pid: Pid) {
    switch(NULL_PROCESS, pid);
}

pub fn leave(pid: Pid) {
    switch(pid, NULL_PROCESS);
}
