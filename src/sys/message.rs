//! Text without an allocator or stdio, so that a signal handler can report an error.

use super::errno::transfer;
use core::ffi::c_int;
use core::fmt::{self, Write};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

/// Exit status for a bad argument, and for a fault that cannot be served.
pub const EXIT_REFUSED: c_int = 2;

/// Formatted text in a fixed buffer, cut short if it does not fit.
#[derive(Clone, PartialEq, Eq)]
pub struct Message {
    bytes: [u8; Self::CAPACITY],
    len: usize,
}

impl Message {
    pub const CAPACITY: usize = 511;

    pub fn new(text: fmt::Arguments) -> Self {
        let mut message = Self {
            bytes: [0; Self::CAPACITY],
            len: 0,
        };
        // The only error is a full buffer, which leaves the part that fitted.
        let _ = message.write_fmt(text);
        message
    }

    pub fn as_str(&self) -> &str {
        core::str::from_utf8(&self.bytes[..self.len]).unwrap_or_default()
    }
}

impl Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for letter in text.chars() {
            let end = self.len + letter.len_utf8();
            letter.encode_utf8(self.bytes.get_mut(self.len..end).ok_or(fmt::Error)?);
            self.len = end;
        }
        Ok(())
    }
}

/// Writes one line to stderr. Async-signal-safe.
pub fn complain(text: fmt::Arguments) {
    write_line(libc::STDERR_FILENO, text);
}

/// Writes one line to stdout, past its buffer. Async-signal-safe.
pub fn announce(text: fmt::Arguments) {
    write_line(libc::STDOUT_FILENO, text);
}

fn write_line(stream: c_int, text: fmt::Arguments) {
    let line = Message::new(format_args!("{text}\n"));
    let bytes = line.as_str().as_bytes();
    // If the stream fails there is nowhere left to say so.
    let _ = transfer(bytes.len(), |done| {
        // SAFETY: the range lies inside `bytes`.
        unsafe { libc::write(stream, bytes[done..].as_ptr().cast(), bytes.len() - done) }
    });
}

/// The address of the function that `stop` calls last, or 0.
static BEFORE_STOPPING: AtomicUsize = AtomicUsize::new(0);

/// Has `stop` call `tidy_up` just before the process ends.
pub fn before_stopping(tidy_up: fn()) {
    BEFORE_STOPPING.store(tidy_up as usize, Relaxed);
}

/// Ends the process from the fault path, where the host's exit handlers must not run.
#[cold]
pub fn stop(text: fmt::Arguments) -> ! {
    complain(format_args!("pagelab: {text}"));
    let address = BEFORE_STOPPING.load(Relaxed);
    if address != 0 {
        // SAFETY: `before_stopping` stored the address of such a function.
        let tidy_up = unsafe { core::mem::transmute::<usize, fn()>(address) };
        tidy_up();
    }
    // SAFETY: `_exit` has no preconditions and is async-signal-safe.
    unsafe { libc::_exit(EXIT_REFUSED) }
}

/// Ends the process from an ordinary call, so that the host's buffered output is not lost.
#[cold]
pub fn refuse(text: fmt::Arguments) -> ! {
    complain(text);
    // SAFETY: `exit` has no preconditions.
    unsafe { libc::exit(EXIT_REFUSED) }
}
