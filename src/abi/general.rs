//! Paged regions for any C program. `include/pagelab.h` is generated from this file.

#![allow(non_camel_case_types)]

use crate::api::{self, Counters, Event, EventKind};
use crate::pager::{self, Handle, Hooks, Lock};
use crate::sys::{self, Message};
use core::ffi::{c_char, c_int, c_void};
use core::fmt::Display;
use core::ptr::null_mut;

/// Zeroed memory that is paged through a fixed number of 4 KiB frames and a swap file.
///
/// Every function may be called from any thread. One that fails returns NULL or -1, and puts a
/// message in its `error` unless that is NULL; none exits. But if the swap file cannot be written
/// or read, the process stops with a message and status 2, since the access that needed it cannot
/// return an error.
pub struct pagelab_region {}

/// Why a call failed, as a C string.
#[repr(C)]
pub struct pagelab_error {
    pub message: [c_char; 512],
}

/// Totals since a region was created.
#[repr(C)]
pub struct pagelab_counters {
    /// Pages loaded, first touches included.
    pub faults: u64,
    pub evictions: u64,
    /// Evicted pages that were dirty.
    pub write_backs: u64,
    /// Signals taken in the region, for any reason.
    pub signals: u64,
}

/// Why the pager had to see an access.
#[repr(C)]
#[allow(clippy::enum_variant_names)]
pub enum pagelab_event_kind {
    /// The page was not resident.
    PAGELAB_LOAD,
    /// A resident clean page was written.
    PAGELAB_FIRST_WRITE,
    /// The access only set the reference bit.
    PAGELAB_REFERENCE,
}

#[repr(C)]
pub struct pagelab_event {
    pub kind: pagelab_event_kind,
    pub write: bool,
    /// Whether the evicted page was dirty.
    pub write_back: bool,
    /// Counted from the region's start.
    pub page: usize,
    pub frame: usize,
    /// The page that made way, or -1.
    pub evicted: i64,
}

/// Runs in a signal handler, one call at a time. It may call async-signal-safe functions and
/// `pagelab_get_counters`. It must return, and must not touch any region or wait for a lock that
/// another thread holds while it touches one.
pub type pagelab_callback =
    Option<unsafe extern "C" fn(event: *const pagelab_event, user: *mut c_void)>;

/// A region's pointer is its handle and points at nothing, so a stale one is an error and no worse.
fn handle(region: *const pagelab_region) -> Handle {
    Handle(region as usize)
}

/// Returns 0, or -1 after reporting the cause.
fn status(
    function: &str,
    result: Result<(), impl Display>,
    error: Option<&mut pagelab_error>,
) -> c_int {
    let Err(cause) = result else { return 0 };
    if let Some(error) = error {
        const { assert!(Message::CAPACITY < size_of::<pagelab_error>()) };
        let message = Message::new(format_args!("{function}: {cause}"));
        error.message.fill(0);
        error
            .message
            .iter_mut()
            .zip(message.as_str().bytes())
            .for_each(|(slot, byte)| *slot = byte as c_char);
    }
    -1
}

/// Makes a region of `size` bytes, rounded up to whole pages, with at most `frames` of them in
/// memory.
///
/// `policy` is "fifo", "lifo", "clock", "third-chance", "enhanced-second-chance", "clean-clock",
/// "lru", "clean-lru" or "rand". The swap file has no name, and lies in `swap_dir`; if that is
/// NULL, in $TMPDIR, /var/tmp or /tmp.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pagelab_create(
    size: usize,
    frames: usize,
    policy: *const c_char,
    swap_dir: *const c_char,
    error: Option<&mut pagelab_error>,
) -> *mut pagelab_region {
    // SAFETY: the rule for pointers in `abi`.
    let (policy, directory) = unsafe { (sys::text(policy), sys::text(swap_dir)) };
    let mut region = null_mut();
    let created = api::create(
        size,
        frames,
        policy.map_or("(null)", sys::printable),
        directory,
    );
    status(
        "pagelab_create",
        created.map(|handle| region = handle.0 as *mut pagelab_region),
        error,
    );
    region
}

