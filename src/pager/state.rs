//! All that the pager knows, and the two mutexes that guard it.

use super::host;
use super::instruction::Instructions;
use super::mutex::Mutex;
use super::regions::Regions;
use super::signals::{SEGV, TRAP};
use super::span::Span;
use super::strays::Strays;
use crate::sys::{complain, stop};
use core::cell::UnsafeCell;
use core::ops::Range;

/// Held for a whole fault or request, the host's callbacks included. That keeps events in order.
pub static TURN: Mutex = Mutex::new();
/// Held while the state is in use, and never while the host's code runs. It is taken after `TURN`.
pub static IN_USE: Mutex = Mutex::new();

static STATE: Guarded = Guarded(UnsafeCell::new(State {
    regions: Regions::new(),
    instructions: Instructions::new(),
    strays: None,
    timer: None,
    last_destroyed: None,
    forks: 0,
}));

struct Guarded(UnsafeCell<State>);

// SAFETY: only the thread that holds `IN_USE` reaches the contents.
unsafe impl Sync for Guarded {}

pub struct State {
    pub regions: Regions,
    pub instructions: Instructions,
    pub strays: Option<Strays>,
    pub timer: Option<Timer>,
    pub last_destroyed: Option<Span>,
    /// How many forks are in progress. All are one thread's, each inside the one before.
    pub forks: u32,
}

#[derive(Clone)]
pub struct Timer {
    pub tick: fn(),
    /// Code that the tick should not interrupt.
    pub avoid: Range<usize>,
}

/// Lends out the state. Signals are blocked, and `work` must not run host code.
#[inline(always)]
pub fn with<T>(work: impl FnOnce(&mut State) -> T) -> T {
    if IN_USE.is_held_here() {
        stop(format_args!("state::with: the pager was re-entered"));
    }
    IN_USE.lock();
    // SAFETY: we hold the mutex, and did not hold it before.
    let result = host::unwatched(|| work(unsafe { &mut *STATE.0.get() }));
    IN_USE.unlock();
    result
}

/// Makes the state whole and frees it, for a holder of `IN_USE` that will never finish its work.
///
/// # Safety
/// `IN_USE` is held, its holder never uses the state again, and no other thread is doing this.
#[cold]
pub unsafe fn repair() {
    // SAFETY: the caller's promise.
    let state = unsafe { &mut *STATE.0.get() };
    state.regions.repair();
    state.instructions.forget_holds();
    IN_USE.unlock();
}

impl State {
    /// Gives SIGSEGV back to the host unless we still need it.
    pub fn return_segv_if_idle(&mut self) {
        let idle = self.strays.is_none() && self.regions.iter().next().is_none();
        if idle && let Err(errno) = SEGV.restore() {
            complain(format_args!(
                "pagelab: cannot restore the earlier SIGSEGV handler: {errno}"
            ));
        }
    }

    /// Gives SIGTRAP back to the host unless we still need it.
    pub fn return_trap_if_idle(&self) {
        let idle = self.strays.is_none() && !self.instructions.any_stepping();
        if idle && let Err(errno) = TRAP.restore() {
            stop(format_args!("sigaction for SIGTRAP: {errno}"));
        }
    }
}
