//! A class's verdicts: as text, as CSV and as web pages.

use super::narrate::count;
use super::verdict::Verdict;
use crate::grade::results::PolicyMarks;
use crate::trace::visible;
use anyhow::Result;
use serde::Serialize;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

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
/// CSE 473's policies have their columns in every CSV, so that a script can rely on them.
const USUAL_POLICIES: [&str; 2] = ["1", "2"];
/// A longer line of the text is cut short.
const MAX_LINE: usize = 300;

fn mark(member: &Verdict) -> &'static str {
    match (member.passed, member.has_verdict()) {
        (true, _) => "PASS",
        (false, true) => "FAIL",
        (false, false) => "ERROR",
    }
}

fn folder(member: &Verdict) -> &str {
    member.folder.as_deref().unwrap_or_default()
}

fn titles(member: &Verdict) -> impl Iterator<Item = &str> {
    member.findings().iter().map(|finding| &*finding.title)
}

/// The policies that any member was graded under.
fn policies(class: &[Verdict]) -> BTreeSet<&str> {
    let labels = class.iter().flat_map(|member| member.policies.keys());
    labels.map(String::as_str).collect()
}

fn tally(class: &[Verdict]) -> String {
    let passed = class.iter().filter(|member| member.passed).count();
    let text = format!("{passed} of {} passed", count(class.len(), "folder"));
    match class.iter().filter(|member| !member.has_verdict()).count() {
        0 => format!("{text}."),
        left => format!("{text}, and {left} got no verdict."),
    }
}

/// Each named mistake, and each other kind of failure, with how many folders have it. The commonest
/// is first.
fn commonest(class: &[Verdict]) -> Vec<(usize, String)> {
    let mut counts = BTreeMap::<String, usize>::new();
    for member in class.iter().filter(|member| member.has_verdict()) {
        let mut labels = BTreeSet::new();
        let ids = member.failure.iter().flat_map(|it| &it.misreadings);
        for mistake in ids.filter_map(|id| {
            crate::courses::mistakes()
                .into_iter()
                .find(|it| it.id == id)
        }) {
            labels.insert(format!("{} [{}]", mistake.name, mistake.id));
        }
        for finding in member.findings().iter().filter(|it| it.id.is_none()) {
            let kind = finding.symptom.as_ref().unwrap_or(&finding.kind);
            labels.insert(format!("other: {kind}"));
        }
        for label in labels {
            *counts.entry(label).or_default() += 1;
        }
    }
    let mut ranked: Vec<_> = counts.into_iter().map(|(it, count)| (count, it)).collect();
    ranked.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    ranked
}

/// As in "12 of 14". `None` if there were no samples.
fn sample_score(passed: usize, samples: usize) -> Option<String> {
    (samples > 0).then(|| format!("{passed} of {samples}"))
}

fn overall_score(member: &Verdict) -> Option<String> {
    sample_score(member.samples_passed?, member.samples?)
}

pub fn text(class: &[Verdict]) -> String {
    let mut text = String::new();
    for member in class {
        let name = visible(folder(member).as_bytes(), usize::MAX);
        text += &format!("{:<5} {name}\n", mark(member));
        let score = overall_score(member).map(|score| format!("{score} samples passed"));
        let lines = score.iter().map(String::as_str);
        let lines = lines.chain(titles(member).flat_map(str::lines));
        for line in lines.chain(member.remarks.iter().map(String::as_str)) {
            text += &format!("        {}\n", visible(line.as_bytes(), MAX_LINE));
        }
    }
    text += &format!(
        "\n{} Grade one folder alone, or use --report, for the explanations.\n",
        tally(class)
    );
    for (count, label) in commonest(class) {
        text += &format!("{count:>5}  {label}\n");
    }
    text
}

pub fn csv(class: &[Verdict]) -> Result<Vec<u8>> {
    let mut policies = policies(class);
    policies.extend(USUAL_POLICIES);
    let mut heading = COLUMNS.map(String::from).to_vec();
    for policy in &policies {
        heading.extend(POLICY_COLUMNS.map(|column| format!("policy_{policy}_{column}")));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(heading)?;
    for member in class {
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

/// A spreadsheet would run a cell that starts like a formula, and a terminal would act on an escape
/// code.
fn as_text(cell: &str) -> String {
    let lines: Vec<_> = cell
        .split('\n')
        .map(|it| visible(it.as_bytes(), usize::MAX))
        .collect();
    let guard = if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        "'"
    } else {
        ""
    };
    format!("{guard}{}", lines.join("\n"))
}

/// The name of a member's page, or of the view of one of its findings. Both count from 0 here, and
/// from 1 in the name.
pub fn page_name(member: usize, finding: Option<usize>) -> String {
    match finding {
        None => format!("{}.html", member + 1),
        Some(finding) => format!("{}-{}.html", member + 1, finding + 1),
    }
}

/// A member, as the pages' template takes it.
#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    member: &'a Verdict,
    mark: &'static str,
    page: String,
    score: Option<String>,
    /// The lines of each policy's cell.
    policy_cells: Vec<Vec<String>>,
    /// Each finding's title, and the page that steps through it.
    titles: Vec<(&'a str, Option<String>)>,
}

impl<'a> Entry<'a> {
    fn new(index: usize, member: &'a Verdict, policies: &BTreeSet<&str>) -> Self {
        let cell = |policy: &&str| {
            member
                .policies
                .get(*policy)
                .map_or(Vec::new(), policy_lines)
        };
        let findings = member.findings().iter().enumerate();
        let titles = findings.map(|(number, finding)| {
            let view = finding.has_view.then(|| page_name(index, Some(number)));
            (&*finding.title, view)
        });
        Self {
            member,
            mark: mark(member),
            page: page_name(index, None),
            score: overall_score(member),
            policy_cells: policies.iter().map(cell).collect(),
            titles: titles.collect(),
        }
    }
}

fn policy_lines(marks: &PolicyMarks) -> Vec<String> {
    let samples = sample_score(marks.samples_passed, marks.samples);
    let exam = if marks.exam_passed {
        "passed"
    } else {
        "failed"
    };
    let signals = marks
        .signals_right
        .map(|right| if right { "right" } else { "wrong" });
    let lines = [
        samples.map(|score| format!("{score} samples")),
        Some(format!("exam {exam}")),
        signals.map(|signals| format!("signals {signals}")),
    ];
    lines.into_iter().flatten().collect()
}

/// A relative path as it is written in a link.
fn link_to(path: &str) -> String {
    let encoded = |byte: u8| match byte {
        b'/' | b'-' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.bytes().map(encoded).collect()
}

/// The class's page, whose links start with `prefix`, and then each member's.
pub fn pages(class: &[Verdict], prefix: &str) -> Result<(String, Vec<String>)> {
    const TEMPLATE: &str = include_str!("class.html");
    let policies = policies(class);
    let entry = |(index, member)| Entry::new(index, member, &policies);
    let entries: Vec<Entry> = class.iter().enumerate().map(entry).collect();
    let own_page = |entry| super::render(TEMPLATE, &json!({ "one": entry }));
    let own_pages = entries.iter().map(own_page).collect::<Result<_>>()?;
    let index = json!({
        "one": null,
        "tally": tally(class),
        "commonest": commonest(class),
        "policies": policies,
        "entries": entries,
        "prefix": link_to(prefix),
    });
    Ok((super::render(TEMPLATE, &index)?, own_pages))
}
