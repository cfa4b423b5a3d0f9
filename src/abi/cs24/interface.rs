//! What `virtualmem.c` and `vmalloc.c` provide. `include/pagelab_cs24.h` is generated from this
//! file.

#![allow(non_camel_case_types)]

use super::{POOL, page_number, try_pool, with_pool};
use crate::engine::{Access, Bit, Engine, Frame, Protection};
use crate::sys::stop;
use core::ffi::{c_int, c_uint, c_void};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

/// Only the low 16 bits count, so callers whose `page_t` is `uint16_t` are served too.
pub type page_t = c_uint;

pub const PAGEPERM_NONE: c_int = 0x10;
pub const PAGEPERM_READ: c_int = 0x20;
pub const PAGEPERM_RDWR: c_int = 0x40;

static ALLOCATED: AtomicUsize = AtomicUsize::new(0);

/// Maps the pool, starts the policy and the timer, and returns the pool's start. If it cannot, it
/// says why and exits with status 2.
#[unsafe(no_mangle)]
pub extern "C" fn vmem_init(max_resident: c_uint) -> *mut c_void {
    super::init(max_resident);
    get_vmem_start()
}

/// Stops the timer, then the policy, and unmaps the pool. The two counters keep their values.
#[unsafe(no_mangle)]
pub extern "C" fn vmem_cleanup() {
    super::cleanup();
}

#[unsafe(no_mangle)]
pub extern "C" fn get_vmem_start() -> *mut c_void {
    POOL.start as *mut c_void
}

/// Just past the pool's last byte.
#[unsafe(no_mangle)]
pub extern "C" fn get_vmem_end() -> *mut c_void {
    (POOL.start + POOL.len()) as *mut c_void
}

#[unsafe(no_mangle)]
pub extern "C" fn page_to_addr(page: page_t) -> *mut c_void {
    POOL.address(page_number("page_to_addr", page)) as *mut c_void
}

#[unsafe(no_mangle)]
pub extern "C" fn addr_to_page(addr: *mut c_void) -> page_t {
    if !POOL.contains(addr as usize) {
        stop(format_args!("addr_to_page: {addr:p} is outside the pool"));
    }
    POOL.locate(addr as usize).0.0
}

/// Signals taken inside the pool.
#[unsafe(no_mangle)]
pub extern "C" fn get_num_faults() -> c_uint {
    super::counts()[0]
}

/// Pages loaded, first touches included.
#[unsafe(no_mangle)]
pub extern "C" fn get_num_loads() -> c_uint {
    super::counts()[1]
}

/// Runs `work` on the page's frame, if it has one.
fn with_frame<T>(
    caller: &str,
    page: page_t,
    work: impl FnOnce(&mut Engine, Frame) -> T,
) -> Option<T> {
    let page = page_number(caller, page);
    try_pool(|pool| {
        pool.engine
            .frames()
            .frame_of(page)
            .map(|frame| work(&mut pool.engine, frame))
    })
    .flatten()
}

fn test_bit(caller: &str, page: page_t, bit: Bit, value: c_int) -> c_int {
    with_frame(caller, page, |engine, frame| {
        c_int::from(engine.frames().has(frame, bit)) * value
    })
    .unwrap_or(0)
}

/// 1 or 0.
#[unsafe(no_mangle)]
pub extern "C" fn is_page_resident(page: page_t) -> c_int {
    test_bit("is_page_resident", page, Bit::Used, 1)
}

/// 2 or 0.
#[unsafe(no_mangle)]
pub extern "C" fn is_page_accessed(page: page_t) -> c_int {
    test_bit("is_page_accessed", page, Bit::Referenced, 2)
}

/// 4 or 0.
#[unsafe(no_mangle)]
pub extern "C" fn is_page_dirty(page: page_t) -> c_int {
    test_bit("is_page_dirty", page, Bit::Modified, 4)
}

