//! UNSW's vmsim, which prints its page table and its frames after each access.

mod input;
mod judge;
mod output;
#[cfg(not(target_family = "wasm"))]
pub mod simulator;
mod state;
mod words;

pub use input::InvalidAddress;
pub use state::{Edition, Lock, MAX_COUNT};

use super::listing::Listing;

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
