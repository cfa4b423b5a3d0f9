//! Caltech's CS24: the pool behind `virtualmem.c`.
//!
//! As in the course's own code, ticks come by SIGALRM from `ITIMER_REAL`. So each cuts `sleep`,
//! `usleep` and `nanosleep` short, and a program that sets that timer itself stops the ticks and
//! never gets its SIGALRM.
//!
//! A program that is linked by hand needs `-fPIE -pie`, which Red Hat's GCC does not give by
//! default. Without them a newer kernel starts the heap in the pool, on about one run in 60.

mod interface;
mod policy;

use crate::engine::Page;
use crate::pager::{self, Backing, Handle, Lock, Region, Span, Spec};
use crate::sys::{Errno, SYSTEM_PAGE, refuse, stop};
use core::ffi::c_uint;
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicU32, AtomicUsize};

const POOL: Span = Span {
    start: 0x2000_0000,
    pages: 4096,
    page_size: SYSTEM_PAGE,
};

/// The handle of the pool, or 0.
static CURRENT: AtomicUsize = AtomicUsize::new(0);
/// The signals and loads of the last pool, for a program that asks after `vmem_cleanup`.
static FINAL_COUNTS: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];

fn try_pool<T>(work: impl FnOnce(&mut Region) -> T) -> Option<T> {
    Lock::take()
        .region(Handle(CURRENT.load(Relaxed)), work)
        .ok()
}

fn with_pool<T>(caller: &str, work: impl FnOnce(&mut Region) -> T) -> T {
    try_pool(work).unwrap_or_else(|| {
        stop(format_args!(
            "{caller}: there is no pool; call vmem_init first"
        ))
    })
}

/// From 2016 on `page_t` has 16 bits, and the rest of its register holds anything.
fn page_number(caller: &str, page: c_uint) -> Page {
    let page = page & 0xffff;
    if page >= POOL.pages {
        stop(format_args!(
            "{caller}: page {page} is outside the pool's {} pages",
            POOL.pages
        ));
    }
    Page(page)
}

/// Signals and loads.
fn counts() -> [c_uint; 2] {
    try_pool(|pool| [pool.signals as c_uint, pool.totals.loads as c_uint])
        .unwrap_or_else(|| FINAL_COUNTS.each_ref().map(|count| count.load(Relaxed)))
}

fn init(max_resident: c_uint) {
    if max_resident == 0 {
        refuse(format_args!(
            "vmem_init: max_resident is 0; it must be at least 1"
        ));
    }
    cleanup();
    let (policy, hooks) = policy::choose();
    let directory = pager::default_directory();
    let backing = Backing::Swap {
        address: Some(POOL.start),
        directory,
    };
    let spec = Spec {
        backing,
        pages: POOL.pages,
        frames: max_resident as usize,
        policy,
        hooks,
    };
    // SAFETY: the pager maps this memory itself.
    let created = unsafe { Lock::take_to_create().create(&spec) };
    match created {
        Ok(handle) => CURRENT.store(handle.0, Relaxed),
        Err(error @ pager::Error::Swap(_)) => refuse(format_args!(
            "vmem_init: {error}, in {directory:?} (see TMPDIR)"
        )),
        // Only a program that is not position-independent lies so low, and its heap follows it.
        Err(error @ pager::Error::Map(Errno(libc::EEXIST)))
            if (&raw const CURRENT).addr() < POOL.start =>
        {
            refuse(format_args!(
                "vmem_init: cannot make the pool at {:#x}: {error}; without PIE the kernel starts \
                 the heap there on some runs, so compile with -fPIE and link with -pie",
                POOL.start
            ))
        }
        Err(error) => refuse(format_args!(
            "vmem_init: cannot make the pool at {:#x}: {error}",
            POOL.start
        )),
    }
    if !policy::start(max_resident.min(POOL.pages)) {
        refuse(format_args!("vmem_init: policy_init reported a failure"));
    }
    let started = Lock::take().start_timer(policy::tick, policy::is_users());
    if let Err(errno) = started {
        refuse(format_args!("vmem_init: cannot start the timer: {errno}"));
    }
}

fn cleanup() {
    if CURRENT.load(Relaxed) == 0 {
        return;
    }
    let stopped = Lock::take().stop_timer();
    if let Err(errno) = stopped {
        refuse(format_args!("vmem_cleanup: cannot stop the timer: {errno}"));
    }
    policy::cleanup();
    let lock = Lock::take();
    for (kept, count) in FINAL_COUNTS.iter().zip(counts()) {
        kept.store(count, Relaxed);
    }
    lock.destroy(Handle(CURRENT.swap(0, Relaxed)));
}
