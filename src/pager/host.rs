//! The program around us: its threads, its loader and its sanitizers. The other side is `host.c`.

use crate::sys::stop;
use core::ffi::{c_char, c_int, c_void};
use core::sync::atomic::AtomicU8;
use core::sync::atomic::Ordering::Relaxed;

pub const CANCEL_DISABLE: c_int = 1;

type ForkHandler = extern "C" fn();

/// Symbols that a host may lack, in the order of `host.c`.
#[repr(C)]
struct Optional {
    single_threaded: Option<&'static AtomicU8>,
    set_cancel_state: Option<extern "C" fn(c_int, &mut c_int) -> c_int>,
    acquire: Option<extern "C" fn(*const c_void)>,
    release: Option<extern "C" fn(*const c_void)>,
    ignore_reads: Option<extern "C" fn(*const c_char, c_int)>,
    notice_reads: Option<extern "C" fn(*const c_char, c_int)>,
}

unsafe extern "C" {
    #[link_name = "pagelab_optional"]
    safe static OPTIONAL: Optional;
    #[link_name = "pagelab_in_shared_object"]
    pub safe fn in_shared_object() -> bool;
    /// It may take the loader's lock, so ours must not be held.
    #[link_name = "pagelab_stay_loaded"]
    pub safe fn stay_loaded() -> bool;
    /// As `pthread_atfork`, but fails with ENOSYS if that was left out of a static link.
    #[link_name = "pagelab_at_fork"]
    pub safe fn at_fork(before: ForkHandler, parent: ForkHandler, child: ForkHandler) -> c_int;
}

/// glibc says so from 2.32 on. With any other libc a program is taken to have threads.
#[inline]
pub fn single_threaded() -> bool {
    let flag = OPTIONAL.single_threaded;
    flag.is_some_and(|flag| flag.load(Relaxed) != 0)
}

/// Sets whether this thread can be cancelled, and returns the earlier setting. That changes one
/// word of the thread, and is async-signal-safe in glibc and musl.
#[inline]
pub fn swap_cancel_state(state: c_int) -> c_int {
    // Without `-pthread`, old glibc has no such function or one that does nothing. It then has no
    // `pthread_cancel` either.
    let mut earlier = 0;
    if let Some(set) = OPTIONAL.set_cancel_state
        && set(state, &mut earlier) != 0
    {
        stop(format_args!(
            "pthread_setcancelstate: state {state} is refused"
        ));
    }
    earlier
}

/// ThreadSanitizer cannot see our mutexes unless it is told of them.
#[inline]
pub fn tell_of_locking(mutex: *const c_void) {
    if let Some(acquire) = OPTIONAL.acquire {
        acquire(mutex);
    }
}

#[inline]
pub fn tell_of_unlocking(mutex: *const c_void) {
    if let Some(release) = OPTIONAL.release {
        release(mutex);
    }
}

/// Runs `work` unseen by ThreadSanitizer, which would take our copying of pages for the program's.
#[inline(always)]
pub fn unwatched<T>(work: impl FnOnce() -> T) -> T {
    if let Some(ignore_reads) = OPTIONAL.ignore_reads {
        ignore_reads(c"pagelab".as_ptr(), 0);
    }
    let result = work();
    if let Some(notice_reads) = OPTIONAL.notice_reads {
        notice_reads(c"pagelab".as_ptr(), 0);
    }
    result
}
