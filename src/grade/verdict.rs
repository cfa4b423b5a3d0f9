//! One solution's verdict as plain data. The JSON, the CSV and the class's pages all come from it.
//!
//! There is one even where nothing could be graded, so only a command line that cannot be parsed
//! gives no JSON.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const NOT_GRADED: &str = "not-graded";

#[derive(Default, Serialize, Deserialize)]
pub struct Verdict {
    /// Whether all is right, apart from remarks.
    pub right: bool,
    pub runs: usize,
    pub failed_runs: usize,
    pub signals_counted: bool,
    pub failure: Option<Failure>,
    pub remarks: Vec<String>,
    pub explanation: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub folder: Option<String>,
    /// Whether the exit status is 0.
    pub passed: bool,
    /// `None` if no run was made, or the counts are withheld.
    pub samples: Option<usize>,
    pub samples_passed: Option<usize>,
    /// By the name that the course gives each policy, such as `1` or `lru`.
    pub policies: BTreeMap<String, PolicyMarks>,
    /// Whether the runs say nothing of the student's own work, so that `policies` is empty too.
    pub counts_withheld: bool,
    /// The level that was in force. `None` if there is no verdict.
    pub confinement: Option<String>,
    /// The sum of the parts, or `None` if there are none.
    pub mark: Option<f64>,
    pub parts: Vec<Part>,
    #[serde(flatten)]
    pub student: Option<Student>,
    #[serde(skip)]
    pub feedback: Feedback,
}

/// What a platform's download says of a submission's owner.
#[derive(Clone, Serialize, Deserialize)]
pub struct Student {
    pub id: String,
    /// `None` if the platform does not say.
    pub late: Option<bool>,
    /// What the platform has put before the name of a file of theirs.
    #[serde(skip)]
    pub prefix: String,
}

/// The explanation in pieces, for the forms that lay it out in their own way.
#[derive(Default, Serialize, Deserialize)]
pub struct Feedback {
    /// All but the passages.
    pub overview: String,
    /// One for each finding, and then one for each failure that has no trace.
    pub passages: Vec<Passage>,
    /// Where the solution was found, as the user would name it.
    pub place: String,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Passage {
    pub title: String,
    pub text: String,
    /// The page that steps through its trace, if `--report` wants one.
    pub view: Option<String>,
}

/// One part of a mark.
#[derive(Serialize, Deserialize)]
pub struct Part {
    pub name: String,
    pub score: f64,
    pub max_score: f64,
    /// What the score rests on, as in "9 of 12 passed".
    pub basis: String,
}

/// The mark, and the most that it could be.
pub fn total(parts: &[Part]) -> (f64, f64) {
    // The rounding takes away only what adding binary fractions has left over.
    let sum = |of: fn(&Part) -> f64| (parts.iter().map(of).sum::<f64>() * 1e8).round() / 1e8;
    (sum(|part| part.score), sum(|part| part.max_score))
}

#[derive(Default, Serialize, Deserialize)]
pub struct Failure {
    #[serde(flatten)]
    pub gravest: FindingRecord,
    /// The ids of the named mistakes.
    pub misreadings: Vec<String>,
    pub symptoms: Vec<String>,
    /// Empty if the failure has no trace.
    pub findings: Vec<FindingRecord>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct FindingRecord {
    pub kind: String,
    /// The policy's number, where the course has numbers.
    pub policy: Option<u8>,
    pub frames: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pages: Option<u64>,
    pub trace: Vec<String>,
    pub saved: Option<String>,
    pub difference: Option<DepartureRecord>,
    pub id: Option<String>,
    pub symptom: Option<String>,
    pub title: String,
    pub description: Option<String>,
    pub policy_name: Option<String>,
    /// Whether shrinking finished.
    pub smallest: bool,
    pub lines: Vec<LineRecord>,
    /// Whether the page of `--report` steps through its trace.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_view: bool,
}

/// What the staff can give marks from, for one policy.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct PolicyMarks {
    /// A sample that is a test program counts under no policy.
    pub samples: usize,
    pub samples_passed: usize,
    /// Whether every run under the policy was right, the samples among them.
    pub exam_passed: bool,
    /// `None` if signals were not counted, or are not judged. Runs that `--allow` passes do not
    /// count. A wrong victim changes which accesses fault, so it can make this false too.
    pub signals_right: Option<bool>,
}

/// A departure, for programs.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct DepartureRecord {
    pub trace_line: Option<u64>,
    pub log_line: Option<u64>,
    pub expected: Option<String>,
    pub found: Option<String>,
    pub fields: Vec<String>,
    pub rule: String,
}

/// A line of the solution's source.
#[derive(Clone, Serialize, Deserialize)]
pub struct LineRecord {
    pub file: String,
    pub line: u32,
    pub text: String,
}

impl Failure {
    pub fn without_trace(kind: &str, title: &str) -> Self {
        let gravest = FindingRecord {
            kind: kind.into(),
            title: title.into(),
            ..FindingRecord::default()
        };
        Self {
            gravest,
            ..Self::default()
        }
    }
}

impl Verdict {
    /// For a folder that gets no verdict.
    pub fn not_graded(why: &str) -> Self {
        let explanation = format!("Not graded: {why}\n");
        Self {
            failure: Some(Failure::without_trace(NOT_GRADED, why)),
            feedback: Feedback {
                overview: explanation.clone(),
                ..Feedback::default()
            },
            explanation,
            ..Self::default()
        }
    }

    pub fn has_verdict(&self) -> bool {
        let failure = self.failure.as_ref();
        failure.is_none_or(|failure| failure.gravest.kind != NOT_GRADED)
    }

    /// Its findings, or else the failure that has no trace.
    pub fn findings(&self) -> &[FindingRecord] {
        match &self.failure {
            None => &[],
            Some(failure) if failure.findings.is_empty() => std::slice::from_ref(&failure.gravest),
            Some(failure) => &failure.findings,
        }
    }
}
