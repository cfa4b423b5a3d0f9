//! Penn State's CSE 473: what the editions of `mm_init` share.

#[cfg(feature = "courses")]
mod editions;
mod y2020;

use crate::courses::cse473::{self, Edition, Row};
use crate::pager::{self, Backing, Event, Handle, Hooks, Lock, Spec};
use crate::sys::{SYSTEM_PAGE, complain, refuse};
use core::ffi::{c_int, c_uint, c_void};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

/// The handle of the managed region, or 0. It changes only under the pager's lock.
static CURRENT: AtomicUsize = AtomicUsize::new(0);

unsafe extern "C" {
    /// From `logger.c`.
    safe fn pagelab_host_logger() -> Option<unsafe extern "C" fn()>;
}

#[derive(Clone, Copy)]
struct Arguments {
    vm: *mut c_void,
    vm_size: c_int,
    n_frames: c_int,
    page_size: c_int,
    policy: c_int,
}

impl Arguments {
    /// Exits at the first argument that is wrong.
    fn check(self, edition: Edition, hooks: Hooks) -> Spec<'static> {
        let Self {
            vm,
            vm_size,
            n_frames,
            page_size,
            policy,
        } = self;
        if vm.is_null() {
            refuse(format_args!(
                "mm_init: vm is NULL (0x0); it must point to the region"
            ));
        }
        if !(vm as usize).is_multiple_of(SYSTEM_PAGE) {
            refuse(format_args!(
                "mm_init: vm is {vm:p}; it must be aligned to {SYSTEM_PAGE} bytes"
            ));
        }
        if page_size <= 0 || !(page_size as usize).is_multiple_of(SYSTEM_PAGE) {
            refuse(format_args!(
                "mm_init: page_size is {page_size}; it must be a positive multiple of {SYSTEM_PAGE}"
            ));
        }
        if vm_size <= 0 || vm_size % page_size != 0 {
            refuse(format_args!(
                "mm_init: vm_size is {vm_size}; it must be a positive whole number of \
                 {page_size}-byte pages"
            ));
        }
        if n_frames < 1 {
            let name = if matches!(edition, Edition::Y2022 | Edition::Y2025) {
                "num_frames"
            } else {
                "n_frames"
            };
            refuse(format_args!(
                "mm_init: {name} is {n_frames}; it must be at least 1"
            ));
        }
        let Some(policy) = edition.policy(policy) else {
            let second = if edition == Edition::Y2016 {
                "clock"
            } else {
                "third chance"
            };
            refuse(format_args!(
                "mm_init: policy is {policy}; it must be 1 (FIFO) or 2 ({second})"
            ));
        };
        let backing = Backing::Host {
            start: vm as usize,
            page_size: page_size as usize,
        };
        Spec {
            backing,
            pages: (vm_size / page_size) as u32,
            frames: n_frames as usize,
            policy,
            hooks,
        }
    }
}

/// # Safety
/// As for `mm_init`.
unsafe fn init(edition: Edition, arguments: Arguments, hooks: Hooks) {
    let spec = arguments.check(edition, hooks);
    if edition.has_log() && pagelab_host_logger().is_none() && pager::in_shared_object() {
        complain(format_args!(
            "mm_init: warning: the program exports no mm_logger, so nothing is logged; if it \
             defines one, give that default visibility (-fvisibility=hidden hides it), or link the \
             static library"
        ));
    }
    let lock = Lock::take_to_create();
    finish();
    // SAFETY: the caller's promise.
    let created = unsafe { lock.create(&spec) }.map(|handle| CURRENT.store(handle.0, Relaxed));
    drop(lock);
    if let Err(error) = created {
        refuse(format_args!(
            "mm_init: vm is {:p} and vm_size is {}; {error}",
            arguments.vm, arguments.vm_size
        ));
    }
}

fn finish() {
    let lock = Lock::take();
    lock.destroy(Handle(CURRENT.swap(0, Relaxed)));
}

fn rows(edition: Edition, event: &Event) -> impl Iterator<Item = Row> {
    cse473::rows(
        edition.logs_causes(),
        event.page,
        event.offset,
        event.page_size,
        event.outcome,
    )
}

/// Hooks that call the five-argument `mm_logger`.
fn logging(edition: Edition) -> Hooks {
    let event: fn(&Event, [usize; 2]) = if edition.logs_causes() {
        |event, _| log(Edition::Y2019, event)
    } else {
        |event, _| log(Edition::Y2020, event)
    };
    Hooks {
        event: Some(event),
        ..Hooks::default()
    }
}

fn log(edition: Edition, event: &Event) {
    type Logger = unsafe extern "C" fn(c_int, c_int, c_int, c_int, c_uint);
    let Some(logger) = pagelab_host_logger() else {
        return;
    };
    for row in rows(edition, event) {
        let [page, code, evicted, write_back] = int_fields(&row);
        // SAFETY: this is `mm_logger`'s type in these editions.
        unsafe {
            let logger = core::mem::transmute::<unsafe extern "C" fn(), Logger>(logger);
            logger(page, code, evicted, write_back, row.address as c_uint);
        }
    }
}

/// In `mm_logger`'s order. A region whose size is an int keeps every field in range.
fn int_fields(row: &Row) -> [c_int; 4] {
    [
        row.page as c_int,
        row.code as c_int,
        row.evicted as c_int,
        row.write_back as c_int,
    ]
}
