//! Mapping and protecting memory.

use super::errno::{Errno, check};
use super::message::complain;
use core::ffi::{c_int, c_void};

/// The size of a hardware page, which x86-64 fixes.
pub const SYSTEM_PAGE: usize = 4096;

/// Checks the result of `mmap` or `mremap`.
pub fn mapped(result: *mut c_void) -> Result<usize, Errno> {
    if result == libc::MAP_FAILED {
        Err(Errno::last())
    } else {
        Ok(result as usize)
    }
}

const PRIVATE: c_int = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;

/// Maps private zeros where the kernel likes.
pub fn map_anywhere(len: usize, protection: c_int) -> Result<usize, Errno> {
    // SAFETY: without MAP_FIXED, `mmap` replaces nothing.
    mapped(unsafe { libc::mmap(core::ptr::null_mut(), len, protection, PRIVATE, -1, 0) })
}

/// Puts closed zeros in the place of a range.
///
/// # Safety
/// The caller owns the range, and nobody needs its contents.
pub unsafe fn map_over(start: usize, len: usize) -> Result<(), Errno> {
    // SAFETY: the caller's promise.
    mapped(unsafe {
        libc::mmap(
            start as *mut c_void,
            len,
            libc::PROT_NONE,
            PRIVATE | libc::MAP_FIXED,
            -1,
            0,
        )
    })
    .map(drop)
}

/// Maps private zeros at `address`, or fails with EEXIST if anything is in the way.
pub fn map_at(address: usize, len: usize, protection: c_int) -> Result<usize, Errno> {
    let flags = PRIVATE | libc::MAP_FIXED_NOREPLACE;
    // SAFETY: MAP_FIXED_NOREPLACE replaces nothing.
    let start =
        mapped(unsafe { libc::mmap(address as *mut c_void, len, protection, flags, -1, 0) })?;
    if start != address {
        // Before Linux 4.17 the flag is unknown and the address is only a hint.
        // SAFETY: we have just made this mapping.
        unsafe { unmap(start, len) };
        return Err(Errno(libc::EEXIST));
    }
    Ok(start)
}

/// # Safety
/// The caller owns the range and never uses it again.
pub unsafe fn unmap(start: usize, len: usize) {
    // SAFETY: the caller's promise.
    if let Err(errno) = check(unsafe { libc::munmap(start as *mut c_void, len) }) {
        complain(format_args!(
            "pagelab: munmap of {len} bytes at {start:#x}: {errno}"
        ));
    }
}

/// # Safety
/// Whoever uses the range expects its protection to change.
pub unsafe fn protect(start: usize, len: usize, protection: c_int) -> Result<(), Errno> {
    // SAFETY: the caller's promise.
    check(unsafe { libc::mprotect(start as *mut c_void, len, protection) }).map(drop)
}

/// Whether part of the range is known not to be mapped. The rest loses any read-ahead advice.
pub fn has_hole(start: usize, len: usize) -> bool {
    // SAFETY: read-ahead advice discards nothing.
    let advised = unsafe { advise(start, len, libc::MADV_NORMAL) };
    advised == Err(Errno(libc::ENOMEM))
}

/// # Safety
/// If the advice discards contents, nobody needs them.
pub unsafe fn advise(start: usize, len: usize, advice: c_int) -> Result<(), Errno> {
    // SAFETY: the caller's promise.
    check(unsafe { libc::madvise(start as *mut c_void, len, advice) }).map(drop)
}
