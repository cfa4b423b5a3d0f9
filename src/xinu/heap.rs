//! First-fit allocation in a private heap. The books are kept outside the heap, so every byte of it
//! can be handed out, and a program cannot damage them or fault them in.

#![forbid(unsafe_code)]

use super::{Sys, SysErr, require};
use crate::sys::{Errno, SYSTEM_PAGE};
use crate::table::Table;

/// Blocks are whole granules, as in Xinu.
const GRANULE: usize = 8;
const IN_USE: u32 = 1 << 31;

pub struct Heap {
    /// At the first granule of each run, its length and perhaps `IN_USE`. Elsewhere 0.
    runs: Table<u32>,
    len: usize,
    /// A run's start, with no free run below it.
    lowest_free: usize,
}

impl Heap {
    pub fn new(pages: u32) -> Result<Self, Errno> {
        let len = pages as usize * SYSTEM_PAGE / GRANULE;
        let mut runs = Table::new(len)?;
        runs[0] = len as u32;
        Ok(Self {
            runs,
            len,
            lowest_free: 0,
        })
    }

    /// Returns the block's offset.
    pub fn allocate(&mut self, bytes: u32) -> Sys<usize> {
        let wanted = (bytes as usize).div_ceil(GRANULE);
        require(wanted > 0)?;
        let mut at = self.lowest_free;
        while at < self.len {
            let free = self.join_free_runs(at);
            if free >= wanted {
                if free > wanted {
                    self.runs[at + wanted] = (free - wanted) as u32;
                }
                self.runs[at] = wanted as u32 | IN_USE;
                return Ok(at * GRANULE);
            }
            let next = at + (self.runs[at] & !IN_USE) as usize;
            if free == 0 && at == self.lowest_free {
                self.lowest_free = next;
            }
            at = next;
        }
        Err(SysErr)
    }

    /// Takes back exactly one block that `allocate` handed out.
    pub fn free(&mut self, offset: usize, bytes: u32) -> Sys {
        let (at, len) = (offset / GRANULE, bytes.div_ceil(GRANULE as u32));
        require(offset.is_multiple_of(GRANULE) && self.runs.get(at) == Some(&(len | IN_USE)))?;
        self.runs[at] = len;
        self.lowest_free = self.lowest_free.min(at);
        Ok(())
    }

    /// Merges the free runs that start at `at`, and returns their length.
    fn join_free_runs(&mut self, at: usize) -> usize {
        let mut end = at;
        while end < self.len && self.runs[end] & IN_USE == 0 {
            end += core::mem::take(&mut self.runs[end]) as usize;
        }
        if end > at {
            self.runs[at] = (end - at) as u32;
        }
        end - at
    }
}
