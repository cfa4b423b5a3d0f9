//! Borrowing a signal from the host, and passing on the ones that are not ours.

use super::arch::{self, Context};
use super::{SEGV, TRAP, handler, timer};
use crate::sys::{Errno, check, stop};
use core::cell::UnsafeCell;
use core::ffi::{c_int, c_void};
use core::mem::{transmute, zeroed};
use core::ptr::{self, null, null_mut};
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;
use libc::{sigaction, siginfo_t, sigset_t};

type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

/// How many different handlers of the host we can be in front of at once.
pub const SLOTS: usize = 16;

/// Every signal of ours comes here, by way of its slot's entry. The stack may be small, and `masked` says
/// whether the kernel has blocked other signals for us, which a handler in front need not have done.
pub extern "C" fn dispatch(
    signal: c_int,
    info: *mut siginfo_t,
    context: *mut c_void,
    slot: usize,
    masked: bool,
) {
    let errno = Errno::last();
    // SAFETY: these are the arguments of an SA_SIGINFO handler.
    let (info, mut context) = unsafe { (&mut *info, Context::new(context)) };
    let foreign = match signal {
        libc::SIGALRM => {
            timer::on_alarm(&context, masked);
            None
        }
        libc::SIGTRAP => (!handler::on_trap(info, &mut context, masked)).then_some(&TRAP),
        _ => (!handler::on_fault(info, &mut context, masked)).then_some(&SEGV),
    };
    errno.restore();
    if let Some(borrowed) = foreign {
        borrowed.forward(slot, info, &mut context);
    }
}

/// A set of signals as the kernel keeps it, which is the first word of libc's `sigset_t`.
#[derive(Clone, Copy)]
pub struct Mask(pub u64);

impl Mask {
    /// Blocking a signal that an instruction raises does not delay it: the kernel kills the process.
    pub const ALL_BUT_FAULTS: Self = Self(
        !(bit(libc::SIGSEGV)
            | bit(libc::SIGTRAP)
            | bit(libc::SIGBUS)
            | bit(libc::SIGFPE)
            | bit(libc::SIGILL)),
    );

    fn of(set: &sigset_t) -> Self {
        // SAFETY: a `sigset_t` is an array of words.
        Self(unsafe { ptr::from_ref(set).cast::<u64>().read() })
    }

    pub fn without(self, signal: c_int) -> Self {
        Self(self.0 & !bit(signal))
    }

