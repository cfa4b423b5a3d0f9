//! The 2020 edition, which is the one in the handout. `include/473_mm.h` is generated from this file.

use super::Arguments;
use crate::courses::cse473::Edition;
use core::ffi::{c_int, c_void};

/// Starts managing the `vm_size` bytes at `vm` as pages of `page_size` bytes, at most `n_frames` of
/// them resident. `policy` is 1 for FIFO or 2 for third chance. From then on, each access that the
/// rules must see is reported to `mm_logger`. A second call replaces the first.
///
/// A bad argument prints one line on stderr and exits with status 2.
///
/// # Safety
/// The region is the caller's own memory. Call `mm_finish` before freeing it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mm_init(
    vm: *mut c_void,
    vm_size: c_int,
    n_frames: c_int,
    page_size: c_int,
    policy: c_int,
) {
    let arguments = Arguments {
        vm,
        vm_size,
        n_frames,
        page_size,
        policy,
    };
    // SAFETY: the caller's promise.
    unsafe { super::init(Edition::Y2020, arguments, super::logging(Edition::Y2020)) };
}

/// Gives the region the protection that it had, and restores the earlier SIGSEGV handler. Does nothing
/// if there is no region. No other thread may be using the region meanwhile.
#[unsafe(no_mangle)]
pub extern "C" fn mm_finish() {
    super::finish();
}
