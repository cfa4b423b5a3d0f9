//! The one lock over the pager's state.
//!
//! It is only ever held with asynchronous signals blocked, so a handler never waits for the code
//! that it interrupted. Host callbacks run under it, which keeps events in order, and they may call
//! back in: the holder can take it again, and the state is borrowed only inside [`Lock::state`].

use super::State;
use super::signals::{self, Mask};
use crate::sys::{Errno, stop};
use core::cell::UnsafeCell;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

const FREE: u32 = 0;
const HELD: u32 = 1;
const CONTENDED: u32 = 2;

static WORD: AtomicU32 = AtomicU32::new(FREE);
static OWNER: AtomicUsize = AtomicUsize::new(0);
static BORROWED: AtomicBool = AtomicBool::new(false);
static STATE: Guarded<State> = Guarded(UnsafeCell::new(State::new()));
/// The lock that a forking thread holds from one `pthread_atfork` handler to the next.
static PARKED: Guarded<Option<Lock>> = Guarded(UnsafeCell::new(None));

struct Guarded<T>(UnsafeCell<T>);

// SAFETY: only the thread that holds the lock reaches the contents.
unsafe impl<T> Sync for Guarded<T> {}

/// Names this thread. The forking thread keeps its name in the child.
pub fn this_thread() -> usize {
    // SAFETY: `pthread_self` has no preconditions and is async-signal-safe.
    unsafe { libc::pthread_self() as usize }
}

pub struct Lock {
    nested: bool,
    earlier_mask: Option<Mask>,
}

impl Lock {
    /// Takes the lock from ordinary code.
    pub fn take() -> Self {
        // A callback has them blocked already, and a policy's tick calls in for every resident page.
        let earlier_mask = (OWNER.load(Relaxed) != this_thread()).then(|| signals::swap_mask(Mask::ALL_BUT_FAULTS));
        let mut lock = Self::take_in_handler();
        lock.earlier_mask = earlier_mask;
        lock
    }

    /// Takes the lock where signals are already blocked.
    pub(super) fn take_in_handler() -> Self {
        let nested = OWNER.load(Relaxed) == this_thread();
        if !nested {
            if WORD.compare_exchange(FREE, HELD, Acquire, Relaxed).is_err() {
                while WORD.swap(CONTENDED, Acquire) != FREE {
                    futex(libc::FUTEX_WAIT, CONTENDED);
                }
            }
            OWNER.store(this_thread(), Relaxed);
        }
        Self { nested, earlier_mask: None }
    }

    /// Whether this thread held the lock already, that is, whether we were called from a callback.
    pub fn nested(&self) -> bool {
        self.nested
    }

    /// Whether it was the pager's own code that this thread interrupted.
    pub(super) fn state_in_use(&self) -> bool {
        BORROWED.load(Relaxed)
    }

    /// Lends out the state. `work` must not run host code.
    pub(super) fn state<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        if BORROWED.swap(true, Acquire) {
            stop(format_args!("Lock::state: the pager was re-entered"));
        }
        // SAFETY: we hold the lock, and `BORROWED` shows that this is the only borrow.
        let result = work(unsafe { &mut *STATE.0.get() });
        BORROWED.store(false, Release);
        result
    }

    pub(super) fn park(self) {
        // SAFETY: we hold the lock.
        unsafe { *PARKED.0.get() = Some(self) };
    }

    /// # Safety
    /// This thread parked the lock.
    pub(super) unsafe fn unpark() -> Option<Self> {
        // SAFETY: by the caller's promise, we hold the lock.
        unsafe { (*PARKED.0.get()).take() }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if !self.nested {
            OWNER.store(0, Relaxed);
            if WORD.swap(FREE, Release) == CONTENDED {
                futex(libc::FUTEX_WAKE, 1);
            }
        }
        if let Some(mask) = self.earlier_mask {
            signals::swap_mask(mask);
        }
    }
}

fn futex(operation: i32, value: u32) {
    let no_timeout = core::ptr::null::<libc::timespec>();
    // SAFETY: `WORD` is a live, aligned 32-bit word.
    let result = unsafe {
        libc::syscall(libc::SYS_futex, WORD.as_ptr(), operation | libc::FUTEX_PRIVATE_FLAG, value, no_timeout)
    };
    if result == -1 && !matches!(Errno::last().0, libc::EAGAIN | libc::EINTR) {
        stop(format_args!("futex: {}", Errno::last()));
    }
}
