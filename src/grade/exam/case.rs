//! One run of an exam.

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
