//! Penn State's CSE 473. The libraries use only its years and their rows.

#[cfg(all(live, feature = "cli"))]
pub mod build;
#[cfg(feature = "cli")]
pub mod check;
#[cfg(all(live, feature = "cli"))]
pub mod counters;
#[cfg(feature = "cli")]
pub mod exam;
#[cfg(all(live, feature = "cli"))]
pub mod expected;
#[cfg(all(live, feature = "cli"))]
pub mod folder;
#[cfg(all(live, feature = "cli"))]
pub mod grade;
#[cfg(feature = "cli")]
pub mod judge;
#[cfg(feature = "cli")]
pub mod log;
#[cfg(feature = "cli")]
pub mod mistakes;
#[cfg(feature = "cli")]
mod output;
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
pub mod print;
mod rows;
#[cfg(all(live, feature = "cli"))]
mod samples;
#[cfg(feature = "cli")]
pub mod setup;
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
pub mod suite;
#[cfg(all(live, feature = "cli"))]
pub mod verify;
#[cfg(feature = "cli")]
pub mod words;
mod years;

pub use rows::{Row, rows};
pub use years::*;

#[cfg(feature = "cli")]
pub static LISTING: super::listing::Listing = super::listing::Listing {
    name: "CSE 473",
    mistakes: mistakes::MISTAKES,
    // A log is known as it is read, before any course is asked.
    check: None,
    #[cfg(live)]
    is_folder: folder::is_course_folder,
    advice: "grade it with: pagelab grade DIR",
    #[cfg(live)]
    grading: Some(grade::GRADING),
};
