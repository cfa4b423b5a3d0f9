//! A mutex that a signal handler can use, and that knows which thread holds it.

use super::host;
use crate::sys::{Errno, stop, this_thread};
use core::ffi::c_int;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use core::sync::atomic::{AtomicU32, AtomicUsize, compiler_fence};

const FREE: u32 = 0;
const HELD: u32 = 1;
/// Held, and another thread may be asleep waiting for it.
const CONTENDED: u32 = 2;

const NOBODY: usize = 0;

/// Lock and unlock it only with signals blocked, so that a handler always finds `holder` right.
pub struct Mutex {
    word: AtomicU32,
    holder: AtomicUsize,
}

impl Mutex {
    pub const fn new() -> Self {
        Self {
            word: AtomicU32::new(FREE),
            holder: AtomicUsize::new(NOBODY),
        }
    }

    #[inline]
    pub fn lock(&self) {
        if host::single_threaded() {
            // An atomic exchange is slow, and there is nobody to race with.
            self.word.store(HELD, Relaxed);
        } else if self
            .word
            .compare_exchange(FREE, HELD, Acquire, Relaxed)
            .is_err()
        {
            self.wait();
        }
        host::tell_of_locking(self.word.as_ptr().cast());
        self.holder.store(this_thread(), Relaxed);
        // A handler for a crash in the guarded work must see the mutex as held.
        compiler_fence(SeqCst);
    }

    #[cold]
    fn wait(&self) {
        while self.word.swap(CONTENDED, Acquire) != FREE {
            self.futex(libc::FUTEX_WAIT, CONTENDED);
        }
    }

    #[inline]
    pub fn unlock(&self) {
        self.holder.store(NOBODY, Release);
        host::tell_of_unlocking(self.word.as_ptr().cast());
        if host::single_threaded() {
            self.word.store(FREE, Release);
        } else if self.word.swap(FREE, Release) == CONTENDED {
            self.futex(libc::FUTEX_WAKE, 1);
        }
    }

    #[inline]
    pub fn is_held(&self) -> bool {
        self.word.load(Acquire) != FREE
    }

    #[inline]
    pub fn is_held_here(&self) -> bool {
        self.holder.load(Relaxed) == this_thread()
    }

    /// Whether one thread holds both mutexes.
    pub fn has_same_holder(&self, other: &Self) -> bool {
        let holder = self.holder.load(Relaxed);
        holder != NOBODY && holder == other.holder.load(Relaxed)
    }

    #[cold]
    fn futex(&self, operation: c_int, value: u32) {
        let operation = operation | libc::FUTEX_PRIVATE_FLAG;
        let no_timeout = core::ptr::null::<libc::timespec>();
        let word = self.word.as_ptr();
        // SAFETY: the word is live, aligned and 32 bits wide.
        let result = unsafe { libc::syscall(libc::SYS_futex, word, operation, value, no_timeout) };
        if result == -1 && !matches!(Errno::last().0, libc::EAGAIN | libc::EINTR) {
            stop(format_args!("futex: {}", Errno::last()));
        }
    }
}
