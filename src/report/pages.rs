//! A class's verdicts as web pages.

use super::class::{
    Class, commonest, lateness, outcome, overall_score, policies, sample_score, tally,
};
use super::page_names::page_names;
use super::{mark, output};
use crate::grade::Verdict;
use crate::grade::verdict::PolicyMarks;
use anyhow::{Context, Result};
use serde::Serialize;
use serde_json::json;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const TEMPLATE: &str = include_str!("class.html");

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

    /// A member's page has nothing of anyone else. Pages of an earlier run are overwritten if they
    /// have the same name, and otherwise stay.
    pub fn write(&self, class: &Class) -> Result<()> {
        let policies = policies(class);
        let named = class.members.iter().zip(page_names(&class.members));
        let mut entries = Vec::new();
        for (member, name) in named {
            let entry = Entry::new(
                member,
                link_to(&format!("{}{name}", self.prefix)),
                &policies,
            );
            let values = json!({ "one": entry, "passages": member.feedback.passages });
            output::save(&self.folder.join(name), super::render(TEMPLATE, &values)?)?;
            entries.push(entry);
        }
        let values = json!({
            "one": null,
            "tally": tally(class),
            "commonest": commonest(class),
            "policies": policies,
            "is_marked": class.is_marked,
            "entries": entries,
        });
        let index = super::render(TEMPLATE, &values)?;
        output::save(&self.index, index)?;
        output::complain(format_args!(
            "pagelab: the report is {}",
            self.index.display()
        ));
        Ok(())
    }
}

/// A member, as the pages' template takes it.
#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    member: &'a Verdict,
    outcome: &'static str,
    lateness: &'static str,
    out_of: Option<String>,
    part_lines: Vec<String>,
    /// The way to its page from the index.
    link: String,
    score: Option<String>,
    /// The lines of each policy's cell.
    policy_cells: Vec<Vec<String>>,
    /// Each finding's title, and whether the page steps through it.
    titles: Vec<(&'a str, bool)>,
}

impl<'a> Entry<'a> {
    fn new(member: &'a Verdict, link: String, policies: &BTreeSet<&str>) -> Self {
        let cell = |policy: &&str| {
            member
                .policies
                .get(*policy)
                .map_or(Vec::new(), policy_lines)
        };
        let titles = member.findings().iter().map(|it| (&*it.title, it.has_view));
        Self {
            member,
            outcome: outcome(member),
            lateness: lateness(member),
            out_of: mark::out_of(&member.parts),
            part_lines: member.parts.iter().map(mark::scored).collect(),
            link,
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
        b'/' | b'-' | b'.' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    path.bytes().map(encoded).collect()
}
