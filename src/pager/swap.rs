//! The swap file, and moving pages between it and memory. Page i lives in slot i.

use super::Span;
use super::cache::Cache;
use crate::engine::{Page, Protection};
use crate::sys::{self, Errno, Fd, SYSTEM_PAGE, Table, check, stop};
use core::ffi::{CStr, c_int};

/// The page's contents are in memory.
const PRESENT: u8 = 1;
/// The copy in memory may differ from the slot.
const UNSAVED: u8 = 2;
/// The slot has been written. Until then the page is zeros.
const SAVED: u8 = 4;

pub struct Swap {
    span: Span,
    directory: Fd,
    /// An error means that this process is a forked child that got no copy of its own.
    file: Result<Fd, Errno>,
    /// The process that the file belongs to.
    owner: libc::pid_t,
    /// The copy that the child of a fork in progress will take.
    for_child: Option<Result<Fd, Errno>>,
    /// This process's memory as a file, through which a closed page can be filled.
    memory: Option<Fd>,
    states: Table<u8>,
    buffer: Table<u8>,
}

/// `$TMPDIR`, else `/var/tmp`, else `/tmp`, which comes last because it is often held in memory.
pub fn default_directory() -> &'static CStr {
    // SAFETY: the path is a C string.
    let writable = |path: &&CStr| unsafe { libc::access(path.as_ptr(), libc::W_OK) } == 0;
    sys::setting(c"TMPDIR").or(Some(c"/var/tmp").filter(writable)).unwrap_or(c"/tmp")
}

impl Swap {
    /// The span has system-sized pages and holds zeros.
    pub fn new(span: Span, directory: &CStr) -> Result<Self, Errno> {
        let flags = libc::O_PATH | libc::O_DIRECTORY | libc::O_CLOEXEC;
        // SAFETY: the path is a C string.
        let directory = Fd::opened(unsafe { libc::open(directory.as_ptr(), flags) })?;
        let file = Ok(nameless_file(&directory)?);
        let (states, buffer) = (Table::new(span.pages as usize)?, Table::new(SYSTEM_PAGE)?);
        Ok(Self { span, directory, file, owner: process(), for_child: None, memory: None, states, buffer })
    }

    pub fn present(&self, page: Page) -> bool {
        self.states[page.index()] & PRESENT != 0
    }

    pub fn mark_unsaved(&mut self, page: Page) {
        self.states[page.index()] |= UNSAVED;
    }

    /// Brings in a page that is closed and not present. It may be left open for the caller to set.
    pub fn load(&mut self, page: Page, cache: &mut Cache) {
        if self.states[page.index()] & SAVED != 0 {
            if super::single_threaded() {
                cache.set(page, Protection::ReadWrite);
                self.read(page, self.span.address(page));
            } else {
                self.load_while_closed(page);
            }
        }
        self.states[page.index()] |= PRESENT;
    }

    /// Another thread must not see the page half full, and a write to this file ignores protections.
    fn load_while_closed(&mut self, page: Page) {
        let buffer = self.buffer.as_mut_ptr() as usize;
        self.read(page, buffer);
        let path = c"/proc/thread-self/mem";
        // SAFETY: the path is a C string.
        let open = || Fd::opened(unsafe { libc::open(path.as_ptr(), libc::O_WRONLY | libc::O_CLOEXEC) });
        let filled = self
            .memory
            .take()
            .map_or_else(open, Ok)
            .and_then(|memory| self.memory.insert(memory).write_at(buffer, SYSTEM_PAGE, self.span.address(page)));
        if let Err(errno) = filled {
            stop(format_args!("cannot load page {} through {path:?}, as a program with threads must: {errno}", page.0));
        }
    }

