//! The samples that a submission comes with, as the first cases of its exam.

use crate::engine::Kind;
use crate::grade::exam::Case;
use crate::grade::submission::SampleTrace;

pub fn cases(mut samples: Vec<SampleTrace>, policies: &[Kind]) -> Vec<Case> {
    samples.retain(|sample| policies.contains(&sample.setup.policy));
    let case = |sample: SampleTrace| Case {
        is_sample: true,
        ..Case::new(sample.setup, sample.trace.entries.iter().collect())
    };
    samples.into_iter().map(case).collect()
}
