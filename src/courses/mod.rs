//! A folder for each course, with all that is known of it.

#![forbid(unsafe_code)]

#[cfg(feature = "cli")]
mod clock;
#[cfg(all(live, feature = "cli"))]
pub mod cs24;
pub mod cse473;
#[cfg(feature = "cli")]
pub mod memsim;
#[cfg(all(live, feature = "cli"))]
mod toolchain;
#[cfg(feature = "cli")]
pub mod vmsim;
#[cfg(all(live, feature = "cli"))]
pub mod xinu;

/// Every named mistake, once each.
#[cfg(feature = "cli")]
pub fn mistakes() -> Vec<&'static crate::grade::Mistake> {
    let mut all = Vec::new();
    for mistake in cse473::mistakes::MISTAKES
        .iter()
        .chain(memsim::mistakes::MISTAKES)
    {
        if !all.contains(&mistake) {
            all.push(mistake);
        }
    }
    all
}
