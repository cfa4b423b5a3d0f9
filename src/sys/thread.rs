//! Which thread and process this is, and pausing or signalling it.
//!
//! We do not ask libc. Unless a program links with `-pthread`, `pthread_self` returns 0 before
//! glibc 2.27. Before 2.25, `getpid` and `raise` use remembered ids, which are the parent's in a
//! child that was not made by `fork`.

use super::errno::{Errno, check};
use core::arch::asm;
use core::ffi::c_int;
use core::time::Duration;

/// Names this thread, and is never 0. The thread that forks keeps its name in the child.
#[inline]
pub fn this_thread() -> usize {
    let address;
    // SAFETY: the x86-64 ABI has FS point to a block of the thread's own, whose first word is the
    // block's address. libc sets it up before any of our code runs.
    unsafe {
        asm!("mov {}, fs:[0]", out(reg) address, options(nostack, readonly, preserves_flags))
    };
    address
}

pub fn process_id() -> libc::pid_t {
    // SAFETY: `getpid` has no preconditions and cannot fail.
    unsafe { libc::syscall(libc::SYS_getpid) as libc::pid_t }
}

fn thread_id() -> libc::pid_t {
    // SAFETY: `gettid` has no preconditions and cannot fail.
    unsafe { libc::syscall(libc::SYS_gettid) as libc::pid_t }
}

/// Whether this is the thread with which the process began.
pub fn is_main_thread() -> bool {
    thread_id() == process_id()
}

/// Sleeps, unless a signal cuts that short. Unlike libc's call, this is no cancellation point.
pub fn pause_for(time: Duration) {
    let time = libc::timespec {
        tv_sec: time.as_secs() as i64,
        tv_nsec: time.subsec_nanos().into(),
    };
    let no_remainder = core::ptr::null_mut::<libc::timespec>();
    // SAFETY: the time is valid, so the only error is EINTR, which needs nothing done.
    unsafe { libc::syscall(libc::SYS_nanosleep, &raw const time, no_remainder) };
}

/// Sends a signal to this thread.
pub fn raise(signal: c_int) -> Result<(), Errno> {
    // SAFETY: `tgkill` takes only integers.
    let result = unsafe { libc::syscall(libc::SYS_tgkill, process_id(), thread_id(), signal) };
    check(result as c_int).map(drop)
}
