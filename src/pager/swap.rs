//! The swap file, and moving pages between it and memory. Page i lives in slot i.
//!
//! A region keeps three descriptors: the file, its directory and `/proc/self/mem`. Each is checked
//! before every use, which cannot help if the host closes one while another thread is faulting.
//!
//! A program with threads has its pages filled through `/proc/self/mem`. Without that file, each
//! loaded page takes a mapping, so about 30,000 frames are the limit.

use super::cache::Cache;
use super::host::single_threaded;
use super::span::Span;
use crate::engine::{Page, Protection};
use crate::sys::{self, Errno, Fd, KeptFd, SYSTEM_PAGE, check, stop};
use crate::table::Table;
use core::ffi::{CStr, c_int};
use core::sync::atomic::{Ordering::SeqCst, compiler_fence};

/// The page's contents are in memory.
const PRESENT: u8 = 1;
/// The copy in memory may differ from the slot.
const UNSAVED: u8 = 2;
/// The slot has been written. Until then the page is zeros.
const SAVED: u8 = 4;
/// The page is a mapping of its own, which `load_by_moving` put there.
const MOVED: u8 = 8;

pub struct Swap {
    span: Span,
    directory: KeptFd,
    /// An error means that this process is a forked child that got no copy of its own.
    file: Result<KeptFd, Errno>,
    /// The copy that the child of a fork in progress will take. Until then no slot changes.
    for_child: Option<Result<KeptFd, Errno>>,
    /// Whether several children may get that copy, so that each must copy it again.
    several_children: bool,
    /// Whether an evicted page has been left in memory because no slot could change.
    overdue: bool,
    /// This process's memory as a file, through which a closed page can be filled. It is opened
    /// early, as the program may later give up the right to, or run out of descriptors.
    memory: Option<KeptFd>,
    states: Table<u8>,
    buffer: Table<u8>,
}

/// `$TMPDIR`, else `/var/tmp`, else `/tmp`, which comes last because it is often held in memory.
pub fn default_directory() -> &'static CStr {
    // SAFETY: the path is a C string.
    let writable = |path: &&CStr| unsafe { libc::access(path.as_ptr(), libc::W_OK) } == 0;
    sys::setting(c"TMPDIR")
        .or(Some(c"/var/tmp").filter(writable))
        .unwrap_or(c"/tmp")
}

impl Swap {
    /// The span has system-sized pages and holds zeros.
    pub fn new(span: Span, directory: &CStr) -> Result<Self, Errno> {
        let directory = KeptFd::directory(Fd::open(directory, libc::O_PATH | libc::O_DIRECTORY)?)?;
        let file = Ok(nameless_file(&directory).and_then(claim)?);
        let (states, buffer) = (Table::new(span.pages as usize)?, Table::new(SYSTEM_PAGE)?);
        Ok(Self {
            span,
            directory,
            file,
            for_child: None,
            several_children: false,
            memory: own_memory(),
            overdue: false,
            states,
            buffer,
        })
    }

    pub fn present(&self, page: Page) -> bool {
        self.states[page.index()] & PRESENT != 0
    }

    pub fn mark_unsaved(&mut self, page: Page) {
        self.states[page.index()] |= UNSAVED;
        // A child that is forked at any moment finds the mark before it finds the page writable.
        compiler_fence(SeqCst);
    }

    /// Brings in a page that is closed and not present. It may be left open for the caller to set.
    #[inline(always)]
    pub fn load(&mut self, page: Page, cache: &mut Cache) {
        if self.states[page.index()] & SAVED != 0 {
            if single_threaded() {
                cache.set(page, Protection::ReadWrite);
                self.read(page, self.span.address(page));
            } else {
                self.load_while_closed(page);
            }
        }
        // A child that is forked at any moment finds the page marked only once it is full.
        compiler_fence(SeqCst);
        self.states[page.index()] |= PRESENT;
    }

