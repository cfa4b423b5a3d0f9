//! The stack on which faults are served and callbacks run.
//!
//! A signal may arrive on an alternate stack of a few kilobytes, or on a small thread's. So the
//! lock's holder moves to this one, and there is only one holder. A stack trace that a callback or a
//! crash handler takes here goes on to the instruction that faulted.

use super::x86_64::{self, Context};
use crate::sys::{self, Errno, check, stop};
use core::ffi::c_void;
use core::ptr::null_mut;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

/// As much as a main thread has. Only what is used takes memory, but all of it counts against
/// `ulimit -d`.
const SIZE: usize = 8 << 20;
const SMALL: usize = 512 << 10;
const GUARD: usize = 64 << 10;

/// Each is set once, before any handler is installed.
static RESERVED: AtomicUsize = AtomicUsize::new(0);
static TOP: AtomicUsize = AtomicUsize::new(0);

/// While our stack is in use, a place on the stack that its user came from. Otherwise 0.
static CAME_FROM: AtomicUsize = AtomicUsize::new(0);

/// Sets address space aside as the program starts, so that making a region costs no more of it than
/// its tables.
pub fn reserve() {
    if let Ok(start) = sys::map_anywhere(GUARD + SIZE, libc::PROT_NONE) {
        RESERVED.store(start + GUARD + SIZE, Relaxed);
    }
}

/// Makes the stack usable, unless it is already.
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
    let mut top = RESERVED.load(Relaxed);
    let has_room = top != 0 && limit.rlim_cur == libc::RLIM_INFINITY;
    let size = if has_room { SIZE } else { SMALL };
    if top == 0 {
        top = sys::map_anywhere(GUARD + SMALL, libc::PROT_NONE)? + GUARD + SMALL;
    }
    // SAFETY: the range is ours, and not in use.
    unsafe { sys::protect(top - size, size, libc::PROT_READ | libc::PROT_WRITE) }?;
    x86_64::announce_stack(top - size, top);
    TOP.store(top, Relaxed);
    Ok(())
}

/// Runs `work` on our stack.
///
/// # Safety
/// The caller has taken the lock, and did not hold it before.
#[inline]
pub unsafe fn run<F: FnMut()>(mut work: F) {
    extern "C" fn call<F: FnMut()>(work: *mut c_void) {
        // SAFETY: this is the pointer below.
        unsafe { (*work.cast::<F>())() };
    }
    let work = (&raw mut work).cast::<c_void>();
    CAME_FROM.store(work.addr(), Relaxed);
    // SAFETY: only the lock's outermost holder uses the stack.
    unsafe { x86_64::call_on_stack(work, call::<F>, TOP.load(Relaxed)) };
    CAME_FROM.store(0, Relaxed);
}

/// Runs `last` off our stack, so that it may give up the lock.
///
/// # Safety
/// The caller holds the lock, and `last` never returns.
pub unsafe fn leave_for(last: extern "C" fn(*mut c_void)) {
    match CAME_FROM.swap(0, Relaxed) {
        0 => last(null_mut()),
        // SAFETY: nothing returns to the frames below that place.
        place => unsafe { x86_64::call_on_stack(null_mut(), last, place & !15) },
    }
}

/// Turns the thread's alternate stack off while host code runs, if our signal's frame lies on it.
/// We have left that stack, so the kernel would take it for unused and put the next signal's frame
/// on top of ours.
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
