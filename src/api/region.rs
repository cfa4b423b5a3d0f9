//! The Rust API.

use super::create::create;
use super::report::{Counters, Event};
use crate::pager::{self, Handle, Hooks, Lock};
use std::ffi::CString;
use std::fmt;
use std::ops::{Deref, DerefMut, Range};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

type Callback = Box<dyn FnMut(&Event) + Send>;

/// Zeroed memory that is paged through a fixed number of 4 KiB frames and a swap file. It
/// dereferences to a byte slice, and is unmapped when dropped.
///
/// If the swap file cannot be written or read, the process stops with a message and exit status 2:
/// the access that needed it has no way to return an error.
pub struct Region {
    handle: Handle,
    start: usize,
    len: usize,
    /// The address of a boxed `Callback`, or 0. The fault handler uses it while `self` is borrowed.
    callback: usize,
}

/// Why a request was turned down. It displays as a sentence.
#[derive(Clone, Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

fn error(cause: impl fmt::Display) -> Error {
    Error(cause.to_string())
}

impl Region {
    /// Makes a region of `size` bytes with its swap file in `$TMPDIR`, `/var/tmp` or `/tmp`.
    ///
    /// `policy` is `fifo`, `lifo`, `clock`, `third-chance`, `enhanced-second-chance`,
    /// `clean-clock`, `lru`, `clean-lru` or `rand`.
    pub fn new(size: usize, frames: usize, policy: &str) -> Result<Self, Error> {
        Self::adopt(create(size, frames, policy, None).map_err(error)?, size)
    }

    /// As [`Region::new`], with the swap file in `directory`.
    pub fn with_swap_dir(
        size: usize,
        frames: usize,
        policy: &str,
        directory: impl AsRef<Path>,
    ) -> Result<Self, Error> {
        let directory = CString::new(directory.as_ref().as_os_str().as_bytes())
            .map_err(|_| error("the directory's name has a zero byte"))?;
        Self::adopt(
            create(size, frames, policy, Some(&directory)).map_err(error)?,
            size,
        )
    }

    fn adopt(handle: Handle, len: usize) -> Result<Self, Error> {
        let start = Lock::take()
            .region(handle, |region| region.span.start)
            .map_err(error)?;
        Ok(Self {
            handle,
            start,
            len,
            callback: 0,
        })
    }

    fn with<T>(&self, work: impl FnOnce(&mut pager::Region) -> T) -> T {
        Lock::take()
            .region(self.handle, work)
            .expect("Region: destroyed before it was dropped")
    }

    /// The totals so far. An access that the optimiser removed or merged is not among them.
    pub fn counters(&self) -> Counters {
        self.with(|region| Counters::of(region))
    }

    /// Loads the pages of these bytes as if they were written, and keeps them until a matching
    /// [`Region::unpin`]. Unless the whole region fits, one frame must stay unpinned.
    pub fn pin(&self, bytes: Range<usize>) -> Result<(), Error> {
        let (address, len) = self.locate(bytes)?;
        Lock::take().pin(self.handle, address, len).map_err(error)
    }

    /// Undoes one [`Region::pin`] of each page of these bytes.
    pub fn unpin(&self, bytes: Range<usize>) -> Result<(), Error> {
        let (address, len) = self.locate(bytes)?;
        Lock::take().unpin(self.handle, address, len).map_err(error)
    }

    fn locate(&self, bytes: Range<usize>) -> Result<(usize, usize), Error> {
        let inside = bytes.start <= bytes.end && bytes.end <= self.len;
        inside
            .then(|| (self.start + bytes.start, bytes.len()))
            .ok_or_else(|| error(pager::Error::OutsideRegion))
    }

    /// Calls `callback` after each event from now on, in place of any earlier one. Calls never
    /// overlap.
    ///
    /// # Safety
    /// It runs in a signal handler. It must not allocate, lock, panic or touch any region.
    pub unsafe fn on_event(&mut self, callback: impl FnMut(&Event) + Send + 'static) {
        let callback = Box::into_raw(Box::<Callback>::new(Box::new(callback))) as usize;
        self.with(|region| {
            region.hooks = Hooks {
                event: Some(relay),
                data: [callback, 0],
                make_room: None,
            }
        });
        self.replace_callback(callback);
    }

    /// The pager no longer knows of the callback that is replaced.
    fn replace_callback(&mut self, callback: usize) {
        let earlier = std::mem::replace(&mut self.callback, callback);
        if earlier != 0 {
            // SAFETY: it came from `Box::into_raw`, and nothing else refers to it now.
            drop(unsafe { Box::from_raw(earlier as *mut Callback) });
        }
    }
}

fn relay(event: &pager::Event, [callback, _]: [usize; 2]) {
    // SAFETY: the callback lives until its hook is replaced, and the pager's lock makes this call
    // exclusive.
    unsafe { (*(callback as *mut Callback))(&Event::of(event)) };
}

impl Deref for Region {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the memory is ours until we are dropped, and the pager makes every byte of it
        // appear.
        unsafe { std::slice::from_raw_parts(self.start as *const u8, self.len) }
    }
}

impl DerefMut for Region {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `deref`, and `&mut self` makes the access exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start as *mut u8, self.len) }
    }
}

impl fmt::Debug for Region {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Region")
            .field("len", &self.len)
            .finish_non_exhaustive()
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        Lock::take().destroy(self.handle);
        self.replace_callback(0);
    }
}
