//! A class's verdicts as text, and what the CSV and the pages share with that.

use super::mark;
use super::narrate::count;
use crate::grade::{Mistake, Verdict};
use crate::trace::visible;
use std::collections::{BTreeMap, BTreeSet};

/// A longer line of the text is cut short.
const MAX_LINE: usize = 300;

pub struct Class {
    pub members: Vec<Verdict>,
    /// Every mistake that a verdict may name.
    pub mistakes: Vec<&'static Mistake>,
    /// The policies that have their columns in every CSV, so that a script can rely on them.
    pub usual_policies: &'static [&'static str],
    /// Whether marks were asked for.
    pub is_marked: bool,
    /// Whether even one member is shown as a class.
    pub is_list: bool,
}

pub(super) fn outcome(member: &Verdict) -> &'static str {
    match (member.passed, member.has_verdict()) {
        (true, _) => "PASS",
        (false, true) => "FAIL",
        (false, false) => "ERROR",
    }
}

pub(super) fn folder(member: &Verdict) -> &str {
    member.folder.as_deref().unwrap_or_default()
}

/// What follows a member's name in a list.
pub(super) fn lateness(member: &Verdict) -> &'static str {
    match member.student.as_ref().and_then(|student| student.late) {
        Some(true) => " (late)",
        _ => "",
    }
}

pub(super) fn titles(member: &Verdict) -> impl Iterator<Item = &str> {
    member.findings().iter().map(|finding| &*finding.title)
}

/// The policies that any member was graded under.
pub(super) fn policies(class: &Class) -> BTreeSet<&str> {
    let labels = class
        .members
        .iter()
        .flat_map(|member| member.policies.keys());
    labels.map(String::as_str).collect()
}

pub(super) fn tally(class: &Class) -> String {
    let passed = class.members.iter().filter(|member| member.passed).count();
    let mut text = format!(
        "{passed} of {} passed",
        count(class.members.len(), "folder")
    );
    let left = class.members.iter().filter(|it| !it.has_verdict()).count();
    if left > 0 {
        text += &format!(", and {left} got no verdict");
    }
    let uncounted = class.members.iter().filter(|it| it.counts_withheld).count();
    if uncounted > 0 {
        text += &format!(
            ". The counts of {} are withheld",
            count(uncounted, "folder")
        );
    }
    let levels = class
        .members
        .iter()
        .filter_map(|it| it.confinement.as_deref());
    match Vec::from_iter(BTreeSet::from_iter(levels)).join(" or ") {
        levels if levels.is_empty() => format!("{text}."),
        levels => format!("{text}. Confinement: {levels}."),
    }
}

/// Each named mistake, and each other kind of failure, with how many folders have it. The commonest
/// is first.
pub(super) fn commonest(class: &Class) -> Vec<(usize, String)> {
    let mut counts = BTreeMap::<String, usize>::new();
    for member in class.members.iter().filter(|member| member.has_verdict()) {
        let mut labels = BTreeSet::new();
        let ids = member.failure.iter().flat_map(|it| &it.misreadings);
        for mistake in ids.filter_map(|id| class.mistakes.iter().find(|it| it.id == id)) {
            labels.insert(super::check::title(mistake));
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
pub(super) fn sample_score(passed: usize, samples: usize) -> Option<String> {
    (samples > 0).then(|| format!("{passed} of {samples}"))
}

pub(super) fn overall_score(member: &Verdict) -> Option<String> {
    sample_score(member.samples_passed?, member.samples?)
}

pub fn text(class: &Class) -> String {
    let mut text = String::new();
    for member in &class.members {
        let name = visible(folder(member).as_bytes(), usize::MAX);
        text += &format!("{:<5} {name}{}\n", outcome(member), lateness(member));
        let score = overall_score(member).map(|score| format!("{score} samples passed"));
        let mark = mark::line(&member.parts).or(class.is_marked.then(|| "No mark".into()));
        let lines = mark.iter().chain(&score).map(String::as_str);
        let lines = lines.chain(titles(member).flat_map(str::lines));
        for line in lines.chain(member.remarks.iter().map(String::as_str)) {
            text += &format!("        {}\n", visible(line.as_bytes(), MAX_LINE));
        }
    }
    text += &format!(
        "\n{} --report writes each one's explanation.\n",
        tally(class)
    );
    for (count, label) in commonest(class) {
        text += &format!("{count:>5}  {label}\n");
    }
    text
}