    /// Another thread must not see the page half full, and a write to this file ignores
    /// protections.
    #[inline(always)]
    fn load_while_closed(&mut self, page: Page) {
        let buffer = self.buffer.as_mut_ptr() as usize;
        self.read(page, buffer);
        let (memory, address) = (
            self.memory.as_ref().ok_or(Errno(libc::EBADF)),
            self.span.address(page),
        );
        if memory
            .and_then(KeptFd::get)
            .and_then(|memory| memory.write_at(buffer, SYSTEM_PAGE, address))
            .is_ok()
        {
            return;
        }
        self.memory = None;
        if let Err(errno) = self.load_by_moving(address) {
            stop(format_args!(
                "cannot load page {} without /proc/self/mem (is vm.max_map_count \
                 reached?): {errno}",
                page.0
            ));
        }
        self.states[page.index()] |= MOVED;
    }

    /// Fills a page elsewhere and moves it into place, closed. That costs a mapping for as long as
    /// it is loaded.
    #[cold]
    fn load_by_moving(&self, address: usize) -> Result<(), Errno> {
        let fresh = sys::map_anywhere(SYSTEM_PAGE, libc::PROT_READ | libc::PROT_WRITE)?;
        // SAFETY: the new page and the buffer are ours, and the page that is replaced is absent.
        unsafe {
            core::ptr::copy_nonoverlapping(self.buffer.as_ptr(), fresh as *mut u8, SYSTEM_PAGE);
            sys::protect(fresh, SYSTEM_PAGE, libc::PROT_NONE)?;
            let flags = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED;
            sys::mapped(libc::mremap(
                fresh as *mut _,
                SYSTEM_PAGE,
                SYSTEM_PAGE,
                flags,
                address,
            ))
            .map(drop)
        }
    }

    /// Saves a present page if it needs it, closes it, and gives its memory back to the kernel.
    #[inline(always)]
    pub fn unload(&mut self, page: Page, cache: &mut Cache) {
        if self.for_child.is_some() {
            self.overdue = true;
            return cache.set(page, Protection::None);
        }
        let address = self.span.address(page);
        let mut state = self.states[page.index()];
        if state & UNSAVED != 0 {
            // The kernel must be able to read the page, and no other thread may write it meanwhile.
            if cache.get(page) == Protection::None || !single_threaded() {
                cache.set(page, Protection::Read);
            }
            if let Err(errno) = self.file().write_at(address, SYSTEM_PAGE, slot(page)) {
                stop(format_args!(
                    "cannot write page {} to the swap file: {errno}",
                    page.0
                ));
            }
            state |= SAVED;
        }
        cache.set(page, Protection::None);
        // SAFETY: the contents are in the slot, or are zeros.
        let discarded = unsafe {
            if state & MOVED == 0 {
                sys::advise(address, SYSTEM_PAGE, libc::MADV_DONTNEED)
            } else {
                map_afresh(address)
            }
        };
        if let Err(errno) = discarded {
            stop(format_args!(
                "cannot give page {} back to the kernel (is it locked by mlock?): {errno}",
                page.0
            ));
        }
        self.states[page.index()] = state & SAVED;
    }

    /// Copies the file for the child now, before the parent can write to it again.
    pub fn before_fork(&mut self) {
        // A signal handler has begun a fork inside another. The outer fork's child may exist and be
        // writing to the earlier copy, or may be yet to come.
        self.several_children = self.for_child.take().is_some();
        self.for_child = Some(self.copy());
    }

    /// In a new child, takes the copy for this process's own file.
    pub fn take_over(&mut self) {
        let Some(copy) = self.for_child.take() else {
            return;
        };
        self.file = copy.and_then(claim);
        if self.several_children {
            self.file = self.copy().and_then(claim);
        }
        // The parent's is closed first, in case there is no descriptor to spare.
        self.memory = None;
        self.memory = own_memory();
    }

    /// Notes that an evicted page may still be in memory.
    pub fn mark_overdue(&mut self) {
        self.overdue = true;
    }

    /// Lets slots change again. Returns whether evicted pages should now be unloaded.
    pub fn after_fork(&mut self) -> bool {
        self.for_child = None;
        // A child that got no file is stopped only if it goes on to use the region.
        let has_file = self.file.as_ref().is_ok_and(|file| file.get().is_ok());
        has_file && core::mem::take(&mut self.overdue)
    }

