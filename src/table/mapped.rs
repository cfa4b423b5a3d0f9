//! Arrays that live in their own anonymous mapping.
//!
//! A driver may free the managed region while it is still protected, and whether that `free`
//! faults depends on what else is in its heap. So no table comes from `malloc`. A mapping also
//! starts as zeros that cost nothing until they are touched.

use super::element::{NoMemory, Plain};
use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};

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
    pub fn new(len: usize) -> Result<Self, NoMemory> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new mapping at an address of the kernel's choosing disturbs nothing.
        let start = unsafe {
            libc::mmap(
                ptr::null_mut(),
                Self::bytes(len),
                libc::PROT_READ | libc::PROT_WRITE,
                flags,
                -1,
                0,
            )
        };
        Ok(Self {
            start: Self::checked(start)?,
            len,
        })
    }

    /// Makes the table at least `len` long. The new elements are zero.
    pub fn grow(&mut self, len: usize) -> Result<(), NoMemory> {
        if len <= self.len {
            return Ok(());
        }
        let (old, new) = (Self::bytes(self.len), Self::bytes(len));
        // SAFETY: the mapping is ours, and `&mut self` says that nothing points into it.
        let moved =
            unsafe { libc::mremap(self.start.as_ptr().cast(), old, new, libc::MREMAP_MAYMOVE) };
        self.start = Self::checked(moved)?;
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
        let _ = unsafe {
            libc::madvise(
                self.start.as_ptr().cast(),
                Self::bytes(self.len),
                libc::MADV_HUGEPAGE,
            )
        };
    }

    fn checked(start: *mut libc::c_void) -> Result<NonNull<T>, NoMemory> {
        NonNull::new(start.cast())
            .filter(|_| start != libc::MAP_FAILED)
            .ok_or(NoMemory)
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
        // A failure only leaks the mapping.
        // SAFETY: the mapping is ours and is not used again.
        let _ = unsafe { libc::munmap(self.start.as_ptr().cast(), Self::bytes(self.len)) };
    }
}
