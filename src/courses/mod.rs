//! A folder for each course, with all that is known of it, and the one list of them.
//!
//! To add a course, copy `vmsim/` for a lone C file that prints a line for each access, or
//! `memsim/` for an output of totals and for named mistakes. (vmsim has none, as its `Judge` does
//! not replay the model.)
//!
//! 1. Give it a `Listing`, and add that and its `mod` line here.
//! 2. Give its output a type with three traits: `Output` reads it, `Judge` finds its first
//!    departure, and `Explain` words that.
//! 3. Implement `Course`.
//! 4. Add a stand-in solution and its tests, like `tests/vmsim/` and `tests/all/graded_vmsim.rs`,
//!    and a page of the manual.
//!
//! Unpacking, limits, shrinking, naming, classes and reports are shared. A new format of traces
//! goes in `trace/`, and a command of the course's own in `cli/`. A course that links with us needs
//! a module in `abi/`, a list in `abi/exports/`, and a name in the Makefile's `ARCHIVES`.

#![forbid(unsafe_code)]

#[cfg(all(live, feature = "cli"))]
pub mod cs24;
pub mod cse473;
#[cfg(feature = "cli")]
pub mod memsim;
#[cfg(feature = "cli")]
pub mod vmsim;
#[cfg(all(live, feature = "cli"))]
pub mod xinu;

#[cfg(feature = "cli")]
pub mod check;
#[cfg(feature = "cli")]
mod clock;
#[cfg(all(live, feature = "cli"))]
pub mod folders;
#[cfg(feature = "cli")]
pub mod listing;
#[cfg(all(live, feature = "cli"))]
mod toolchain;

/// A folder or an output goes to the first that knows it. A folder that none knows goes to the
/// first of all, which can be told its year.
#[cfg(feature = "cli")]
pub static COURSES: &[&listing::Listing] = &[
    &cse473::LISTING,
    &memsim::LISTING,
    &vmsim::LISTING,
    #[cfg(live)]
    &xinu::LISTING,
    #[cfg(live)]
    &cs24::LISTING,
];

/// Every named mistake, once each.
#[cfg(feature = "cli")]
pub fn mistakes() -> Vec<&'static crate::grade::Mistake> {
    let mut all = Vec::new();
    for mistake in COURSES.iter().flat_map(|course| course.mistakes) {
        if !all.contains(&mistake) {
            all.push(mistake);
        }
    }
    all
}
