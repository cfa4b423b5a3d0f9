//! Giving a forked child a pager of its own.
//!
//! The child must not inherit a table that another thread was changing, so from our `pthread_atfork` handler
//! until the fork, other threads wait at a gate. It is not the lock, because the host's handlers may run
//! inside ours: they may touch a region, or wait for a thread that must touch one before it can go on.

use super::lock::{self, this_thread};
use super::{Lock, State};
use crate::sys::{self, Errno, Fd, Message};
use core::ffi::CStr;
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};

/// How long a thread at the gate sleeps between looks.
const NAP_MICROSECONDS: i64 = 200;
/// The gate opens once the forking thread has been seen asleep this often in a row. In the kernel's fork it
/// never is. Where its state cannot be read, that takes this many looks instead.
const LOOKS_ASLEEP: u32 = 20;
const LOOKS_UNKNOWN: u32 = 4000;

static WATCHING: AtomicBool = AtomicBool::new(false);
/// The thread that is forking, or 0, with its ids. They change only under the lock.
static FORKER: AtomicUsize = AtomicUsize::new(0);
static FORKER_ID: AtomicI32 = AtomicI32::new(0);
static PARENT: AtomicI32 = AtomicI32::new(0);
static GATE_OPEN: AtomicBool = AtomicBool::new(false);

/// The earlier this is called, the more of the host's handlers run outside ours.
pub fn watch() -> Result<(), Errno> {
    if WATCHING.load(Relaxed) {
        return Ok(());
    }
    let code = super::host::at_fork(before, after);
    WATCHING.store(code == 0, Relaxed);
    if code == 0 { Ok(()) } else { Err(Errno(code)) }
}

extern "C" fn before() {
    let lock = loop {
        let lock = Lock::take();
        if FORKER.load(Relaxed) == 0 || lock.nested() {
            break lock;
        }
        drop(lock);
        sys::nap(NAP_MICROSECONDS);
    };
    if lock.state_in_use() {
        return;
    }
    lock.state(|state| {
        for region in state.regions.iter() {
            region.cache.before_fork();
            if let Some(swap) = &mut region.swap {
                swap.before_fork();
            }
        }
    });
    FORKER_ID.store(sys::thread_id(), Relaxed);
    PARENT.store(sys::process_id(), Relaxed);
    GATE_OPEN.store(false, Relaxed);
    FORKER.store(this_thread(), Relaxed);
}

/// In a child, taking the lock has done it all.
extern "C" fn after() {
    let lock = Lock::take();
    if FORKER.load(Relaxed) == this_thread() {
        finish(&lock, false);
    }
}

fn finish(lock: &Lock, in_child: bool) {
    FORKER.store(0, Relaxed);
    let finish = |state: &mut State| {
        state
            .regions
            .iter()
            .for_each(|region| region.after_fork(in_child));
        if in_child {
            state
                .instructions
                .keep_only(this_thread(), &mut state.regions);
        }
    };
    if !lock.state_in_use() {
        lock.state(finish);
    }
}

/// Whether this is a child that has yet to take over the state.
#[inline]
pub fn in_new_child() -> bool {
    FORKER.load(Relaxed) == this_thread() && PARENT.load(Relaxed) != sys::process_id()
}

#[cold]
pub fn take_over(lock: &Lock) {
    finish(lock, true);
}

/// Whether a thread that has just taken the lock must give it back and wait.
#[inline]
pub fn gate_is_shut() -> bool {
    ![0, this_thread()].contains(&FORKER.load(Relaxed)) && !GATE_OPEN.load(Relaxed)
}

#[cold]
pub fn wait_at_gate() {
    let (mut asleep, mut unknown) = (0, 0);
    while gate_is_shut() {
        sys::nap(NAP_MICROSECONDS);
        match forker_sleeps() {
            Some(sleeps) => asleep = if sleeps { asleep + 1 } else { 0 },
            None => unknown += 1,
        }
        if asleep >= LOOKS_ASLEEP || unknown >= LOOKS_UNKNOWN {
            lock::briefly(|| GATE_OPEN.store(true, Relaxed));
        }
    }
}

fn forker_sleeps() -> Option<bool> {
    let path = Message::new(format_args!(
        "/proc/self/task/{}/stat\0",
        FORKER_ID.load(Relaxed)
    ));
    let file = Fd::open(
        CStr::from_bytes_until_nul(path.as_str().as_bytes()).ok()?,
        libc::O_RDONLY,
    )
    .ok()?;
    // It starts "ID (NAME) STATE", and the name is at most 15 bytes of anything.
    let mut text = [0; 40];
    let text = file.read(&mut text).ok()?;
    Some(*text.get(text.iter().rposition(|&byte| byte == b')')? + 2)? == b'S')
}
