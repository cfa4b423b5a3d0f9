//! Reading and writing traces.

#![forbid(unsafe_code)]

mod account;
mod columns;
mod detect;
mod entry;
mod format;
pub mod generate;
mod initial;
mod lines;
mod packed;
mod page_size;
mod quick;
mod reader;
mod references;
mod source;
mod text;
mod whole;
mod words;
mod zstd;

pub use columns::Column;
pub use entry::{DEFAULT_PAGE_SIZE, Entry, Touch};
pub use format::Format;
pub use initial::Initial;
pub use lines::Lines;
pub use packed::{LineNumbers, Pack, Packed};
pub use page_size::page_size;
pub use reader::{Reader, Reading};
pub use references::MAX_GRID;
#[cfg(any(test, target_family = "wasm"))]
pub use source::decode;
pub use text::{fields, number, shown, significant, visible};
pub use whole::Trace;
pub use words::Notation;
