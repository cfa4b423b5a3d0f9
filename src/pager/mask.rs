//! Which signals a thread has blocked.

use crate::sys::{check, stop};
use core::ffi::c_int;
use core::ptr;
use libc::sigset_t;

/// A set of signals as the kernel keeps it, which is the first word of libc's `sigset_t`.
#[derive(Clone, Copy)]
pub struct Mask(pub u64);

impl Mask {
    /// Blocking a signal that an instruction raises does not delay it: Linux kills the process.
    pub const ALL_BUT_FAULTS: Self = Self(u64::MAX)
        .without(libc::SIGSEGV)
        .without(libc::SIGTRAP)
        .without(libc::SIGBUS)
        .without(libc::SIGFPE)
        .without(libc::SIGILL);

    pub fn of(set: &sigset_t) -> Self {
        // SAFETY: a `sigset_t` is an array of words.
        Self(unsafe { ptr::from_ref(set).cast::<u64>().read() })
    }

    pub const fn with(self, signal: c_int) -> Self {
        Self(self.0 | bit(signal))
    }

    pub const fn without(self, signal: c_int) -> Self {
        Self(self.0 & !bit(signal))
    }

    pub fn to_set(self) -> sigset_t {
        // SAFETY: a `sigset_t` is an array of words, and zeros are the empty set.
        unsafe {
            let mut set: sigset_t = core::mem::zeroed();
            ptr::from_mut(&mut set).cast::<u64>().write(self.0);
            set
        }
    }
}

const fn bit(signal: c_int) -> u64 {
    1 << (signal - 1)
}

/// Sets this thread's signal mask and returns the one before.
pub fn swap_mask(mask: Mask) -> Mask {
    let mut earlier = 0_u64;
    // libc's function would leave unblocked the signal by which it cancels threads.
    // SAFETY: both sets are valid.
    let result = unsafe {
        libc::syscall(
            libc::SYS_rt_sigprocmask,
            libc::SIG_SETMASK,
            &raw const mask.0,
            &raw mut earlier,
            size_of::<u64>(),
        )
    };
    if let Err(errno) = check(result as c_int) {
        stop(format_args!("sigprocmask: {errno}"));
    }
    Mask(earlier)
}
