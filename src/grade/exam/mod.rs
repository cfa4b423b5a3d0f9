//! The second stage: the traces on which solutions are judged. Each course makes its own.

mod case;
pub mod random;

pub use case::Case;

/// The samples and then the course's own cases. Samples under other policies than those are left out.
pub fn with_samples(mut samples: Vec<Case>, own: Vec<Case>) -> Vec<Case> {
    samples.retain(|sample| own.iter().any(|it| it.setup.policy == sample.setup.policy));
    samples.extend(own);
    samples
}
