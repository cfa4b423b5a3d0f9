//! C strings from the host.

use core::ffi::{CStr, c_char};

/// An environment variable that is set and not empty. It lasts until the host changes the
/// environment.
pub fn setting(name: &CStr) -> Option<&'static CStr> {
    // SAFETY: the name is a C string, and so is a result of `getenv` that is not null.
    unsafe { text(libc::getenv(name.as_ptr())) }.filter(|value| !value.is_empty())
}

/// # Safety
/// `pointer` is null or a C string that lasts as long as the result is used.
pub unsafe fn text<'a>(pointer: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller's promise.
    (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) })
}

/// A C string for a message.
pub fn printable(text: &CStr) -> &str {
    text.to_str().unwrap_or("(not UTF-8)")
}
