//! A class's verdicts as CSV.

use super::class::{Class, folder, policies, titles};
use super::table::as_text;
use crate::grade::Verdict;
use crate::grade::verdict::PolicyMarks;
use anyhow::Result;

const COLUMNS: [&str; 11] = [
    "folder",
    "passed",
    "kind",
    "misreadings",
    "symptoms",
    "runs",
    "failed_runs",
    "findings",
    "remarks",
    "samples",
    "samples_passed",
];
/// Each policy has these, after `policy_1_` or the like.
const POLICY_COLUMNS: [&str; 4] = ["samples", "samples_passed", "exam_passed", "signals_right"];

pub fn csv(class: &Class) -> Result<Vec<u8>> {
    let mut policies = policies(class);
    policies.extend(class.usual_policies);
    let mut heading = COLUMNS.map(String::from).to_vec();
    for policy in &policies {
        heading.extend(POLICY_COLUMNS.map(|column| format!("policy_{policy}_{column}")));
    }
    let has_students = class.members.iter().any(|it| it.student.is_some());
    if has_students {
        heading.extend(["id".into(), "late".into()]);
    }
    heading.extend(class.is_marked.then(|| "mark".into()));
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(heading)?;
    for member in &class.members {
        let mut row = cells(member).to_vec();
        for &policy in &policies {
            row.extend(
                member
                    .policies
                    .get(policy)
                    .map(policy_cells)
                    .unwrap_or_default(),
            );
        }
        if has_students {
            let student = member.student.as_ref();
            row.push(optional(student.map(|it| &it.id)));
            row.push(optional(student.and_then(|it| it.late)));
        }
        row.extend(class.is_marked.then(|| optional(member.mark)));
        writer.write_record(row.iter().map(|cell| as_text(cell)))?;
    }
    Ok(writer.into_inner()?)
}

fn optional(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

fn cells(member: &Verdict) -> [String; COLUMNS.len()] {
    let failure = member.failure.as_ref();
    [
        folder(member).into(),
        member.passed.to_string(),
        optional(failure.map(|failure| &failure.gravest.kind)),
        optional(failure.map(|failure| failure.misreadings.join(" "))),
        optional(failure.map(|failure| failure.symptoms.join(" "))),
        member.runs.to_string(),
        member.failed_runs.to_string(),
        titles(member).collect::<Vec<_>>().join(" | "),
        member.remarks.join(" | "),
        optional(member.samples),
        optional(member.samples_passed),
    ]
}

fn policy_cells(marks: &PolicyMarks) -> [String; POLICY_COLUMNS.len()] {
    [
        marks.samples.to_string(),
        marks.samples_passed.to_string(),
        marks.exam_passed.to_string(),
        optional(marks.signals_right),
    ]
}
