//! Keeping a fork from landing in the middle of a callback, which would leave the child with any
//! lock that the callback holds.
//!
//! A fork closes the gate, which holds other threads back, and waits for the callback that is
//! running. Neither may wait for ever: the callback may need a lock that the host's fork handlers
//! have taken, and the fork may need a lock that a waiting thread holds. When either side runs out
//! of patience the gate opens, and the fork goes on as `fork.rs` describes. The gate is closed
//! only if some region has a callback.

use super::state::TURN;
use crate::sys::{self, this_thread};
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicU32, AtomicUsize};
use core::time::Duration;

const OPEN: usize = 0;

/// The thread that is forking, or `OPEN`.
static CLOSED_BY: AtomicUsize = AtomicUsize::new(OPEN);
/// How often it has been closed, so that a run of forks is not taken for one long one.
static FORKS: AtomicU32 = AtomicU32::new(0);

static FOR_CALLBACK: Patience = Patience::new();
static FOR_FORK: Patience = Patience::new();

/// Closes the gate and waits until no other thread has the turn. One thread does this at a time.
pub fn close() {
    FORKS.fetch_add(1, SeqCst);
    // A thread takes the turn and then looks at the gate, so one of us sees the other.
    CLOSED_BY.store(this_thread(), SeqCst);
    if !FOR_CALLBACK.wait_until(|| !TURN.is_held() || TURN.is_held_here()) {
        open();
    }
}

pub fn open() {
    CLOSED_BY.store(OPEN, SeqCst);
}

/// Takes the turn, once no other thread's fork is in the way.
#[inline(always)]
pub fn take_turn() {
    TURN.lock();
    if CLOSED_BY.load(SeqCst) != OPEN {
        give_way();
    }
}

#[cold]
fn give_way() {
    let may_pass = || [OPEN, this_thread()].contains(&CLOSED_BY.load(SeqCst));
    while !may_pass() {
        TURN.unlock();
        let fork = FORKS.load(SeqCst);
        if !FOR_FORK.wait_until(|| may_pass() || FORKS.load(SeqCst) != fork) {
            open();
        }
        TURN.lock();
    }
}

/// How many pauses a wait may take. They are counted, not timed, so that a machine that is busy or
/// a process that is stopped does not use them up.
struct Patience(AtomicU32);

impl Patience {
    const PAUSE: Duration = Duration::from_micros(200);
    /// Half a second at least, which is far more than a logger or a fork should take.
    const AT_FIRST: u32 = 2500;
    /// A program that has waited in vain once is likely to at every fork, so it gets 10 ms.
    const LATER: u32 = 50;

    const fn new() -> Self {
        Self(AtomicU32::new(Self::AT_FIRST))
    }

    /// Returns whether `is_over` came true in time.
    fn wait_until(&self, is_over: impl Fn() -> bool) -> bool {
        let mut pauses = 0..self.0.load(Relaxed);
        while !is_over() {
            if pauses.next().is_none() {
                self.0.store(Self::LATER, Relaxed);
                return false;
            }
            sys::pause_for(Self::PAUSE);
        }
        true
    }
}
