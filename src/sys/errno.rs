//! Why a system call failed.

use core::ffi::c_int;
use core::fmt;

/// A value of `errno`.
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

/// Checks the result of a call that fails with -1.
pub fn check(result: c_int) -> Result<c_int, Errno> {
    if result == -1 {
        Err(Errno::last())
    } else {
        Ok(result)
    }
}

/// Repeats a read or write, which is told how much is done, until `len` bytes have moved.
#[inline(always)]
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
