//! UNSW's vmsim, which prints its page table and its frames after each access.

#[cfg(live)]
mod exam;
#[cfg(live)]
mod grade;
mod input;
mod judge;
mod output;
#[cfg(live)]
mod runs;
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
    is_folder: |folder| folder.join(grade::SOURCE).is_file(),
    advice: "grade it with: pagelab grade DIR",
    #[cfg(live)]
    grading: Some(grade::GRADING),
};
