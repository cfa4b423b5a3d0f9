//! What a table may hold, and the error when there is no room for it.

use core::fmt;

/// Types for which all-zero bytes are a value.
///
/// # Safety
/// Exactly that must hold.
pub unsafe trait Plain: Copy {}
// SAFETY: zero is an integer.
unsafe impl Plain for u8 {}
// SAFETY: zero is an integer.
unsafe impl Plain for u16 {}
// SAFETY: zero is an integer.
unsafe impl Plain for u32 {}
// SAFETY: zero is an integer.
unsafe impl Plain for u64 {}
// SAFETY: an array is its elements and nothing else.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoMemory;

impl fmt::Display for NoMemory {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Cannot allocate memory")
    }
}

impl core::error::Error for NoMemory {}
