//! A thread's turn at the pager.
//!
//! It is only ever held with asynchronous signals blocked and cancellation off, so a handler never
//! waits for the code that it interrupted, and no thread dies holding it. The host's callbacks run
//! under it, which keeps events in order. They may call back in, so the holder can take it again.

use super::host::{self, CANCEL_DISABLE};
use super::mask::{Mask, swap_mask};
use super::state::{self, IN_USE, State, TURN};
use super::{fork, gate, stack};
use crate::sys::{EXIT_REFUSED, complain};
use core::ffi::c_void;
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicI32};

/// Whether the holder could be cancelled before it took the lock.
static EARLIER_CANCEL_STATE: AtomicI32 = AtomicI32::new(0);

pub struct Lock {
    nested: bool,
    earlier_mask: Option<Mask>,
}

impl Lock {
    /// Takes the lock from ordinary code.
    pub fn take() -> Self {
        Self::new(false)
    }

    /// As `take`, for a caller that is about to make a region. A fault with SIGSEGV blocked kills
    /// the process unannounced, so this thread, and those that it starts, have it unblocked.
    pub fn take_to_create() -> Self {
        if !host::stay_loaded() {
            complain(format_args!(
                "pagelab: cannot keep this library loaded; do not unload it while a region exists"
            ));
        }
        let mut lock = Self::take();
        lock.earlier_mask = lock.earlier_mask.map(|mask| mask.without(libc::SIGSEGV));
        lock
    }

    /// Does a signal handler's work under the lock and on our own stack. `masked` says that signals
    /// are blocked already.
    #[inline(always)]
    pub(super) fn in_handler(masked: bool, mut work: impl FnMut(&Self)) {
        let lock = Self::new(masked);
        if lock.nested {
            work(&lock);
        } else {
            // SAFETY: we have just taken the lock.
            unsafe { stack::run(|| work(&lock)) };
        }
    }

    #[inline(always)]
    fn new(masked: bool) -> Self {
        fork::notice_new_child();
        let nested = TURN.is_held_here();
        let mut earlier_mask = None;
        if !nested {
            if !masked {
                earlier_mask = Some(swap_mask(Mask::ALL_BUT_FAULTS));
            }
            let cancel_state = host::swap_cancel_state(CANCEL_DISABLE);
            gate::take_turn();
            EARLIER_CANCEL_STATE.store(cancel_state, Relaxed);
        }
        Self {
            nested,
            earlier_mask,
        }
    }

    /// Whether this thread held the lock already, that is, whether we were called from a callback.
    pub fn nested(&self) -> bool {
        self.nested
    }

    /// Lends out the state. `work` must not run host code.
    #[inline(always)]
    pub(super) fn state<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        state::with(work)
    }
}

impl Drop for Lock {
    #[inline(always)]
    fn drop(&mut self) {
        if self.nested {
            return;
        }
        let cancel_state = EARLIER_CANCEL_STATE.load(Relaxed);
        TURN.unlock();
        if let Some(mask) = self.earlier_mask {
            swap_mask(mask);
        }
        host::swap_cancel_state(cancel_state);
    }
}

/// Called as the pager stops the process. A `vfork` child shares its parent's memory, so it must
/// leave the state whole, and the lock and our stack free.
pub fn leave_to_parent() {
    static REPAIRING: AtomicBool = AtomicBool::new(false);
    if !fork::state_is_parents() || !TURN.is_held_here() {
        return;
    }
    // If the repair itself stops, there is nothing more to try.
    if IN_USE.is_held_here() && !REPAIRING.swap(true, Relaxed) {
        // SAFETY: we are the holder, and never return to the work that was stopped.
        unsafe { state::repair() };
        REPAIRING.store(false, Relaxed);
    }
    host::swap_cancel_state(EARLIER_CANCEL_STATE.load(Relaxed));
    // SAFETY: we are the holder, and the function ends the process.
    unsafe { stack::leave_for(unlock_and_exit) };
}

extern "C" fn unlock_and_exit(_: *mut c_void) {
    TURN.unlock();
    // SAFETY: `_exit` has no preconditions and is async-signal-safe.
    unsafe { libc::_exit(EXIT_REFUSED) }
}
