//! A periodic tick from `ITIMER_REAL`. SIGALRM is blocked during a fault, so the two never overlap.

use super::lock::Lock;
use super::signals::{ALARM, SEGV};
use super::stack::Shield;
use super::state::Timer;
use super::x86_64::Context;
use crate::sys::{Errno, check, stop};
use core::ffi::{c_int, c_void};
use core::ops::Range;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

const PERIOD_MICROSECONDS: i64 = 10_000;
/// A tick that must keep out of libc is tried again this soon, this many times, and is then
/// dropped.
const RETRY_MICROSECONDS: i64 = 50;
const MAX_RETRIES: u32 = 100;

static RETRIES: AtomicU32 = AtomicU32::new(0);

impl Lock {
    /// Calls `tick` every 10 ms, under the lock. If it `calls_libc`, a tick that catches the
    /// program inside libc, where it may be halfway through `malloc` or `rand`, is put off for a
    /// moment.
    pub fn start_timer(&self, tick: fn(), calls_libc: bool) -> Result<(), Errno> {
        let avoid = if calls_libc { libc_code() } else { 0..0 };
        self.state(|state| state.timer = Some(Timer { tick, avoid }));
        // The host's system calls do not expect to be interrupted, and its stack may be too small
        // for a signal's frame if it takes faults on another.
        ALARM.install(on_alarm, libc::SA_RESTART | SEGV.stack_flag()?)?;
        arm(PERIOD_MICROSECONDS, PERIOD_MICROSECONDS)
    }

    pub fn stop_timer(&self) -> Result<(), Errno> {
        match self.state(|state| state.timer.take()) {
            Some(_) => arm(0, 0).and_then(|()| ALARM.discard_and_restore()),
            None => Ok(()),
        }
    }
}

fn arm(first: i64, period: i64) -> Result<(), Errno> {
    let [it_value, it_interval] =
        [first, period].map(|tv_usec| libc::timeval { tv_sec: 0, tv_usec });
    let timer = libc::itimerval {
        it_interval,
        it_value,
    };
    // SAFETY: the new value is valid, and the old one is not asked for.
    check(unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, core::ptr::null_mut()) }).map(drop)
}

fn on_alarm(_: &libc::siginfo_t, context: &mut Context, masked: bool) -> bool {
    Lock::in_handler(masked, |lock| {
        // Valgrind ignores the mask of an SA_NODEFER handler, so there a tick can land inside a
        // fault.
        if lock.nested() {
            return;
        }
        let Some(timer) = lock.state(|state| state.timer.clone()) else {
            return;
        };
        let retries = RETRIES.swap(0, Relaxed);
        if !timer.avoid.contains(&context.instruction()) || context.was_waiting() {
            let _shield = Shield::new(context);
            (timer.tick)();
        } else if retries < MAX_RETRIES {
            RETRIES.store(retries + 1, Relaxed);
            arm(RETRY_MICROSECONDS, PERIOD_MICROSECONDS)
                .unwrap_or_else(|errno| stop(format_args!("setitimer: {errno}")));
        }
    });
    true
}

/// The segment that holds `malloc`, or nothing if libc is linked into the same one as we are.
fn libc_code() -> Range<usize> {
    unsafe extern "C" fn visit(
        object: *mut libc::dl_phdr_info,
        _: usize,
        found: *mut c_void,
    ) -> c_int {
        // SAFETY: the loader describes one object, with that many headers; `found` is the range
        // below.
        let (object, headers, found) = unsafe {
            let object = &*object;
            (
                object,
                core::slice::from_raw_parts(object.dlpi_phdr, object.dlpi_phnum.into()),
                &mut *found.cast::<Range<usize>>(),
            )
        };
        for header in headers
            .iter()
            .filter(|header| header.p_type == libc::PT_LOAD)
        {
            let start = (object.dlpi_addr + header.p_vaddr) as usize;
            let segment = start..start + header.p_memsz as usize;
            if segment.contains(&(libc::malloc as *const () as usize))
                && !segment.contains(&(visit as *const () as usize))
            {
                *found = segment;
            }
        }
        0
    }
    let mut found = 0..0_usize;
    // SAFETY: the callback is given the pointer that it expects. The result is the callback's own
    // 0.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut found).cast()) };
    found
}
