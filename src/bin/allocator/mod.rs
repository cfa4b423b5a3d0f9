//! The commands' allocator: the system's, except that running out of memory is a message and an
//! exit status. Rust would abort. The libraries leave that choice to the program that links them.
//! Linux may instead kill a program that fills the memory that it has been promised.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::OnceLock;

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

/// The command's name, and the status with which it reports a failure.
static COMMAND: OnceLock<(&str, i32)> = OnceLock::new();
const PAGELAB: (&str, i32) = ("pagelab", 2);

/// Says which command is running, since memsim and vmsim have their courses' exit statuses.
pub fn report_as(command: &str) {
    COMMAND.get_or_init(|| match command {
        "memsim" => ("memsim", 255),
        "vmsim" => ("vmsim", 70),
        _ => PAGELAB,
    });
}

struct ExitWhenFull;

// SAFETY: every call goes unchanged to the system's allocator, and nothing here unwinds.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: our caller makes the promises that `System` needs.
        or_exit(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        or_exit(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`, and the block came from `System`.
        or_exit(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        exit(size);
    }
    block
}

/// Nothing here may allocate.
#[cold]
fn exit(size: usize) -> ! {
    let (name, status) = COMMAND.get().copied().unwrap_or(PAGELAB);
    // The lock is never given back, so that only one thread reports.
    let mut stderr = std::io::stderr().lock();
    // If stderr fails there is nowhere left to say so.
    let _ = writeln!(stderr, "{name}: no memory for {size} more bytes");
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it runs no code that could allocate.
    unsafe { libc::_exit(status) }
}