    /// Saves a present page if it needs it, closes it, and gives its memory back to the kernel.
    pub fn unload(&mut self, page: Page, cache: &mut Cache) {
        let address = self.span.address(page);
        let mut state = self.states[page.index()];
        if state & UNSAVED != 0 {
            // The kernel must be able to read the page, and no other thread may write it meanwhile.
            if cache.get(page) == Protection::None || !super::single_threaded() {
                cache.set(page, Protection::Read);
            }
            if let Err(errno) = self.file().write_at(address, SYSTEM_PAGE, slot(page)) {
                stop(format_args!("cannot write page {} to the swap file: {errno}", page.0));
            }
            state |= SAVED;
        }
        cache.set(page, Protection::None);
        // SAFETY: the contents are in the slot, or are zeros.
        if let Err(errno) = unsafe { sys::advise(address, SYSTEM_PAGE, libc::MADV_DONTNEED) } {
            stop(format_args!("cannot give page {} back to the kernel (is it locked by mlock?): {errno}", page.0));
        }
        self.states[page.index()] = state & SAVED;
    }

    /// Copies the file for the child now, before the parent can write to it again.
    pub fn before_fork(&mut self) {
        self.for_child = Some(self.copy());
    }

    pub fn after_fork(&mut self, in_child: bool) {
        if let Some(copy) = self.for_child.take().filter(|_| in_child) {
            (self.file, self.owner, self.memory) = (copy, process(), None);
        }
    }

    fn copy(&mut self) -> Result<Fd, Errno> {
        let original = self.file.as_ref().map_err(|errno| *errno)?;
        let copy = nameless_file(&self.directory)?;
        let buffer = self.buffer.as_mut_ptr() as usize;
        for page in (0..self.span.pages).map(Page).filter(|page| self.states[page.index()] & SAVED != 0) {
            // SAFETY: the buffer is ours and one page long.
            unsafe { original.read_at(buffer, SYSTEM_PAGE, slot(page)) }?;
            copy.write_at(buffer, SYSTEM_PAGE, slot(page))?;
        }
        Ok(copy)
    }

    /// `to` is the buffer or the page itself.
    fn read(&self, page: Page, to: usize) {
        // SAFETY: both are one page long, and hold nothing that is still needed.
        if let Err(errno) = unsafe { self.file().read_at(to, SYSTEM_PAGE, slot(page)) } {
            stop(format_args!("cannot read page {} from the swap file: {errno}", page.0));
        }
    }

    fn file(&self) -> &Fd {
        match &self.file {
            Ok(file) if self.owner == process() => file,
            Ok(_) => stop(format_args!("this child was not made by fork(), so it has no swap file of its own")),
            Err(errno) => stop(format_args!("the swap file could not be copied for this forked child: {errno}")),
        }
    }
}

fn slot(page: Page) -> usize {
    page.index() * SYSTEM_PAGE
}

fn process() -> libc::pid_t {
    // SAFETY: `getpid` has no preconditions and cannot fail.
    unsafe { libc::getpid() }
}

/// Opens a file that only this process can reach.
fn nameless_file(directory: &Fd) -> Result<Fd, Errno> {
    let open = |name: &CStr, flags: c_int| {
        let flags = flags | libc::O_RDWR | libc::O_EXCL | libc::O_CLOEXEC;
        // SAFETY: the name is a C string.
        Fd::opened(unsafe { libc::openat(directory.0, name.as_ptr(), flags, 0o600) })
    };
    match open(c".", libc::O_TMPFILE) {
        // The file system or the kernel has no O_TMPFILE.
        Err(Errno(libc::EOPNOTSUPP | libc::EISDIR)) => {}
        other => return other,
    }
    for attempt in 0..100 {
        let name = sys::Message::new(format_args!(".pagelab-{}-{attempt}\0", process()));
        let name = CStr::from_bytes_until_nul(name.as_str().as_bytes()).map_err(|_| Errno(libc::EINVAL))?;
        let file = match open(name, libc::O_CREAT) {
            Err(Errno(libc::EEXIST)) => continue,
            opened => opened?,
        };
        // SAFETY: the name is a C string.
        return check(unsafe { libc::unlinkat(directory.0, name.as_ptr(), 0) }).and(Ok(file));
    }
    Err(Errno(libc::EEXIST))
}
