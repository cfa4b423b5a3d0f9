//! Checked system calls, and the memory and text that code without an allocator needs.

mod errno;
mod file;
mod memory;
mod message;
mod text;
mod thread;

pub use errno::{Errno, check};
pub use file::{Fd, KeptFd};
pub use memory::{
    SYSTEM_PAGE, advise, has_hole, map_anywhere, map_at, map_over, mapped, protect, unmap,
};
pub use message::{EXIT_REFUSED, Message, announce, before_stopping, complain, refuse, stop};
pub use text::{printable, setting, text};
pub use thread::{is_main_thread, pause_for, process_id, raise, this_thread};
