//! Arrays that live in their own anonymous mapping.
//!
//! A driver may free the managed region while it is still protected, and whether that `free`
//! faults depends on what else is in its heap. So no table comes from `malloc`. A mapping also
//! starts as zeros that cost nothing until they are touched.

use super::Errno;
use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};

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

/// An owned slice that starts as zeros.
pub struct Table<T: Plain> {
    start: NonNull<T>,
    len: usize,
}

// SAFETY: the table owns its mapping, as a `Box` owns its block.
unsafe impl<T: Plain> Send for Table<T> {}
// SAFETY: shared access only reads.
unsafe impl<T: Plain> Sync for Table<T> {}

impl<T: Plain> Table<T> {
    pub fn new(len: usize) -> Result<Self, Errno> {
        let start = super::map_anywhere(Self::bytes(len), libc::PROT_READ | libc::PROT_WRITE)?;
        let start = NonNull::new(start as *mut T).ok_or(Errno(libc::ENOMEM))?;
        Ok(Self { start, len })
    }

    /// Makes the table at least `len` long. The new elements are zero.
    pub fn grow(&mut self, len: usize) -> Result<(), Errno> {
        if len <= self.len {
            return Ok(());
        }
        let (old, new) = (Self::bytes(self.len), Self::bytes(len));
        // SAFETY: the mapping is ours, and `&mut self` says that nothing points into it.
        let moved = unsafe { libc::mremap(self.start.as_ptr().cast(), old, new, libc::MREMAP_MAYMOVE) };
        let start = super::mapped(moved)? as *mut T;
        self.start = NonNull::new(start).ok_or(Errno(libc::ENOMEM))?;
        self.len = len;
        Ok(())
    }

    /// Starts bringing an element into the processor's cache. Any index is harmless.
    #[inline]
    pub fn prefetch(&self, index: usize) {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing and never faults.
        unsafe { _mm_prefetch(self.start.as_ptr().wrapping_add(index).cast(), _MM_HINT_T0) };
    }

    /// Asks for huge pages, which spare a large table that is used at random its TLB misses.
    pub fn prefer_huge_pages(&self) {
        // Only a hint, and refused by a kernel without them.
        // SAFETY: this advice discards nothing.
        let _ = unsafe { super::advise(self.start.as_ptr() as usize, Self::bytes(self.len), libc::MADV_HUGEPAGE) };
    }

    /// `mmap` refuses a length of zero, and answers an overflowing one with ENOMEM.
    fn bytes(len: usize) -> usize {
        len.max(1).saturating_mul(size_of::<T>())
    }
}

impl<T: Plain> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the mapping holds `len` elements, each zero or written since.
        unsafe { &*ptr::slice_from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Plain> DerefMut for Table<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `&mut self` makes the access exclusive.
        unsafe { &mut *ptr::slice_from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T: Plain> Drop for Table<T> {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours and is not used again.
        unsafe { super::unmap(self.start.as_ptr() as usize, Self::bytes(self.len)) };
    }
}
