//! The one lock over the pager's state.
//!
//! It is only ever held with asynchronous signals blocked and cancellation off, so a handler never waits for
//! the code that it interrupted, and no thread dies holding it. Host callbacks run under it, which keeps events in order, and they may call
//! back in: the holder can take it again, and the state is borrowed only inside [`Lock::state`].

use super::signals::{self, Mask};
use super::{State, fork, host, stack};
use crate::sys::{Errno, complain, stop};
use core::cell::UnsafeCell;
use core::ffi::c_int;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, compiler_fence};

const FREE: u32 = 0;
const HELD: u32 = 1;
const CONTENDED: u32 = 2;

const CANCEL_DISABLE: c_int = 1;

unsafe extern "C" {
    /// It changes one word of the calling thread, and is async-signal-safe in glibc and musl.
    safe fn pthread_setcancelstate(state: c_int, earlier: &mut c_int) -> c_int;
}

static WORD: AtomicU32 = AtomicU32::new(FREE);
static OWNER: AtomicUsize = AtomicUsize::new(0);
static BORROWED: AtomicBool = AtomicBool::new(false);
/// Set in a child that was forked while another thread was changing the state.
static TORN: AtomicBool = AtomicBool::new(false);
static STATE: Guarded<State> = Guarded(UnsafeCell::new(State::new()));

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
    earlier_cancel_state: c_int,
}

impl Lock {
    /// Takes the lock from ordinary code.
    pub fn take() -> Self {
        Self::new(false)
    }

    /// As `take`, for a caller that is about to make a region. A fault with SIGSEGV blocked kills the process
    /// unannounced, so this thread, and those that it goes on to start, have it unblocked from now on.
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

    /// Does a signal handler's work under the lock and on our own stack. `masked` says that signals are blocked.
    pub(super) fn in_handler(masked: bool, work: &mut dyn FnMut(&Self)) {
        let lock = Self::new(masked);
        // SAFETY: we have just taken the lock, unless we held it before.
        if lock.nested {
            work(&lock)
        } else {
            unsafe { stack::run(&mut || work(&lock)) }
        }
    }

    fn new(masked: bool) -> Self {
        // A callback has signals blocked already, and a policy's tick calls in for every resident page.
        let mut lock = Self {
            nested: OWNER.load(Relaxed) == this_thread(),
            earlier_mask: None,
            earlier_cancel_state: 0,
        };
        if !lock.nested {
            lock.earlier_mask = (!masked).then(|| signals::swap_mask(Mask::ALL_BUT_FAULTS));
            set_cancel_state(CANCEL_DISABLE, &mut lock.earlier_cancel_state);
        }
        let in_new_child = fork::in_new_child();
        if in_new_child && !lock.nested {
            // Whoever held it did not come along.
            TORN.store(BORROWED.load(Relaxed), Relaxed);
            WORD.store(FREE, Relaxed);
        }
        if !lock.nested {
            acquire();
            while fork::gate_is_shut() {
                release();
                fork::wait_at_gate();
                acquire();
            }
            OWNER.store(this_thread(), Relaxed);
        }
        if in_new_child {
            fork::take_over(&lock);
        }
        lock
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
        if BORROWED.load(Relaxed) {
            self.check_whole();
            stop(format_args!("Lock::state: the pager was re-entered"));
        }
        // The fences keep the work between the two stores, as this thread's own handler sees them.
        BORROWED.store(true, Relaxed);
        compiler_fence(SeqCst);
        host::hide_accesses(true);
        // SAFETY: we hold the lock, and `BORROWED` shows that this is the only borrow.
        let result = work(unsafe { &mut *STATE.0.get() });
        host::hide_accesses(false);
        compiler_fence(SeqCst);
        BORROWED.store(false, Release);
        result
    }

    pub(super) fn check_whole(&self) {
        if TORN.load(Relaxed) {
            stop(format_args!(
                "this child was forked in the middle of another thread's fault, which had to go ahead because one of \
                 the program's pthread_atfork handlers was waiting; it cannot use the region"
            ));
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if !self.nested {
            OWNER.store(0, Relaxed);
            release();
            self.earlier_mask.map(signals::swap_mask);
            set_cancel_state(self.earlier_cancel_state, &mut 0);
        }
    }
}

/// Runs `work` while no other thread has the lock, whatever the gate says. Signals are blocked.
pub(super) fn briefly(work: impl FnOnce()) {
    acquire();
    work();
    release();
}

fn set_cancel_state(state: c_int, earlier: &mut c_int) {
    if pthread_setcancelstate(state, earlier) != 0 {
        stop(format_args!(
            "pthread_setcancelstate: state {state} is refused"
        ));
    }
}

fn acquire() {
    if WORD.compare_exchange(FREE, HELD, Acquire, Relaxed).is_err() {
        while WORD.swap(CONTENDED, Acquire) != FREE {
            futex(libc::FUTEX_WAIT, CONTENDED);
        }
    }
    host::tell_of_lock(WORD.as_ptr().cast(), true);
}

fn release() {
    host::tell_of_lock(WORD.as_ptr().cast(), false);
    if WORD.swap(FREE, Release) == CONTENDED {
        futex(libc::FUTEX_WAKE, 1);
    }
}

fn futex(operation: i32, value: u32) {
    let no_timeout = core::ptr::null::<libc::timespec>();
    // SAFETY: `WORD` is a live, aligned 32-bit word.
    let result = unsafe {
        libc::syscall(
            libc::SYS_futex,
            WORD.as_ptr(),
            operation | libc::FUTEX_PRIVATE_FLAG,
            value,
            no_timeout,
        )
    };
    if result == -1 && !matches!(Errno::last().0, libc::EAGAIN | libc::EINTR) {
        stop(format_args!("futex: {}", Errno::last()));
    }
}
