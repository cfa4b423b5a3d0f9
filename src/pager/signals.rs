//! Borrowing a signal from the host, and passing on the ones that are not ours.

use super::mask::{Mask, swap_mask};
use super::x86_64::{self, Context, Receiver, SLOTS};
use crate::sys::{self, Errno, check, stop};
use core::cell::UnsafeCell;
use core::ffi::{c_int, c_void};
use core::mem::{transmute, zeroed};
use core::ptr::{null, null_mut};
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicU32, AtomicUsize};
use libc::{sigaction, siginfo_t};

pub static SEGV: Borrowed = Borrowed::new(libc::SIGSEGV);
pub static TRAP: Borrowed = Borrowed::new(libc::SIGTRAP);
pub static ALARM: Borrowed = Borrowed::new(libc::SIGALRM);

static ENTRIES: [extern "C" fn(); SLOTS] = x86_64::entries::<Borrowed>();

/// A handler of ours, which returns whether the signal was ours too. The stack may be small.
/// `masked` says that other signals are blocked.
pub type Handler = fn(&siginfo_t, &mut Context, masked: bool) -> bool;

type HostHandler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

/// A signal that we handle for a while, and what the host had set for it.
///
/// The host may put a handler in front of ours, which may or may not chain to it. We cannot tell,
/// so a new region goes in front again, with another slot. Each slot forwards to what it displaced,
/// so the chain has no loop.
pub struct Borrowed {
    signal: c_int,
    /// The address of our `Handler`.
    handler: AtomicUsize,
    earlier: UnsafeCell<[sigaction; SLOTS]>,
    /// One bit for each slot whose entry may be in the chain.
    used: AtomicU32,
}

// SAFETY: a slot of `earlier` is filled in under the pager's lock, before the entry that reads it
// is set.
unsafe impl Sync for Borrowed {}

fn slot_of(action: &sigaction) -> Option<usize> {
    ENTRIES
        .iter()
        .position(|&entry| entry as usize == action.sa_sigaction)
}

impl Receiver for Borrowed {
    extern "C" fn receive(
        signal: c_int,
        info: *mut siginfo_t,
        context: *mut c_void,
        slot: usize,
        masked: bool,
    ) {
        let errno = Errno::last();
        let borrowed = match signal {
            libc::SIGALRM => &ALARM,
            libc::SIGTRAP => &TRAP,
            _ => &SEGV,
        };
        // SAFETY: these are the arguments of an SA_SIGINFO handler.
        let (info, mut context) = unsafe { (&mut *info, Context::new(context)) };
        // SAFETY: `install` stores a handler before it sets an entry. Until then this is `None`.
        let handler =
            unsafe { transmute::<usize, Option<Handler>>(borrowed.handler.load(Relaxed)) };
        let ours = handler.is_some_and(|handler| handler(info, &mut context, masked));
        errno.restore();
        if !ours {
            borrowed.forward(slot, info, &mut context);
        }
    }
}

impl Borrowed {
    const fn new(signal: c_int) -> Self {
        Self {
            signal,
            handler: AtomicUsize::new(0),
            // SAFETY: zeros are SIG_DFL with no flags.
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

    /// Remembers a host's action, in the slot that has had its handler before or else in a free
    /// one.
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
    pub fn install(&self, handler: Handler, extra_flags: c_int) -> Result<(), Errno> {
        self.handler.store(handler as usize, Relaxed);
        let mut action = self.current()?;
        let slot = match slot_of(&action) {
            Some(slot) => slot,
            None => self.displace(&action)?,
        };
        self.used.fetch_or(1 << slot, Relaxed);
        action.sa_sigaction = ENTRIES[slot] as usize;
        // Another handler that touched the region would wait for a lock that its own thread holds.
        action.sa_mask = Mask::ALL_BUT_FAULTS.to_set();
        // A host that catches stack overflows needs its alternate stack. SA_RESTART matters for
        // signals from `kill`.
        let kept_flags = action.sa_flags & (libc::SA_ONSTACK | libc::SA_RESTART);
        action.sa_flags = libc::SA_SIGINFO // for the address and the registers
            | libc::SA_NODEFER // so that a callback's own fault gets a message, not a silent kill
            | kept_flags
            | extra_flags;
        self.set(&action)?;
        x86_64::use_own_restorer(self.signal, action.sa_sigaction)
    }

    /// SA_ONSTACK if this signal is taken on the alternate stack, and otherwise 0.
    pub fn stack_flag(&self) -> Result<c_int, Errno> {
        Ok(self.current()?.sa_flags & libc::SA_ONSTACK)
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
    #[cold]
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
                let mut blocked = Mask(context.mask().0 | mask.0);
                if flags & libc::SA_NODEFER == 0 {
                    blocked = blocked.with(self.signal);
                }
                let ours = swap_mask(blocked);
                // SAFETY: the host gave this address as a handler. On x86-64 one that takes only
                // the signal's number ignores the other two registers.
                let handler = unsafe { transmute::<usize, HostHandler>(address) };
                handler(self.signal, info, context.as_raw());
                swap_mask(ours);
            }
        }
    }

    /// A page fault comes again when its instruction is retried, with the right address for a core
    /// file. Anything else may come only once, so it is sent again.
    #[cold]
    fn die(&self, info: &siginfo_t, context: &Context) {
        // SAFETY: zeros are SIG_DFL with no flags.
        let mut result = self.set(&unsafe { zeroed() });
        if self.signal != libc::SIGSEGV || !context.will_fault_again(info) {
            swap_mask(Mask::ALL_BUT_FAULTS);
            result = result.and_then(|()| sys::raise(self.signal));
        }
        if let Err(errno) = result {
            stop(format_args!(
                "cannot pass on signal {}: {errno}",
                self.signal
            ));
        }
    }
}
