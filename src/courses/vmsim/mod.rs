//! vmsim's trace and its tables, which the `vmsim` command prints and `check` compares with.

mod input;
pub mod judge;
#[cfg(not(target_family = "wasm"))]
pub mod simulator;
mod state;
pub mod words;

pub use input::{InvalidAddress, Line, next_line};
pub use state::{Edition, Lock, State};

use super::listing::Listing;

/// The most pages or frames: a 32-bit address space. Every table is printed after every access.
pub const MAX_COUNT: u32 = 1 << 20;

pub static LISTING: Listing = Listing {
    name: "vmsim",
    mistakes: &[],
    check: Some(words::check),
    #[cfg(live)]
    is_folder: |folder| folder.join("vmsim.c").is_file(),
    advice: "'pagelab check' judges its output, and 'pagelab vmsim' prints the right one",
    #[cfg(live)]
    grading: None,
};
