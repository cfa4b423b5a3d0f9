//! The second stage: the traces on which solutions are judged. Each course makes its own.

pub mod random;

use crate::sim::Setup;
use crate::trace::Entry;

/// One run that a solution is to make.
pub struct Case {
    pub setup: Setup,
    pub entries: Vec<Entry>,
    /// Whether it is one of the course's own samples.
    pub is_sample: bool,
}

impl Case {
    pub fn new(setup: Setup, entries: Vec<Entry>) -> Self {
        Self {
            setup,
            entries,
            is_sample: false,
        }
    }

    pub fn sample(setup: Setup, entries: impl IntoIterator<Item = Entry>) -> Self {
        Self {
            is_sample: true,
            ..Self::new(setup, entries.into_iter().collect())
        }
    }
}

/// The samples and then the course's own cases. Samples under other policies than those are left
/// out.
pub fn with_samples(mut samples: Vec<Case>, own: Vec<Case>) -> Vec<Case> {
    samples.retain(|sample| own.iter().any(|it| it.setup.policy == sample.setup.policy));
    samples.extend(own);
    samples
}
