//! The skeleton's calls that are not about paging. `include/xinu/skeleton.h` is generated from this
//! file.

use super::{SYSERR, process, status, unsigned, value};
use crate::xinu::{SysErr, kernel, require, rescheduling};
use core::ffi::{c_int, c_uint, c_void};

/// Takes a block from the kernel's heap, which is global, or returns `(WORD *)SYSERR`.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_getmem(nbytes: c_uint) -> *mut c_int {
    kernel(|kernel| kernel.memory.get_global_block(nbytes)).unwrap_or(SYSERR as usize) as *mut c_int
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_freemem(block: *mut c_void, nbytes: c_uint) -> c_int {
    status(kernel(|kernel| {
        kernel.memory.free_global_block(block as usize, nbytes)
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_sleep10(tenths: c_int) -> c_int {
    super::sleep(tenths, 100)
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_sleep100(hundredths: c_int) -> c_int {
    super::sleep(hundredths, 10)
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_sleep1000(milliseconds: c_int) -> c_int {
    super::sleep(milliseconds, 1)
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_getprio(pid: c_int) -> c_int {
    value(kernel(|kernel| kernel.scheduler.priority(process(pid)?)))
}

/// Returns the earlier priority.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_chprio(pid: c_int, priority: c_int) -> c_int {
    value(kernel(|kernel| {
        kernel.scheduler.set_priority(process(pid)?, priority)
    }))
}

/// A semaphore's count; below zero, how many wait.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_scount(semaphore: c_int) -> c_int {
    value(kernel(|kernel| {
        kernel.scheduler.count(unsigned(semaphore)? as usize)
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn xinu_signaln(semaphore: c_int, count: c_int) -> c_int {
    status(rescheduling(|kernel| {
        require(count > 0)?;
        (0..count).try_for_each(|_| kernel.scheduler.signal(unsigned(semaphore)? as usize))
    }))
}

/// Leaves a word for a process, unless it has one that it has not taken.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_send(pid: c_int, message: c_int) -> c_int {
    status(rescheduling(|kernel| {
        kernel.scheduler.send(process(pid)?, message)
    }))
}

/// Waits for a message, and takes it.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_receive() -> c_int {
    let waited = rescheduling(|kernel| {
        kernel.scheduler.await_message();
        Ok(())
    });
    value(waited.and_then(|()| kernel(|kernel| kernel.scheduler.take_message()).ok_or(SysErr)))
}

/// Takes the message that is waiting, or returns OK if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn xinu_recvclr() -> c_int {
    kernel(|kernel| kernel.scheduler.take_message()).unwrap_or(super::OK)
}
