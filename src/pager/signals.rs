//! Borrowing a signal from the host, and passing on the ones that are not ours.

use super::arch::Context;
use crate::sys::{Errno, check, stop};
use core::cell::UnsafeCell;
use core::ffi::{c_int, c_void};
use core::mem::{transmute, zeroed};
use core::ptr::{self, null, null_mut};
use libc::{sigaction, siginfo_t, sigset_t};

pub type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

/// A set of signals as the kernel keeps it, which is the first word of libc's `sigset_t`.
#[derive(Clone, Copy)]
pub struct Mask(pub u64);

impl Mask {
    /// Blocking a signal that an instruction raises does not delay it: the kernel kills the process.
    pub const ALL_BUT_FAULTS: Self =
        Self(!(bit(libc::SIGSEGV) | bit(libc::SIGTRAP) | bit(libc::SIGBUS) | bit(libc::SIGFPE) | bit(libc::SIGILL)));

    fn of(set: &sigset_t) -> Self {
        // SAFETY: a `sigset_t` is an array of words.
        Self(unsafe { ptr::from_ref(set).cast::<u64>().read() })
    }

    pub fn to_set(self) -> sigset_t {
        // SAFETY: a `sigset_t` is an array of words, and zeros are the empty set.
        unsafe {
            let mut set: sigset_t = zeroed();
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
    let mut earlier = Mask(0).to_set();
    // SAFETY: both sets are valid. On Linux `sigprocmask` acts on the calling thread, and unlike
    // `pthread_sigmask` it needs no libpthread on older systems.
    if let Err(errno) = check(unsafe { libc::sigprocmask(libc::SIG_SETMASK, &mask.to_set(), &mut earlier) }) {
        stop(format_args!("sigprocmask: {errno}"));
    }
    Mask::of(&earlier)
}

/// A signal that we handle for a while, and what the host had set for it.
pub struct Borrowed {
    signal: c_int,
    handler: Handler,
    earlier: UnsafeCell<sigaction>,
}

// SAFETY: `earlier` is filled in under the pager's lock, before the handler that reads it is set.
unsafe impl Sync for Borrowed {}

impl Borrowed {
    pub const fn new(signal: c_int, handler: Handler) -> Self {
        // SAFETY: zeros are SIG_DFL with no flags.
        Self { signal, handler, earlier: UnsafeCell::new(unsafe { zeroed() }) }
    }

    fn current(&self) -> Result<sigaction, Errno> {
        // SAFETY: zeros are a valid `sigaction`, and the call only fills it in.
        unsafe {
            let mut action = zeroed();
            check(libc::sigaction(self.signal, null(), &mut action)).map(|_| action)
        }
    }

    fn set(&self, action: &sigaction) -> Result<(), Errno> {
        // SAFETY: every action that we set is our own or one that the kernel gave us.
        check(unsafe { libc::sigaction(self.signal, action, null_mut()) }).map(drop)
    }

    /// Installs our handler unless it is there already. `extra_flags` are added to our own.
    pub fn install(&self, extra_flags: c_int) -> Result<(), Errno> {
        let mut action = self.current()?;
        if action.sa_sigaction != self.handler as usize {
            // SAFETY: see `impl Sync`.
            unsafe { *self.earlier.get() = action };
        }
        action.sa_sigaction = self.handler as usize;
        // Another handler that touched the region would wait for a lock that its own thread holds.
        action.sa_mask = Mask::ALL_BUT_FAULTS.to_set();
        action.sa_flags = libc::SA_SIGINFO // for the address and the registers
            | libc::SA_NODEFER // so that a callback's own fault gets a message, not a silent kill
            // A host that catches stack overflows needs its alternate stack. Otherwise we keep off
            // it, because callbacks would find it small. SA_RESTART matters for signals from `kill`.
            | action.sa_flags & (libc::SA_ONSTACK | libc::SA_RESTART)
            | extra_flags;
        self.set(&action)
    }

    /// Puts back the earlier action, unless the host has replaced ours since.
    pub fn restore(&self) -> Result<(), Errno> {
        if self.current()?.sa_sigaction != self.handler as usize {
            return Ok(());
        }
        // SAFETY: see `impl Sync`.
        self.set(unsafe { &*self.earlier.get() })
    }

    /// Throws away an instance that is pending, which ignoring a signal does, and then restores.
    pub fn discard_and_restore(&self) -> Result<(), Errno> {
        let current = self.current()?;
        self.set(&sigaction { sa_sigaction: libc::SIG_IGN, ..current })?;
        self.set(&current)?;
        self.restore()
    }

    /// Does with a signal what would have been done without us.
    pub fn forward(&self, info: &mut siginfo_t, context: &mut Context) {
        // SAFETY: see `impl Sync`.
        let earlier = unsafe { *self.earlier.get() };
        let sent = info.si_code <= 0;
        match earlier.sa_sigaction {
            libc::SIG_IGN if sent => {}
            // A fault comes again when its instruction is retried, with the right address for a core
            // file. A trap or a sent signal does not.
            libc::SIG_DFL | libc::SIG_IGN => self.die(sent || self.signal != libc::SIGSEGV),
            address => {
                if earlier.sa_flags & libc::SA_RESETHAND != 0 {
                    // SAFETY: one aligned word changes, as it would in the kernel.
                    unsafe { (*self.earlier.get()).sa_sigaction = libc::SIG_DFL };
                }
                let deferred = if earlier.sa_flags & libc::SA_NODEFER == 0 { bit(self.signal) } else { 0 };
                swap_mask(Mask(context.mask().0 | Mask::of(&earlier.sa_mask).0 | deferred));
                // SAFETY: the host gave this address as a handler. On x86-64 one that takes only the
                // signal's number ignores the other two registers.
                let handler = unsafe { transmute::<usize, Handler>(address) };
                handler(self.signal, info, context.as_raw());
            }
        }
    }

    fn die(&self, raise: bool) {
        // SAFETY: zeros are SIG_DFL with no flags.
        let mut result = self.set(&unsafe { zeroed() });
        if raise {
            // SAFETY: `raise` has no preconditions and is async-signal-safe.
            result = result.and_then(|()| check(unsafe { libc::raise(self.signal) }).map(drop));
        }
        if let Err(errno) = result {
            stop(format_args!("cannot pass on signal {}: {errno}", self.signal));
        }
    }
}
