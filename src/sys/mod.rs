//! Checked system calls, and the memory and text that code without an allocator needs.

mod file;
mod message;

pub use file::{Fd, KeptFd};
pub use message::{Message, announce, complain, refuse, stop};

use core::ffi::{CStr, c_char, c_int, c_void};
use core::fmt;

/// The size of a hardware page, which x86-64 fixes.
pub const SYSTEM_PAGE: usize = 4096;

/// Why a system call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errno(pub c_int);

impl Errno {
    pub fn last() -> Self {
        // SAFETY: libc returns the address of this thread's errno.
        Self(unsafe { *libc::__errno_location() })
    }

    pub fn restore(self) {
        // SAFETY: libc returns the address of this thread's errno.
        unsafe { *libc::__errno_location() = self.0 };
    }
}

/// `strerror` may take locks, so the errors that we can meet are spelled out here.
impl fmt::Display for Errno {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self.0 {
            libc::EACCES => "Permission denied",
            libc::EBADF => "Bad file descriptor",
            libc::EDQUOT => "Disk quota exceeded",
            libc::EEXIST => "File exists",
            libc::EFAULT => "Bad address",
            libc::EFBIG => "File too large",
            libc::EINVAL => "Invalid argument",
            libc::EIO => "Input/output error",
            libc::EMFILE => "Too many open files",
            libc::ENAMETOOLONG => "File name too long",
            libc::ENODATA => "The transfer ended early",
            libc::ENOENT => "No such file or directory",
            libc::ENOMEM => "Cannot allocate memory",
            libc::ENOSPC => "No space left on device",
            libc::ENOTDIR => "Not a directory",
            libc::EPERM => "Operation not permitted",
            libc::EROFS => "Read-only file system",
            other => return write!(out, "errno {other}"),
        })
    }
}

impl core::error::Error for Errno {}

impl From<crate::table::NoMemory> for Errno {
    fn from(_: crate::table::NoMemory) -> Self {
        Self(libc::ENOMEM)
    }
}

/// An environment variable that is set and not empty. It lasts until the host changes the environment.
pub fn setting(name: &CStr) -> Option<&'static CStr> {
    // SAFETY: the name is a C string, and so is a result of `getenv` that is not null.
    unsafe { text(libc::getenv(name.as_ptr())) }.filter(|value| !value.is_empty())
}

/// # Safety
/// `pointer` is null or a C string that lasts as long as the result is used.
pub unsafe fn text<'a>(pointer: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller's promise.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) })
}

/// A C string for a message.
pub fn printable(text: &CStr) -> &str {
    text.to_str().unwrap_or("(not UTF-8)")
}

/// Checks the result of a call that fails with -1.
pub fn check(result: c_int) -> Result<c_int, Errno> {
    if result == -1 {
        Err(Errno::last())
    } else {
        Ok(result)
    }
}

/// Checks the result of `mmap` or `mremap`.
pub fn mapped(result: *mut c_void) -> Result<usize, Errno> {
    if result == libc::MAP_FAILED {
        Err(Errno::last())
    } else {
        Ok(result as usize)
    }
}

/// Repeats a read or write, which is told how much is done, until `len` bytes have moved.
pub fn transfer(len: usize, mut call: impl FnMut(usize) -> isize) -> Result<(), Errno> {
    let mut done = 0;
    while done < len {
        match call(done) {
            0 => return Err(Errno(libc::ENODATA)),
            -1 if Errno::last().0 == libc::EINTR => {}
            -1 => return Err(Errno::last()),
            moved => done += moved as usize,
        }
    }
    Ok(())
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

/// # Safety
/// If the advice discards contents, nobody needs them.
pub unsafe fn advise(start: usize, len: usize, advice: c_int) -> Result<(), Errno> {
    // SAFETY: the caller's promise.
    check(unsafe { libc::madvise(start as *mut c_void, len, advice) }).map(drop)
}

pub fn process_id() -> libc::pid_t {
    // SAFETY: `getpid` has no preconditions and cannot fail.
    unsafe { libc::getpid() }
}

pub fn thread_id() -> libc::pid_t {
    // SAFETY: `gettid` has no preconditions and cannot fail. glibc has a function for it only from 2.30 on.
    unsafe { libc::syscall(libc::SYS_gettid) as libc::pid_t }
}

/// Sleeps for less than a second, or until a signal comes. It is no cancellation point.
pub fn nap(microseconds: i64) {
    let time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 1000 * microseconds,
    };
    // SAFETY: the time is valid, and the rest is not asked for. A nap that is cut short harms no caller.
    unsafe { libc::syscall(libc::SYS_nanosleep, &raw const time, 0_usize) };
}
