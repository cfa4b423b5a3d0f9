//! The calls with fixed arguments. `include/xinu/calls.h` is generated from this file.

#![allow(non_camel_case_types)]

use super::{OK, SYSERR, process, status, unsigned, value};
use crate::xinu::{PageBytes, Store, VirtualPage, kernel, require, rescheduling};
use core::ffi::{c_int, c_uint, c_void};

/// The number of a backing store, from 0 to 15, or to 7 in an edition with 8.
pub type bsd_t = c_uint;

/// Maps the first `npages` of a store at `virtpage`, which is 4096 or above.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_xmmap(virtpage: c_int, store: bsd_t, npages: c_int) -> c_int {
    status(kernel(|kernel| {
        kernel.memory.map(
            VirtualPage(unsigned(virtpage)?),
            Store(store),
            unsigned(npages)?,
        )
    }))
}

/// Removes the mapping that starts at `virtpage`, and writes back its dirty pages.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_xmunmap(virtpage: c_int) -> c_int {
    status(kernel(|kernel| {
        kernel.memory.unmap(VirtualPage(unsigned(virtpage)?))
    }))
}

/// Makes a store of 1 to 128 pages, or 256 in an edition with 8 stores, unless it exists, and
/// returns its size.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_get_bs(store: bsd_t, npages: c_uint) -> c_int {
    value(kernel(|kernel| {
        kernel.memory.get_store(Store(store), npages)
    }))
}

/// Frees a store that no process has mapped.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_release_bs(store: bsd_t) -> c_int {
    status(kernel(|kernel| kernel.memory.release_store(Store(store))))
}

/// Copies one page of a store to the 4096 bytes at `dst`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xinu_read_bs(dst: *mut c_void, store: bsd_t, page: c_int) -> c_int {
    let read = require(!dst.is_null()).and(kernel(|kernel| {
        kernel.memory.read_store(Store(store), unsigned(page)?)
    }));
    // SAFETY: the kernel is not borrowed, so a fault here is served, or kills the caller.
    status(read.map(|contents| unsafe { dst.cast::<PageBytes>().write(contents) }))
}

/// Copies the 4096 bytes at `src` to one page of a store.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn xinu_write_bs(src: *const c_void, store: bsd_t, page: c_int) -> c_int {
    if src.is_null() {
        return SYSERR;
    }
    // SAFETY: as in `xinu_read_bs`.
    let contents = unsafe { src.cast::<PageBytes>().read() };
    status(kernel(|kernel| {
        kernel
            .memory
            .write_store(Store(store), unsigned(page)?, &contents)
    }))
}

/// Takes a block from the caller's private heap, or returns `(WORD *)SYSERR`.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_vgetmem(nbytes: c_uint) -> *mut c_int {
    kernel(|kernel| kernel.memory.get_block(nbytes)).unwrap_or(SYSERR as usize) as *mut c_int
}

/// Gives back a whole block from `vgetmem`, with the size that it was asked for.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_vfreemem(block: *mut c_void, nbytes: c_uint) -> c_int {
    status(kernel(|kernel| {
        kernel.memory.free_block(block as usize, nbytes)
    }))
}

/// Chooses the edition's policy 3 or 4, at any time.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_srpolicy(policy: c_int) -> c_int {
    status(kernel(|kernel| kernel.memory.set_policy(unsigned(policy)?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_grpolicy() -> c_int {
    kernel(|kernel| kernel.memory.policy()) as c_int
}

/// From now on, each replaced frame's number is printed on a line of its own.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_enable_pr_debug() -> c_int {
    kernel(|kernel| kernel.memory.print_replaced_frames(true));
    OK
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_disable_pr_debug() -> c_int {
    kernel(|kernel| kernel.memory.print_replaced_frames(false));
    OK
}

/// Makes a suspended process ready, and returns its priority. It runs at once unless that is below
/// the caller's.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_resume(pid: c_int) -> c_int {
    value(rescheduling(|kernel| {
        kernel.scheduler.resume(process(pid)?)
    }))
}

/// Suspends a running or ready process, and returns its priority.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_suspend(pid: c_int) -> c_int {
    value(rescheduling(|kernel| {
        kernel.scheduler.suspend(process(pid)?)
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_kill(pid: c_int) -> c_int {
    status(rescheduling(|kernel| kernel.kill(process(pid)?)))
}

/// Sleeps on the virtual clock, which moves only when no process is ready. 0 lets equals run first.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_sleep(seconds: c_int) -> c_int {
    super::sleep(seconds, 1000)
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_getpid() -> c_int {
    kernel(|kernel| kernel.scheduler.current().0 as c_int)
}

/// Returns a new semaphore.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_screate(count: c_int) -> c_int {
    value(kernel(|kernel| kernel.scheduler.create_semaphore(count)))
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_wait(semaphore: c_int) -> c_int {
    status(rescheduling(|kernel| {
        kernel.scheduler.wait(unsigned(semaphore)? as usize)
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_signal(semaphore: c_int) -> c_int {
    status(rescheduling(|kernel| {
        kernel.scheduler.signal(unsigned(semaphore)? as usize)
    }))
}