    fn copy(&mut self) -> Result<KeptFd, Errno> {
        let original = self.file.as_ref().map_err(|errno| *errno)?.get()?;
        let kept = nameless_file(&self.directory)?;
        let copy = kept.get()?;
        let buffer = self.buffer.as_mut_ptr() as usize;
        for page in (0..self.span.pages)
            .map(Page)
            .filter(|page| self.states[page.index()] & SAVED != 0)
        {
            // SAFETY: the buffer is ours and one page long.
            unsafe { original.read_at(buffer, SYSTEM_PAGE, slot(page)) }?;
            copy.write_at(buffer, SYSTEM_PAGE, slot(page))?;
        }
        Ok(kept)
    }

    /// `to` is the buffer or the page itself.
    #[inline(always)]
    fn read(&self, page: Page, to: usize) {
        // SAFETY: both are one page long, and hold nothing that is still needed.
        if let Err(errno) = unsafe { self.file().read_at(to, SYSTEM_PAGE, slot(page)) } {
            stop(format_args!(
                "cannot read page {} from the swap file: {errno}",
                page.0
            ));
        }
    }

    /// The file, once it is certain to be this process's own.
    #[inline(always)]
    fn file(&self) -> &Fd {
        let file = self.file.as_ref().unwrap_or_else(|errno| {
            stop(format_args!(
                "the swap file could not be copied for this forked child: {errno}"
            ))
        });
        let file = file.get().unwrap_or_else(|_| {
            stop(format_args!(
                "the program has closed the swap file's descriptor, so the region's pages are lost"
            ))
        });
        if file.owner() != Ok(sys::process_id()) {
            stop(format_args!(
                "this child was not made by fork(), or our fork handler has yet to run in it, so it \
                 has no swap file of its own"
            ));
        }
        file
    }
}

/// Makes this process the file's owner. The kernel keeps that, since a remembered id would not do:
/// a child in a new PID namespace can have its parent's.
fn claim(file: KeptFd) -> Result<KeptFd, Errno> {
    file.get()?.set_owner(sys::process_id())?;
    Ok(file)
}

fn slot(page: Page) -> usize {
    page.index() * SYSTEM_PAGE
}

fn own_memory() -> Option<KeptFd> {
    // The first is there even if the main thread has ended, and the second before Linux 3.17.
    let open = |path: &CStr| Fd::open(path, libc::O_WRONLY).and_then(KeptFd::file).ok();
    open(c"/proc/thread-self/mem").or_else(|| open(c"/proc/self/mem"))
}

/// Discards a page that was moved into place, so that it can merge with its neighbours again.
///
/// # Safety
/// The page is ours, and nobody needs its contents.
unsafe fn map_afresh(address: usize) -> Result<(), Errno> {
    // SAFETY: the caller's promise. The advice is the region's own; without it the page only stays
    // apart.
    unsafe {
        sys::map_over(address, SYSTEM_PAGE)?;
        let _ = [libc::MADV_NOHUGEPAGE, libc::MADV_RANDOM]
            .map(|advice| sys::advise(address, SYSTEM_PAGE, advice));
    }
    Ok(())
}

/// Opens a file that only this process can reach.
fn nameless_file(directory: &KeptFd) -> Result<KeptFd, Errno> {
    let directory = directory.get()?;
    let open = |name: &CStr, flags: c_int| {
        let flags = flags | libc::O_RDWR | libc::O_EXCL | libc::O_CLOEXEC;
        // SAFETY: the name is a C string.
        Fd::opened(unsafe { libc::openat(directory.0, name.as_ptr(), flags, 0o600) })
    };
    match open(c".", libc::O_TMPFILE) {
        // The file system or the kernel has no O_TMPFILE.
        Err(Errno(libc::EOPNOTSUPP | libc::EISDIR)) => {}
        other => return KeptFd::file(other?),
    }
    for attempt in 0..100 {
        let name = sys::Message::new(format_args!(".pagelab-{}-{attempt}\0", sys::process_id()));
        let name = CStr::from_bytes_until_nul(name.as_str().as_bytes())
            .map_err(|_| Errno(libc::EINVAL))?;
        let file = match open(name, libc::O_CREAT) {
            Err(Errno(libc::EEXIST)) => continue,
            opened => opened?,
        };
        // SAFETY: the name is a C string.
        return check(unsafe { libc::unlinkat(directory.0, name.as_ptr(), 0) })
            .and_then(|_| KeptFd::file(file));
    }
    Err(Errno(libc::EEXIST))
}
