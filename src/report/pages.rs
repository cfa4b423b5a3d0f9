//! A class's verdicts as web pages.

use super::class::{Class, commonest, outcome, overall_score, policies, sample_score, tally};
use super::{mark, output};
use crate::grade::Verdict;
use crate::grade::verdict::PolicyMarks;
use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::json;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Where `--report` puts its pages.
pub struct Pages {
    index: PathBuf,
    /// Where the other pages go, and the way there from the index.
    folder: PathBuf,
    prefix: String,
}

impl Pages {
    pub fn at(out: &Path) -> Self {
        let is_page = out
            .extension()
            .is_some_and(|it| it == "html" || it == "htm");
        let Some(stem) = out.file_stem().filter(|_| is_page) else {
            return Self {
                index: out.join("index.html"),
                folder: out.into(),
                prefix: String::new(),
            };
        };
        let name = format!("{}-pages", stem.display());
        Self {
            index: out.into(),
            folder: out.with_file_name(&name),
            prefix: name + "/",
        }
    }

    /// Comes before any grading, so that a bad place costs no time.
    pub fn make_folder(&self) -> Result<()> {
        let made = std::fs::create_dir_all(&self.folder);
        made.with_context(|| format!("--report: cannot make {}", self.folder.display()))
    }

    /// Saves the page that steps through one finding of one member. Both count from 0.
    pub fn save_view(&self, member: usize, finding: usize, page: &str) -> Result<()> {
        output::save(&self.folder.join(page_name(member, Some(finding))), page)
    }

    pub fn write(&self, class: &Class) -> Result<()> {
        let (index, pages) = pages(class, &self.prefix)?;
        for (member, page) in pages.iter().enumerate() {
            output::save(&self.folder.join(page_name(member, None)), page)?;
        }
        output::save(&self.index, index)?;
        output::complain(format_args!(
            "pagelab: the report is {}",
            self.index.display()
        ));
        Ok(())
    }
}

/// The name of a member's page, or of the view of one of its findings. Both count from 0 here, and
/// from 1 in the name.
fn page_name(member: usize, finding: Option<usize>) -> String {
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
    outcome: &'static str,
    out_of: Option<String>,
    part_lines: Vec<String>,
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
            outcome: outcome(member),
            out_of: mark::out_of(&member.parts),
            part_lines: member.parts.iter().map(mark::scored).collect(),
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
fn pages(class: &Class, prefix: &str) -> Result<(String, Vec<String>)> {
    const TEMPLATE: &str = include_str!("class.html");
    let policies = policies(class);
    let entry = |(index, member)| Entry::new(index, member, &policies);
    let entries: Vec<Entry> = class.members.iter().enumerate().map(entry).collect();
    let own_page = |entry| super::render(TEMPLATE, &json!({ "one": entry }));
    let own_pages = entries.iter().map(own_page).collect::<Result<_>>()?;
    let index = json!({
           "one": null,
           "tally": tally(class),
           "commonest": commonest(class),
           "policies": policies,
    "is_marked": class.is_marked,
           "entries": entries,
           "prefix": link_to(prefix),
       });
    Ok((super::render(TEMPLATE, &index)?, own_pages))
}
