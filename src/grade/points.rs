//! From the staff's weights and a solution's counts to its mark.
//!
//! The exam and the signals are shared equally among the policies that were run, so with `--policy`
//! that one has all the points. Neither `--strict` nor lateness changes a mark.

use super::results::Results;
use super::verdict::{Part, PolicyMarks};
use std::str::FromStr;

const PARTS: [&str; 3] = ["samples", "exam", "signals"];
const MAX_WEIGHT: f64 = 1e6;

/// The weight of each of the [`PARTS`].
#[derive(Clone, Copy)]
pub struct Points([f64; 3]);

impl FromStr for Points {
    type Err = String;

    /// Reads text such as `samples=6,exam=3,signals=1`. A part that is left out weighs nothing.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut weights = [None; 3];
        for item in text.split(',').map(str::trim) {
            let Some((name, number)) = item.split_once('=') else {
                return Err(format!(
                    "'{item}' is no part with a weight, such as samples=6"
                ));
            };
            let (name, number) = (name.trim(), number.trim());
            let index = PARTS.iter().position(|it| it.eq_ignore_ascii_case(name));
            let index = index.ok_or(format!("'{name}' is not samples, exam or signals"))?;
            let weight = number
                .parse()
                .ok()
                .filter(|it| (0.0..=MAX_WEIGHT).contains(it));
            let weight = weight.ok_or(format!("'{number}' is no number from 0 to {MAX_WEIGHT}"))?;
            if weights[index].replace(weight).is_some() {
                return Err(format!("{name} is given twice"));
            }
        }
        let weights = weights.map(Option::unwrap_or_default);
        if weights.iter().all(|&weight| weight == 0.0) {
            return Err("at least one weight must be above 0".into());
        }
        Ok(Self(weights))
    }
}

/// How much of a part was earned, and the words for that.
struct Share {
    earned: usize,
    of: usize,
    basis: String,
}

impl Points {
    /// The parts of the mark, or none if there is nothing to mark from. A part that was not
    /// measured gets a remark.
    pub fn award<O>(self, results: &mut Results<O>) -> Vec<Part> {
        if results.remarks.counts_are_withheld() {
            return Vec::new();
        }
        let mut parts = Vec::new();
        for ((name, weight), (share, remark)) in PARTS.into_iter().zip(self.0).zip(shares(results))
        {
            if weight == 0.0 {
                continue;
            }
            if let Some(remark) = remark {
                results.remarks.note(remark);
            }
            parts.push(Part {
                name: name.into(),
                score: score(weight, share.earned, share.of),
                max_score: weight,
                basis: share.basis,
            });
        }
        parts
    }
}

/// Each part's share, with a remark if any of it only follows the exam.
fn shares<O>(results: &Results<O>) -> [(Share, Option<&'static str>); 3] {
    let share = |earned: usize, of: usize, basis: String| Share { earned, of, basis };
    if results.runs == 0 {
        return PARTS.map(|_| (share(0, 1, "there is no program to run".into()), None));
    }
    let all = results.policies.len();
    let policies = |counts: fn(&PolicyMarks) -> bool| {
        let counted = results.policies.iter().filter(|(_, marks)| counts(marks));
        counted.count()
    };
    let by_policy = |word: &str, earned: usize| {
        let noun = if all == 1 { "policy" } else { "policies" };
        share(
            earned,
            all,
            format!("{word} under {earned} of {all} {noun}"),
        )
    };
    let exam = by_policy("passed", policies(|it| it.exam_passed));
    let as_exam = || share(exam.earned, all, "follows the exam".into());

    let samples = match (results.samples_passed, results.samples) {
        (_, 0) => (
            as_exam(),
            Some("No samples were run, so their points follow the exam."),
        ),
        (passed, of) => (share(passed, of, format!("{passed} of {of} passed")), None),
    };
    let right = policies(|it| it.signals_right.unwrap_or(it.exam_passed));
    let signals = match policies(|it| it.signals_right.is_some()) {
        0 => (
            as_exam(),
            Some("Signals were not judged, so their points follow the exam."),
        ),
        judged if judged < all => (
            by_policy("earned", right),
            Some("Under a policy where signals were not judged, their points follow the exam."),
        ),
        _ => (by_policy("right", right), None),
    };
    [samples, (exam, None), signals]
}

/// It is rounded to hundredths, but never up to the whole weight.
fn score(weight: f64, earned: usize, of: usize) -> f64 {
    if earned == of {
        return weight;
    }
    let hundredths = (weight * 100.0 * earned as f64 / of as f64).round();
    match hundredths / 100.0 {
        nearest if nearest < weight => nearest,
        _ => (hundredths - 1.0) / 100.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Kind;
    use crate::grade::verdict::total;

    /// The mark out of 6, 3 and 1, and the number of remarks. Each policy has the exam's result and
    /// that of the signals.
    fn mark(samples: (usize, usize), policies: &[(bool, Option<bool>)]) -> (f64, usize) {
        let marks = |&(exam_passed, signals_right): &(bool, Option<bool>)| PolicyMarks {
            samples: 0,
            samples_passed: 0,
            exam_passed,
            signals_right,
        };
        let mut results = Results::<()> {
            runs: policies.len(),
            samples_passed: samples.0,
            samples: samples.1,
            policies: policies.iter().map(|it| (Kind::Fifo, marks(it))).collect(),
            ..Results::default()
        };
        let parts = Points([6.0, 3.0, 1.0]).award(&mut results);
        (total(&parts).0, results.remarks.0.len())
    }

    #[test]
    fn samples_count_by_their_share_and_the_rest_by_policy() {
        let (right, wrong) = ((true, Some(true)), (false, Some(false)));
        assert_eq!(mark((4, 4), &[right, right]), (10.0, 0));
        assert_eq!(mark((3, 4), &[right, wrong]), (4.5 + 1.5 + 0.5, 0));
        assert_eq!(mark((1, 7), &[(false, Some(true)), wrong]), (1.36, 0));
        assert_eq!(mark((0, 0), &[]), (0.0, 0));
    }

    #[test]
    fn what_was_not_measured_follows_the_exam_with_a_remark() {
        let (right, wrong) = ((true, None), (false, None));
        assert_eq!(mark((0, 0), &[right, wrong, wrong]), (3.33, 2));
        assert_eq!(mark((2, 2), &[right, (false, Some(true))]), (8.5, 1));
        assert_eq!(mark((2, 2), &[right, (false, Some(false))]), (8.0, 1));
    }

    #[test]
    fn only_a_whole_share_gets_the_whole_weight() {
        assert_eq!(score(0.5, 143, 144), 0.49);
        assert_eq!(score(0.125, 3, 3), 0.125);
        assert_eq!(score(0.001, 0, 3), 0.0);
    }

    #[test]
    fn weights_are_read_or_refused_with_the_cause() {
        let read = |text: &str| text.parse::<Points>().map(|points| points.0);
        assert_eq!(read("Exam = 2.5, samples=6"), Ok([6.0, 2.5, 0.0]));
        for (text, cause) in [
            ("", "no part with a weight"),
            ("samples=1,5", "'5' is no part"),
            ("sample=1", "'sample' is not"),
            ("exam=-1", "'-1' is no number"),
            ("exam=NaN", "no number"),
            ("exam=inf", "no number"),
            ("exam=1,exam=1", "twice"),
            ("exam=0", "above 0"),
        ] {
            assert!(read(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
