//! Arrays that start as zeros. They are all that the engine needs of its platform.

#[cfg(not(live))]
mod allocated;
#[cfg(live)]
mod mapped;

#[cfg(not(live))]
pub use allocated::Table;
#[cfg(live)]
pub use mapped::Table;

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
