//! Our own signals: noting Ctrl-C, and undoing the settings that we inherited.
//!
//! A signal that is blocked or ignored stays so across `exec`. So whatever started us could change
//! how we and a solution behave: with SIGCHLD ignored no exit status can be read, and with SIGSEGV
//! blocked the first page fault is fatal.

use crate::sys::check;
use anyhow::{Context, Result, ensure};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::{mem, ptr};

/// Linux numbers its standard signals from 1 to this.
const LAST_STANDARD_SIGNAL: i32 = 31;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on SIGINT, SIGTERM and SIGHUP only make [`interrupted`] true, so that there is time to
/// clean up. Signals that we inherited as blocked or ignored become ordinary again, but a SIGHUP
/// that `nohup` has set to be ignored stays so. It is safe to call this more than once.
pub fn catch_interrupts() -> Result<()> {
    extern "C" fn note(_: i32) {
        INTERRUPTED.store(true, Relaxed);
    }
    let real_time = libc::SIGRTMIN()..=libc::SIGRTMAX();
    for signal in (1..=LAST_STANDARD_SIGNAL).chain(real_time) {
        let ignored = is_ignored(signal);
        match signal {
            libc::SIGHUP if ignored => {}
            // Rust ignores this one for us, and restores it for each child.
            libc::SIGPIPE => {}
            libc::SIGINT | libc::SIGTERM | libc::SIGHUP => {
                set_handler(signal, note as extern "C" fn(i32) as usize)?;
            }
            _ if ignored => set_handler(signal, libc::SIG_DFL)?,
            _ => {}
        }
    }
    unblock_all()
}

/// Whether we have been asked to stop.
pub fn interrupted() -> bool {
    INTERRUPTED.load(Relaxed)
}

/// Each thread has its own set of blocked signals, and hands it to the programs that it starts.
pub fn unblock_all() -> Result<()> {
    // SAFETY: a set of signals is plain data, and both calls get a valid one.
    let error = unsafe {
        let mut none = mem::zeroed();
        libc::sigemptyset(&mut none);
        libc::pthread_sigmask(libc::SIG_SETMASK, &none, ptr::null_mut())
    };
    ensure!(error == 0, "cannot unblock signals: error {error}");
    Ok(())
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: an action is plain data, and the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        let known = libc::sigaction(signal, ptr::null(), &mut action) == 0;
        known && action.sa_sigaction == libc::SIG_IGN
    }
}

fn set_handler(signal: i32, handler: libc::sighandler_t) -> Result<()> {
    // SAFETY: an action is plain data. The handler is the default, or only stores to an atomic.
    let result = unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler;
        action.sa_flags = libc::SA_RESTART;
        libc::sigaction(signal, &action, ptr::null_mut())
    };
    check(result).with_context(|| format!("cannot set the handler of signal {signal}"))?;
    Ok(())
}
