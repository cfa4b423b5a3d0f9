//! Tables from the ordinary allocator, where there is no live pager.

use super::element::{NoMemory, Plain};
use std::alloc::{Layout, alloc_zeroed};
use std::ops::{Deref, DerefMut};

/// An owned slice that starts as zeros.
pub struct Table<T: Plain>(Vec<T>);

impl<T: Plain> Table<T> {
    pub fn new(len: usize) -> Result<Self, NoMemory> {
        let layout = Layout::array::<T>(len).map_err(|_| NoMemory)?;
        if layout.size() == 0 {
            return Ok(Self(Vec::new()));
        }
        // Unlike filling a vector, this leaves the pages untouched.
        // SAFETY: the size is not zero.
        let start = unsafe { alloc_zeroed(layout) };
        if start.is_null() {
            return Err(NoMemory);
        }
        // SAFETY: the block is the global allocator's, has the layout of `len` elements, and zero
        // is a `T`.
        Ok(Self(unsafe { Vec::from_raw_parts(start.cast(), len, len) }))
    }

    /// Makes the table at least `len` long. The new elements are zero.
    pub fn grow(&mut self, len: usize) -> Result<(), NoMemory> {
        if len > self.len() {
            let mut larger = Self::new(len)?;
            larger[..self.len()].copy_from_slice(self);
            *self = larger;
        }
        Ok(())
    }

    /// A hint that only the mapped tables can take.
    pub fn prefetch(&self, _index: usize) {}

    /// A hint that only the mapped tables can take.
    pub fn prefer_huge_pages(&self) {}
}

impl<T: Plain> Deref for Table<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Plain> DerefMut for Table<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