/// The region's first byte, or NULL if there is no such region.
#[unsafe(no_mangle)]
pub extern "C" fn pagelab_base(region: *const pagelab_region) -> *mut c_void {
    Lock::take()
        .region(handle(region), |region| region.span.start as *mut c_void)
        .unwrap_or(null_mut())
}

/// Calls `callback` with `user` after each event from now on. NULL ends the calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pagelab_on_event(
    region: *mut pagelab_region,
    callback: pagelab_callback,
    user: *mut c_void,
    error: Option<&mut pagelab_error>,
) -> c_int {
    let hooks = Hooks {
        event: Some(relay),
        data: [
            callback.map_or(0, |callback| callback as usize),
            user as usize,
        ],
        make_room: None,
    };
    let result = Lock::take().region(handle(region), |region| region.hooks = hooks);
    status("pagelab_on_event", result, error)
}

fn relay(event: &pager::Event, [callback, user]: [usize; 2]) {
    let Event {
        kind,
        write,
        write_back,
        page,
        frame,
        evicted,
    } = Event::of(event);
    let kind = match kind {
        EventKind::Load => pagelab_event_kind::PAGELAB_LOAD,
        EventKind::FirstWrite => pagelab_event_kind::PAGELAB_FIRST_WRITE,
        EventKind::Reference => pagelab_event_kind::PAGELAB_REFERENCE,
    };
    let event = pagelab_event {
        kind,
        write,
        write_back,
        page,
        frame,
        evicted: evicted.map_or(-1, |page| page as i64),
    };
    // SAFETY: these are the two words that `pagelab_on_event` stored.
    unsafe {
        core::mem::transmute::<usize, pagelab_callback>(callback)
            .inspect(|callback| callback(&event, user as *mut c_void))
    };
}

#[unsafe(no_mangle)]
pub extern "C" fn pagelab_get_counters(
    region: *const pagelab_region,
    counters: Option<&mut pagelab_counters>,
    error: Option<&mut pagelab_error>,
) -> c_int {
    let Some(counters) = counters else {
        return status("pagelab_get_counters", Err("counters is NULL"), error);
    };
    // The caller's struct may lie in a region, so it is written after the lock is released.
    let result = Lock::take().region(handle(region), |region| Counters::of(region));
    let result = result.map(
        |Counters {
             faults,
             evictions,
             write_backs,
             signals,
         }| {
            *counters = pagelab_counters {
                faults,
                evictions,
                write_backs,
                signals,
            };
        },
    );
    status("pagelab_get_counters", result, error)
}

/// Loads the pages of `len` bytes at `address` as if they were written, and keeps them until a
/// matching `pagelab_unpin`. A system call such as read(2) fails with EFAULT on memory that is not
/// pinned. Pins nest. Unless the whole region fits, one frame must stay unpinned. It also fails,
/// and pins nothing, if the process has no mappings left for another separate range.
#[unsafe(no_mangle)]
pub extern "C" fn pagelab_pin(
    region: *mut pagelab_region,
    address: *const c_void,
    len: usize,
    error: Option<&mut pagelab_error>,
) -> c_int {
    let result = Lock::take().pin(handle(region), address as usize, len);
    status("pagelab_pin", result, error)
}

/// Undoes one pin of each page, or fails and changes nothing if one of them is not pinned, or if a
/// gap in a pinned range would need more mappings than the process has left.
#[unsafe(no_mangle)]
pub extern "C" fn pagelab_unpin(
    region: *mut pagelab_region,
    address: *const c_void,
    len: usize,
    error: Option<&mut pagelab_error>,
) -> c_int {
    let result = Lock::take().unpin(handle(region), address as usize, len);
    status("pagelab_unpin", result, error)
}

/// Unmaps the region and closes its swap file. NULL, or a region that is already destroyed, is
/// ignored.
#[unsafe(no_mangle)]
pub extern "C" fn pagelab_destroy(region: *mut pagelab_region) {
    Lock::take().destroy(handle(region));
}