    fn to_set(self) -> sigset_t {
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
    let mut earlier = 0_u64;
    // SAFETY: both sets are valid. libc's function would leave its own signal for cancellation unblocked.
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

/// A signal that we handle for a while, and what the host had set for it.
///
/// The host may put a handler in front of ours, which may or may not chain to it. We cannot tell, so a new region
/// goes in front again, with another slot. Each slot forwards to what it displaced, so the chain has no loop.
pub struct Borrowed {
    signal: c_int,
    earlier: UnsafeCell<[sigaction; SLOTS]>,
    /// One bit for each slot whose entry may be in the chain.
    used: AtomicU32,
}

// SAFETY: a slot of `earlier` is filled in under the pager's lock, before the entry that reads it is set.
unsafe impl Sync for Borrowed {}

fn slot_of(action: &sigaction) -> Option<usize> {
    arch::ENTRIES
        .iter()
        .position(|&entry| entry as usize == action.sa_sigaction)
}

impl Borrowed {
    pub const fn new(signal: c_int) -> Self {
        // SAFETY: zeros are SIG_DFL with no flags.
        Self {
            signal,
            earlier: UnsafeCell::new(unsafe { zeroed() }),
            used: AtomicU32::new(0),
        }
    }

    fn earlier(&self, slot: usize) -> *mut sigaction {
        self.earlier
            .get()
            .cast::<sigaction>()
            .wrapping_add(slot % SLOTS)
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

    /// Remembers a host's action, in the slot that has had its handler before or else in a free one.
    fn displace(&self, action: &sigaction) -> Result<usize, Errno> {
        let used = |slot: &usize| self.used.load(Relaxed) >> slot & 1 == 1;
        // SAFETY: see `impl Sync`.
        let same =
            |slot: &usize| unsafe { (*self.earlier(*slot)).sa_sigaction } == action.sa_sigaction;
        let slot = (0..SLOTS)
            .filter(used)
            .find(same)
            .or((0..SLOTS).find(|slot| !used(slot)));
        let slot = slot.ok_or(Errno(libc::EMLINK))?;
        // SAFETY: see `impl Sync`.
        unsafe { *self.earlier(slot) = *action };
        Ok(slot)
    }

    /// Puts our handler in front, unless it is there already. `extra_flags` are added to our own.
    pub fn install(&self, extra_flags: c_int) -> Result<(), Errno> {
        let mut action = self.current()?;
        let slot = slot_of(&action).map_or_else(|| self.displace(&action), Ok)?;
        self.used.fetch_or(1 << slot, Relaxed);
        action.sa_sigaction = arch::ENTRIES[slot] as usize;
        // Another handler that touched the region would wait for a lock that its own thread holds.
        action.sa_mask = Mask::ALL_BUT_FAULTS.to_set();
        action.sa_flags = libc::SA_SIGINFO // for the address and the registers
            | libc::SA_NODEFER // so that a callback's own fault gets a message, not a silent kill
            // A host that catches stack overflows needs its alternate stack. SA_RESTART matters for signals from `kill`.
            | action.sa_flags & (libc::SA_ONSTACK | libc::SA_RESTART)
            | extra_flags;
        self.set(&action)
            .and_then(|()| arch::sign(self.signal, action.sa_sigaction))
    }

    /// Puts back the earlier action, unless the host has replaced ours since.
    pub fn restore(&self) -> Result<(), Errno> {
        let Some(slot) = slot_of(&self.current()?) else {
            return Ok(());
        };
        self.used.fetch_and(!(1 << slot), Relaxed);
        // SAFETY: see `impl Sync`.
        self.set(unsafe { &*self.earlier(slot) })
    }

    /// Throws away an instance that is pending, which ignoring a signal does, and then restores.
    pub fn discard_and_restore(&self) -> Result<(), Errno> {
        let current = self.current()?;
        self.set(&sigaction {
            sa_sigaction: libc::SIG_IGN,
            ..current
        })?;
        self.set(&current)?;
        self.restore()
    }

    /// Does with a signal what would have been done without us.
    fn forward(&self, slot: usize, info: &mut siginfo_t, context: &mut Context) {
        // SAFETY: see `impl Sync`.
        let (address, flags, mask) = unsafe {
            let earlier = &*self.earlier(slot);
            (
                earlier.sa_sigaction,
                earlier.sa_flags,
                Mask::of(&earlier.sa_mask),
            )
        };
        match address {
            libc::SIG_IGN if info.si_code <= 0 => {}
            libc::SIG_DFL | libc::SIG_IGN => self.die(info, context),
            _ => {
                if flags & libc::SA_RESETHAND != 0 {
                    // SAFETY: one aligned word changes, as it would in the kernel.
                    unsafe { (*self.earlier(slot)).sa_sigaction = libc::SIG_DFL };
                }
                let deferred = if flags & libc::SA_NODEFER == 0 {
                    bit(self.signal)
                } else {
                    0
                };
                let ours = swap_mask(Mask(context.mask().0 | mask.0 | deferred));
                // SAFETY: the host gave this address as a handler. On x86-64 one that takes only the
                // signal's number ignores the other two registers.
                let handler = unsafe { transmute::<usize, Handler>(address) };
                handler(self.signal, info, context.as_raw());
                swap_mask(ours);
            }
        }
    }

    /// A page fault comes again when its instruction is retried, with the right address for a core file. Anything
    /// else may come only once, so it is sent again.
    #[cold]
    fn die(&self, info: &siginfo_t, context: &Context) {
        // SAFETY: zeros are SIG_DFL with no flags.
        let mut result = self.set(&unsafe { zeroed() });
        if self.signal != libc::SIGSEGV || !context.will_fault_again(info) {
            swap_mask(Mask::ALL_BUT_FAULTS);
            // SAFETY: `raise` has no preconditions and is async-signal-safe.
            result = result.and_then(|()| check(unsafe { libc::raise(self.signal) }).map(drop));
        }
        if let Err(errno) = result {
            stop(format_args!(
                "cannot pass on signal {}: {errno}",
                self.signal
            ));
        }
    }
}
