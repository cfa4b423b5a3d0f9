//! A folder for each course, with all that is known of it, and the one list of them.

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
