//! Reading and writing traces.

#![forbid(unsafe_code)]

mod columns;
mod doubt;
mod format;
pub mod generate;
mod lines;
mod packed;
mod quick;
mod reader;
mod references;
mod source;
mod whole;
mod zstd;

pub use columns::Column;
pub use format::{Format, fields, number, significant};
pub use lines::{Lines, shown, visible};
pub use packed::{LineNumbers, Pack, Packed};
pub use reader::Reader;
pub use references::{MAX_GRID, Notation};
#[cfg(any(test, target_family = "wasm"))]
pub use source::decode;
pub use whole::Trace;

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

    /// Its distance from the start of the region.
    pub fn byte(&self, page_size: u64) -> u64 {
        self.touch.page.wrapping_mul(page_size) + u64::from(self.offset.0)
    }
}
