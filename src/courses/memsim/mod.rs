//! The University of Adelaide's memsim, which counts the disk reads and writes of a trace.

#[cfg(live)]
mod build;
#[cfg(live)]
mod exam;
#[cfg(live)]
mod folder;
pub mod format;
#[cfg(live)]
mod grade;
mod judge;
mod miscounts;
mod mistakes;
mod narration;
mod output;
pub mod simulator;
mod words;

use super::listing::Listing;

pub static LISTING: Listing = Listing {
    name: "memsim",
    mistakes: mistakes::MISTAKES,
    check: Some(words::check),
    #[cfg(live)]
    is_folder: |folder| !folder::Language::all_in(folder).is_empty(),
    advice: "grade it with: pagelab grade DIR",
    #[cfg(live)]
    grading: Some(grade::GRADING),
};
