//! One access, as every format gives it.

use crate::engine::{Access, Offset};

pub const DEFAULT_PAGE_SIZE: u64 = 4096;

/// An access to a page, as a trace numbers it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Touch {
    pub page: u64,
    /// 0 unless the trace names processes. Each has its own pages.
    pub process: u32,
    pub access: Access,
}

/// A touch, and where it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub touch: Touch,
    pub offset: Offset,
    /// How far a CSE 473 line's offset carried it past the page that it names.
    pub pages_skipped: u32,
    pub line: u64,
}

impl Entry {
    pub fn new(page: u64, offset: Offset, access: Access) -> Self {
        Self {
            touch: Touch {
                page,
                process: 0,
                access,
            },
            offset,
            pages_skipped: 0,
            line: 0,
        }
    }

    /// An access to the byte at `address`.
    #[inline]
    pub fn at(address: u64, page_size: u64, access: Access) -> Self {
        let offset = Offset((address % page_size) as u32);
        Self::new(address / page_size, offset, access)
    }

    /// Its distance from the start of the region.
    pub fn byte(&self, page_size: u64) -> u64 {
        self.touch.page.wrapping_mul(page_size) + u64::from(self.offset.0)
    }
}