/// Loads an absent page into a free frame, unaccessed and closed. A user's policy is not told.
#[unsafe(no_mangle)]
pub extern "C" fn set_page_resident(page: page_t) {
    let page = page_number("set_page_resident", page);
    with_pool("set_page_resident", |pool| {
        if pool.must_evict_for(page) {
            stop(format_args!(
                "set_page_resident: no frame is free for page {}",
                page.0
            ));
        }
        if pool.engine.frames().frame_of(page).is_none()
            && let Some(event) = pool.access(POOL.address(page), Access::Read)
        {
            pool.engine.set_referenced(event.outcome.frame, false);
            pool.set_protection(page, Protection::None);
        }
    });
}

/// This and the next three leave the protection alone, and do nothing to an absent page.
#[unsafe(no_mangle)]
pub extern "C" fn set_page_accessed(page: page_t) {
    with_frame("set_page_accessed", page, |engine, frame| {
        engine.set_referenced(frame, true)
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn clear_page_accessed(page: page_t) {
    with_frame("clear_page_accessed", page, |engine, frame| {
        engine.set_referenced(frame, false)
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn set_page_dirty(page: page_t) {
    with_frame("set_page_dirty", page, |engine, frame| {
        engine.set_modified(frame, true)
    });
}

/// A page that has been written is still saved when it is evicted.
#[unsafe(no_mangle)]
pub extern "C" fn clear_page_dirty(page: page_t) {
    with_frame("clear_page_dirty", page, |engine, frame| {
        engine.set_modified(frame, false)
    });
}

/// Evicts the page, saving it first if need be. A user's policy is not told.
#[unsafe(no_mangle)]
pub extern "C" fn clear_page_entry(page: page_t) {
    let page = page_number("clear_page_entry", page);
    try_pool(|pool| pool.evict(page));
}

fn protection(caller: &str, perm: c_int) -> Protection {
    match perm {
        PAGEPERM_NONE => Protection::None,
        PAGEPERM_READ => Protection::Read,
        PAGEPERM_RDWR => Protection::ReadWrite,
        _ => stop(format_args!("{caller}: {perm:#x} is not a PAGEPERM value")),
    }
}

/// A PAGEPERM value, or 0 for an absent page, whose entry is clear.
#[unsafe(no_mangle)]
pub extern "C" fn get_page_permission(page: page_t) -> c_int {
    let page = page_number("get_page_permission", page);
    match try_pool(|pool| {
        pool.engine
            .frames()
            .frame_of(page)
            .map(|_| pool.protection(page))
    })
    .flatten()
    {
        None => 0,
        Some(Protection::None) => PAGEPERM_NONE,
        Some(Protection::Read) => PAGEPERM_READ,
        Some(Protection::ReadWrite) => PAGEPERM_RDWR,
    }
}

/// An absent page cannot be opened.
#[unsafe(no_mangle)]
pub extern "C" fn set_page_permission(page: page_t, perm: c_int) {
    let (page, wanted) = (
        page_number("set_page_permission", page),
        protection("set_page_permission", perm),
    );
    with_pool("set_page_permission", |pool| {
        match pool.engine.frames().frame_of(page) {
            Some(_) => pool.set_protection(page, wanted),
            None if wanted == Protection::None => {}
            None => stop(format_args!(
                "set_page_permission: page {} is not resident",
                page.0
            )),
        }
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn pageperm_to_mmap(perm: c_int) -> c_int {
    crate::pager::prot_bits(protection("pageperm_to_mmap", perm))
}

/// Empties the allocator. This and `vmem_alloc` give way to a user's own `vmalloc.c`.
#[unsafe(no_mangle)]
pub extern "C" fn vmem_alloc_init() {
    ALLOCATED.store(0, Relaxed);
}

/// The next `size` bytes of the pool, or NULL if there are not that many left.
#[unsafe(no_mangle)]
pub extern "C" fn vmem_alloc(size: c_uint) -> *mut c_void {
    let taken = ALLOCATED.fetch_update(Relaxed, Relaxed, |used| {
        Some(used + size as usize).filter(|&end| end <= POOL.len())
    });
    taken.map_or(core::ptr::null_mut(), |used| {
        (POOL.start + used) as *mut c_void
    })
}
