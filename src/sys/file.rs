//! Descriptors that stay out of the host's way, and notice when it takes them.

use super::errno::{Errno, check, transfer};
use core::ffi::{CStr, c_int, c_void};
use core::sync::atomic::AtomicI64;
use core::sync::atomic::Ordering::Relaxed;

/// Where kept descriptors go, if the limit allows. The host's `open` takes the lowest free number,
/// so it is slow to come here even after `closefrom`.
const FAR: c_int = 512;
/// The first that is not standard input, output or error.
const NEAR: c_int = 3;

/// A file descriptor that is closed when dropped.
pub struct Fd(pub c_int);

impl Fd {
    /// Takes the result of a call that opens a file.
    pub fn opened(result: c_int) -> Result<Self, Errno> {
        check(result).map(Self)
    }

    pub fn open(path: &CStr, flags: c_int) -> Result<Self, Errno> {
        // SAFETY: the path is a C string.
        Self::opened(unsafe { libc::open(path.as_ptr(), flags | libc::O_CLOEXEC) })
    }

    /// The part of the buffer that one read fills.
    pub fn read<'a>(&self, buffer: &'a mut [u8]) -> Result<&'a [u8], Errno> {
        // SAFETY: the buffer is as long as we say.
        let len = unsafe { libc::read(self.0, buffer.as_mut_ptr().cast(), buffer.len()) };
        usize::try_from(len)
            .map(|len| &buffer[..len])
            .map_err(|_| Errno::last())
    }

    /// # Safety
    /// `len` bytes at `to` may be overwritten.
    #[inline(always)]
    pub unsafe fn read_at(&self, to: usize, len: usize, position: usize) -> Result<(), Errno> {
        // SAFETY: the caller's promise; the kernel checks that the range is mapped.
        transfer(len, |done| unsafe {
            libc::pread(
                self.0,
                (to + done) as *mut c_void,
                len - done,
                (position + done) as i64,
            )
        })
    }

    #[inline(always)]
    pub fn write_at(&self, from: usize, len: usize, position: usize) -> Result<(), Errno> {
        // SAFETY: the kernel only reads the range, and checks that it may.
        transfer(len, |done| unsafe {
            libc::pwrite(
                self.0,
                (from + done) as *const c_void,
                len - done,
                (position + done) as i64,
            )
        })
    }

    /// Names the process that the file's signals go to. An ordinary file sends none.
    pub fn set_owner(&self, process: libc::pid_t) -> Result<(), Errno> {
        // SAFETY: this command takes one integer.
        check(unsafe { libc::fcntl(self.0, libc::F_SETOWN, process) }).map(drop)
    }

    /// The id of that process in the caller's PID namespace, or 0 if it has none there.
    #[inline(always)]
    pub fn owner(&self) -> Result<libc::pid_t, Errno> {
        // SAFETY: this command takes nothing.
        check(unsafe { libc::fcntl(self.0, libc::F_GETOWN) })
    }

    fn moved_up(self) -> Result<Self, Errno> {
        let copy = |least: c_int| {
            // SAFETY: this command takes one integer.
            Self::opened(unsafe { libc::fcntl(self.0, libc::F_DUPFD_CLOEXEC, least) })
        };
        match copy(FAR) {
            Err(_) if self.0 >= NEAR => Ok(self),
            Err(_) => copy(NEAR),
            far => far,
        }
    }
}

impl Drop for Fd {
    fn drop(&mut self) {
        // SAFETY: the descriptor is ours. Linux releases it even when `close` reports an error, and
        // none of our files is read again, so an error has no consequence.
        unsafe { libc::close(self.0) };
    }
}

/// What tells our open file from another that has been given its number.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    /// `pread` and `pwrite` leave the position alone, so it can hold a number that no other file
    /// has. An inode would not do: a nameless file's is reused as soon as it is closed.
    Position(i64),
    Inode(u64, u64),
}

/// A descriptor that is kept while the host runs, which may close it and open something else there.
pub struct KeptFd {
    fd: core::mem::ManuallyDrop<Fd>,
    mark: Mark,
}

impl KeptFd {
    pub fn file(fd: Fd) -> Result<Self, Errno> {
        // Within what any file system can seek to.
        static NEXT: AtomicI64 = AtomicI64::new(0x5a17_c0d1);
        let (fd, position) = (fd.moved_up()?, NEXT.fetch_add(1, Relaxed));
        // SAFETY: `lseek` takes only integers.
        match unsafe { libc::lseek(fd.0, position, libc::SEEK_SET) } {
            -1 => Err(Errno::last()),
            _ => Ok(Self {
                fd: core::mem::ManuallyDrop::new(fd),
                mark: Mark::Position(position),
            }),
        }
    }

    pub fn directory(fd: Fd) -> Result<Self, Errno> {
        let fd = fd.moved_up()?;
        Ok(Self {
            mark: inode(&fd)?,
            fd: core::mem::ManuallyDrop::new(fd),
        })
    }

    /// Fails with EBADF if the descriptor is no longer ours.
    #[inline(always)]
    pub fn get(&self) -> Result<&Fd, Errno> {
        let now = match self.mark {
            // SAFETY: `lseek` takes only integers, and this one moves nothing. It fails with -1,
            // which is no mark.
            Mark::Position(_) => Ok(Mark::Position(unsafe {
                libc::lseek(self.fd.0, 0, libc::SEEK_CUR)
            })),
            Mark::Inode(..) => inode(&self.fd),
        };
        if now == Ok(self.mark) {
            Ok(&self.fd)
        } else {
            Err(Errno(libc::EBADF))
        }
    }
}

impl Drop for KeptFd {
    fn drop(&mut self) {
        if self.get().is_ok() {
            // SAFETY: it is not used again.
            unsafe { core::mem::ManuallyDrop::drop(&mut self.fd) };
        }
    }
}

fn inode(fd: &Fd) -> Result<Mark, Errno> {
    // SAFETY: zeros are a valid `stat`, which on x86-64 is the kernel's own. glibc has `fstat` only
    // from 2.33 on.
    unsafe {
        let mut about: libc::stat = core::mem::zeroed();
        check(libc::syscall(libc::SYS_fstat, fd.0, &raw mut about) as c_int)
            .map(|_| Mark::Inode(about.st_dev, about.st_ino))
    }
}
