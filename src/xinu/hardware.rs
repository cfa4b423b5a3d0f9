//! The machine: physical memory at its own addresses, and a TLB made of Linux mappings.
//!
//! Low memory and the frames are a memfd. A virtual page is one more mapping of its frame, so a
//! write shows at once at the physical address. Only the running process has any, and they may all
//! be dropped at any time.
//!
//! Global memory lies below `0x400000`, the frames from there, the stores from `0x800000`, and each
//! process's own mappings from `0x1000000` to 4 GiB. The program must be position-independent, so
//! that Linux loads it clear of these; its globals, strings and stacks then lie above 4 GiB. Linux
//! may not map the first 64 KiB, so each access there is redirected and single-stepped, and code
//! cannot run there.

use super::VirtualPage;
use crate::engine::{Frame, Page, Protection};
use crate::pager::prot_bits;
use crate::sys::{self, Errno, Fd, KeptFd, SYSTEM_PAGE, check, stop};
use core::ffi::{c_int, c_void};
use core::ops::Range;

pub const FRAME0: u32 = 1024;
pub const FRAMES: u32 = 1024;
/// The pages that a process may map. Below them lie the frames, and then the stores.
pub const VIRTUAL: Range<u32> = 4096..1 << 20;
const STORES: Range<u32> = FRAME0 + FRAMES..VIRTUAL.start;
/// Well within `vm.max_map_count`, at two mappings for each.
const TLB_ENTRIES: u32 = 8192;

pub const ENTRIES: usize = SYSTEM_PAGE / size_of::<u32>();
pub type PageBytes = [u8; SYSTEM_PAGE];

pub struct Hardware {
    frames: KeptFd,
    /// Linux maps nothing below this address, so those pages are reached at `alias`, where all of
    /// low memory is.
    pub lowest: usize,
    pub alias: usize,
    /// Pages opened since the last flush.
    entries: u32,
}

fn address(page: u32) -> usize {
    page as usize * SYSTEM_PAGE
}

fn frame_address(frame: Frame) -> usize {
    assert!(
        frame.0 < FRAMES,
        "xinu: a page table names a frame that does not exist"
    );
    address(FRAME0 + frame.0)
}

impl Hardware {
    pub fn new() -> Result<Self, Errno> {
        // glibc has no wrapper before 2.27.
        // SAFETY: the name is a C string.
        let frames = unsafe {
            libc::syscall(
                libc::SYS_memfd_create,
                c"xinu-frames".as_ptr(),
                libc::MFD_CLOEXEC,
            )
        };
        let frames = Fd::opened(frames as i32)?;
        // SAFETY: the file is ours.
        check(unsafe { libc::ftruncate(frames.0, address(FRAME0 + FRAMES) as i64) })?;
        sys::map_at(
            address(FRAME0),
            address(VIRTUAL.end - FRAME0),
            libc::PROT_NONE,
        )?;
        // Root could map even page 0, but is treated as everyone is. The next ones serve a raised
        // vm.mmap_min_addr.
        let reserve = |first: &u32| {
            sys::map_at(address(*first), address(FRAME0 - first), libc::PROT_NONE).is_ok()
        };
        let first = [16, 32, 64, 256]
            .into_iter()
            .find(reserve)
            .unwrap_or(FRAME0);
        let protection = prot_bits(Protection::ReadWrite);
        // SAFETY: without MAP_FIXED, `mmap` replaces nothing.
        let alias = unsafe {
            libc::mmap(
                core::ptr::null_mut(),
                address(FRAME0 + 1),
                protection,
                libc::MAP_SHARED,
                frames.0,
                0,
            )
        };
        let hardware = Self {
            frames: KeptFd::file(frames)?,
            lowest: address(first),
            alias: sys::mapped(alias)?,
            entries: 0,
        };
        hardware.map(first..STORES.start, Protection::ReadWrite, Some(first));
        hardware.map(STORES, Protection::ReadWrite, None);
        Ok(hardware)
    }

    /// Replaces pages of our reservation with physical pages from `first` on, or with zeros.
    fn map(&self, pages: Range<u32>, protection: Protection, first: Option<u32>) {
        let (kind, file, offset): (c_int, c_int, usize) = match first {
            Some(first) => match self.frames.get() {
                Ok(frames) => (libc::MAP_SHARED, frames.0, address(first)),
                Err(_) => stop(format_args!(
                    "the program has closed the descriptor that holds Xinu's memory"
                )),
            },
            None => (
                libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE,
                -1,
                0,
            ),
        };
        let start = address(pages.start) as *mut c_void;
        let len = address(pages.end - pages.start);
        // SAFETY: every caller stays within what `new` reserved.
        let mapped = unsafe {
            libc::mmap(
                start,
                len,
                prot_bits(protection),
                kind | libc::MAP_FIXED,
                file,
                offset as i64,
            )
        };
        if let Err(errno) = sys::mapped(mapped) {
            stop(format_args!("mmap at {start:p}: {errno}"));
        }
    }

    /// `page` is in `VIRTUAL`.
    pub fn open(&mut self, page: VirtualPage, frame: Frame, protection: Protection) {
        if self.entries == TLB_ENTRIES {
            self.flush();
        }
        self.entries += 1;
        self.map(page.0..page.0 + 1, protection, Some(FRAME0 + frame.0));
    }

    /// `page` is in `VIRTUAL`.
    pub fn close(&mut self, page: VirtualPage) {
        if self.entries > 0 {
            self.map(page.0..page.0 + 1, Protection::None, None);
        }
    }

    pub fn flush(&mut self) {
        if core::mem::take(&mut self.entries) > 0 {
            self.map(VIRTUAL, Protection::None, None);
        }
    }

    pub fn frame(&mut self, frame: Frame) -> &mut PageBytes {
        // SAFETY: the frames are always mapped, and no program runs while the kernel does.
        unsafe { &mut *(frame_address(frame) as *mut PageBytes) }
    }

    /// A frame that holds a directory or a page table.
    pub fn table(&mut self, frame: Frame) -> &mut [u32; ENTRIES] {
        // SAFETY: as in `frame`.
        unsafe { &mut *(frame_address(frame) as *mut [u32; ENTRIES]) }
    }

    /// A page of the backing stores, counted from the first page of store 0.
    pub fn stored(&mut self, page: Page) -> &mut PageBytes {
        assert!(
            STORES.contains(&(STORES.start + page.0)),
            "Hardware::stored: no such page"
        );
        // SAFETY: as in `frame`.
        unsafe { &mut *(address(STORES.start + page.0) as *mut PageBytes) }
    }

    pub fn load(&mut self, page: Page, frame: Frame) {
        let contents = *self.stored(page);
        *self.frame(frame) = contents;
    }

    pub fn save(&mut self, frame: Frame, page: Page) {
        let contents = *self.frame(frame);
        *self.stored(page) = contents;
    }
}
