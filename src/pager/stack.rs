//! The stack on which faults are served and callbacks run.
//!
//! A signal may arrive on an alternate stack of a few kilobytes, or on a small thread's. So the lock's
//! holder moves to this one, and there is only one holder.

use super::arch::{self, Context};
use crate::sys::{self, Errno, check, stop};
use core::ffi::c_void;
use core::ptr::null_mut;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

/// As much as a main thread has. Only what is used takes memory, but all of it counts against `ulimit -d`.
const SIZE: usize = 8 << 20;
const SMALL: usize = 512 << 10;
const GUARD: usize = 64 << 10;

/// Each is set once, before any handler is installed.
static RESERVED: AtomicUsize = AtomicUsize::new(0);
static TOP: AtomicUsize = AtomicUsize::new(0);

/// Sets address space aside as the program starts, so that making a region costs no more of it than its tables.
pub fn reserve() {
    RESERVED.store(
        sys::map_anywhere(GUARD + SIZE, libc::PROT_NONE).map_or(0, |start| start + GUARD + SIZE),
        Relaxed,
    );
}

pub fn prepare() -> Result<(), Errno> {
    if TOP.load(Relaxed) != 0 {
        return Ok(());
    }
    let mut limit = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: the limit is a valid place to write.
    check(unsafe { libc::getrlimit(libc::RLIMIT_DATA, &mut limit) })?;
    let (top, size) = match RESERVED.load(Relaxed) {
        0 => (
            sys::map_anywhere(GUARD + SMALL, libc::PROT_NONE)? + GUARD + SMALL,
            SMALL,
        ),
        top => (
            top,
            if limit.rlim_cur == libc::RLIM_INFINITY {
                SIZE
            } else {
                SMALL
            },
        ),
    };
    // SAFETY: the range is ours, and not in use.
    unsafe { sys::protect(top - size, size, libc::PROT_READ | libc::PROT_WRITE) }?;
    arch::announce_stack(top - size, top);
    TOP.store(top, Relaxed);
    Ok(())
}

/// # Safety
/// The caller has taken the lock, and did not hold it before.
pub unsafe fn run(mut work: &mut dyn FnMut()) {
    extern "C" fn call(work: *mut c_void) {
        // SAFETY: this is the pointer below.
        unsafe { (*work.cast::<&mut dyn FnMut()>())() };
    }
    // SAFETY: only the lock's outermost holder uses the stack.
    unsafe { arch::call_on_stack((&raw mut work).cast(), call, TOP.load(Relaxed)) };
}

/// Turns the thread's alternate stack off while host code runs, if our signal's frame lies on it. We have
/// left that stack, so the kernel would take it for unused and put the next signal's frame on top of ours.
pub struct Shield(Option<libc::stack_t>);

impl Shield {
    pub fn new(context: &Context) -> Self {
        let off = libc::stack_t {
            ss_sp: null_mut(),
            ss_flags: libc::SS_DISABLE,
            ss_size: 0,
        };
        Self(
            context
                .on_alternate_stack()
                .then(|| swap_alternate_stack(off)),
        )
    }
}

impl Drop for Shield {
    fn drop(&mut self) {
        self.0.map(swap_alternate_stack);
    }
}

fn swap_alternate_stack(stack: libc::stack_t) -> libc::stack_t {
    let mut earlier = stack;
    // SAFETY: the stack is none, or the one that the host had set.
    if let Err(errno) = check(unsafe { libc::sigaltstack(&stack, &mut earlier) }) {
        stop(format_args!("sigaltstack: {errno}"));
    }
    earlier
}
