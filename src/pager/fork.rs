//! Giving a forked child a pager of its own.
//!
//! The usual way is to hold a lock from the `pthread_atfork` handler until the fork. We cannot:
//! after our handler, the forking thread may wait for a thread that must first touch a region. The
//! host's own handlers do that, and so does glibc, which takes the locks of stdio and `malloc`.
//!
//! So `gate.rs` holds other threads back only for a while, and the child may begin at any point of
//! a fault. Our handler sees to it that the contents of each region are whole at every moment. A
//! child that finds the state in use by a thread that did not come along works out the rest again.
//! It has all the contents and pins, but may lack that fault's event. If the engine's table was
//! being changed, it starts with only the pinned pages resident. `fork_at_every_step`, in the
//! tests, forks after every instruction of another thread's fault.
//!
//! # Limits
//!
//! - If the gate opens while another thread is in a callback, that call never finishes in the
//!   child. glibc sees to the locks of `fprintf` and `malloc`, but not to the host's own.
//! - A callback may fork, unless another thread's fork is waiting for a fault just then, as when
//!   its handlers touch a region. Then each waits for the other.
//! - A signal handler may fork during another fork, and with one thread both children get their
//!   copy. With several, or before glibc 2.28, libc's own locks can hang such a program. If the
//!   handler's child returns into the interrupted fork, a child of that has no swap file. If the
//!   handler uses `vfork` or `_Fork`, we would take its child for the interrupted fork's, so that
//!   child must not touch a region.
//! - A child that has its parent's id, in a new PID namespace, gets its copy only when our handler
//!   runs. A handler that was registered before we were loaded runs sooner, and must not touch a
//!   region in such a child.
//! - A `vfork` child shares the parent's memory, so its faults are the parent's. It is stopped when
//!   it first needs a swap file, which it cannot damage, and the parent goes on.

use super::gate;
use super::host::{self, CANCEL_DISABLE};
use super::mask::{Mask, swap_mask};
use super::mutex::Mutex;
use super::region::Region;
use super::state::{self, IN_USE, State, TURN};
use crate::sys::{self, Errno, this_thread};
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicI32};

const NO_PROCESS: libc::pid_t = 0;

static WATCHING: AtomicBool = AtomicBool::new(false);
/// The process that the state belongs to.
static OWNER: AtomicI32 = AtomicI32::new(NO_PROCESS);
/// Held by the forking thread, so that forks take turns and evicted pages leave between them.
static FORKING: Mutex = Mutex::new();
/// Used only in a new child, where a handler of the host's may have started more threads.
static TAKING_OVER: Mutex = Mutex::new();

/// Registers our handlers, unless that has been done.
pub fn watch() -> Result<(), Errno> {
    OWNER.store(sys::process_id(), Relaxed);
    if !WATCHING.load(Relaxed) {
        match host::at_fork(before, after, after_in_child) {
            0 => WATCHING.store(true, Relaxed),
            code => return Err(Errno(code)),
        }
    }
    Ok(())
}

/// Whether this process is a child that has not been given the state, as one from `vfork` is not.
pub fn state_is_parents() -> bool {
    OWNER.load(Relaxed) != sys::process_id()
}

extern "C" fn before() {
    notice_new_child();
    // The handler of a crash in the pager itself is forking, and the state cannot be used.
    if IN_USE.is_held_here() {
        return;
    }
    undisturbed(|| {
        // A signal handler may begin one fork inside another.
        if !FORKING.is_held_here() {
            OWNER.store(sys::process_id(), Relaxed);
            FORKING.lock();
        }
        let has_callbacks = state::with(|state| {
            state.forks += 1;
            state.regions.iter().for_each(Region::before_fork);
            state.regions.iter().any(|region| region.hooks.exist())
        });
        if has_callbacks {
            gate::close();
        }
    });
}

extern "C" fn after_in_child() {
    // A child that passes for its parent, yet has not taken over, has the parent's id in a new PID
    // namespace. Another thread that takes over changes these three in this order.
    if !state_is_parents() && !TAKING_OVER.is_held() && FORKING.is_held_here() {
        OWNER.store(NO_PROCESS, Relaxed);
    }
    after();
}

/// Runs in the parent and in the child.
extern "C" fn after() {
    notice_new_child();
    if IN_USE.is_held_here() {
        return;
    }
    undisturbed(|| {
        state::with(|state| {
            // In a child, taking over has ended the fork. We cannot ask sooner: until signals are
            // blocked, a handler may fork, and its child may return to this very call.
            if !FORKING.is_held_here() {
                return;
            }
            state.forks -= 1;
            if state.forks == 0 {
                finish(state);
            }
        });
    });
}

/// Takes over the state if this is a new child. The host's handlers may run before ours and touch a
/// region, so every way into the pager starts here.
#[inline]
pub fn notice_new_child() {
    if FORKING.is_held() {
        take_over_if_child();
    }
}

#[cold]
fn take_over_if_child() {
    // Any other main thread is that of a `vfork` child, which shares the parent's memory.
    let forked_here = FORKING.is_held_here() || !sys::is_main_thread();
    let forked_in_crash = IN_USE.has_same_holder(&FORKING);
    if !forked_here || forked_in_crash || !state_is_parents() {
        return;
    }
    undisturbed(|| {
        TAKING_OVER.lock();
        if state_is_parents() {
            take_over();
        }
        TAKING_OVER.unlock();
    });
}

fn take_over() {
    // Only the forking thread came along. It has the turn if it forked from a callback.
    if TURN.is_held() && !TURN.has_same_holder(&FORKING) {
        TURN.unlock();
    }
    if IN_USE.is_held() {
        // SAFETY: the holder did not come along, and this child's threads wait for `TAKING_OVER`.
        unsafe { state::repair() };
    }
    state::with(|state| {
        for swap in state
            .regions
            .iter()
            .filter_map(|region| region.swap.as_mut())
        {
            swap.take_over();
        }
        OWNER.store(sys::process_id(), Relaxed);
        state
            .instructions
            .keep_only(this_thread(), &mut state.regions);
        state.return_trap_if_idle();
        // The child of a signal handler's fork need never return to the fork that it interrupted.
        state.forks = 0;
        finish(state);
    });
}

fn finish(state: &mut State) {
    state.regions.iter().for_each(Region::after_fork);
    gate::open();
    FORKING.unlock();
}

/// Runs `work` with signals blocked and cancellation off, and leaves `errno` as it was.
fn undisturbed(work: impl FnOnce()) {
    let errno = Errno::last();
    let mask = swap_mask(Mask::ALL_BUT_FAULTS);
    let cancel_state = host::swap_cancel_state(CANCEL_DISABLE);
    work();
    host::swap_cancel_state(cancel_state);
    swap_mask(mask);
    errno.restore();
}
