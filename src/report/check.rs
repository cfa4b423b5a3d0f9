//! What `check` says of any output, and the words that `grade` shares with it.

use super::narrate::{self, count};
use crate::grade::{DepartureRecord, Diagnosis, Mistake, Scene};
use crate::sim::Setup;
use crate::trace::Trace;
use anyhow::Result;
use serde::Serialize;

/// A sweep over thousands of frames is shown by its two ends.
const STORY_ENDS: usize = 20;

pub fn indented(lines: impl IntoIterator<Item = String>) -> String {
    let indent = |line: String| format!("  {line}\n");
    lines.into_iter().map(indent).collect()
}

/// The frames just before an access, and each step that the rules take there.
pub fn scene_text(setup: &Setup, trace: &Trace, scene: &Scene) -> String {
    let mut story = narrate::brief_story(setup, &trace.entries.at(scene.index), &scene.turn);
    let hidden = story.len().saturating_sub(2 * STORY_ENDS);
    if hidden > 1 {
        let gap = format!("... {hidden} more steps ...");
        story.splice(STORY_ENDS..STORY_ENDS + hidden, [gap]);
    }
    let which = if scene.frames.len() < setup.frames as usize {
        "The frames involved, just"
    } else {
        "Just"
    };
    format!(
        "\n{which} before this access:\n{}\nWhat should happen:\n{}",
        indented(narrate::frame_table(setup, &scene.frames, scene.hand)),
        indented(story)
    )
}

/// As in "the clock behaves as FIFO [hit-is-not-a-use]".
pub fn title(mistake: &Mistake) -> String {
    format!("{} [{}]", mistake.name, mistake.id)
}

/// What could be behind a mistake, line by line.
pub fn advice(mistake: &Mistake) -> Vec<String> {
    let causes = mistake.causes.iter();
    let mut lines = match mistake.causes {
        [only] => vec![format!("A possible cause: {only}")],
        _ => ["Possible causes:".into()]
            .into_iter()
            .chain(causes.map(|cause| format!("  - {cause}")))
            .collect(),
    };
    lines.extend(mistake.note.map(String::from));
    lines
}

/// A mistake's title, with its advice below it.
pub fn mistake(mistake: &Mistake) -> String {
    let advice = advice(mistake).into_iter().map(|line| format!("  {line}"));
    indented([title(mistake)].into_iter().chain(advice))
}

pub fn allowed(mistake: &Mistake) -> String {
    format!("Allowed: {}.", title(mistake))
}

fn resemblance(diagnosis: &Diagnosis) -> Option<String> {
    let names: Vec<_> = diagnosis.resembles.iter().map(|it| it.name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "This one run cannot prove it, but it resembles: {}. 'pagelab grade' on the folder can tell.",
            names.join("; ")
        )
    })
}

/// A proved mistake, for a page on which it has no heading.
pub fn labelled_mistake(proved: &Mistake) -> String {
    format!("Mistake: {}. {}", title(proved), advice(proved).join(" "))
}

/// Each mistake of a log in a sentence or two.
pub fn mistakes(diagnosis: &Diagnosis) -> Vec<String> {
    let named = diagnosis
        .named
        .iter()
        .map(|named| labelled_mistake(named.mistake));
    named.chain(resemblance(diagnosis)).collect()
}

fn diagnosis_text(diagnosis: &Diagnosis) -> String {
    let is_all = diagnosis.resembles.is_empty() && diagnosis.allowed.is_empty();
    let mut text = match diagnosis.named.len() {
        0 => String::new(),
        1 if is_all => "\nA pager with this known mistake gives exactly this output:\n".into(),
        _ if is_all => "\nA pager with these known mistakes gives exactly this output:\n".into(),
        _ => "\nA pager with some known mistakes gives exactly this output. Among them:\n".into(),
    };
    for named in &diagnosis.named {
        text += &mistake(named.mistake);
        if let Some((frames, trace)) = &named.example {
            let frames = count(*frames as usize, "frame");
            text += &format!("    A short trace that shows it, with {frames}:\n");
            text.extend(trace.text().lines().map(|line| format!("      {line}\n")));
        }
    }
    let allowed = diagnosis.allowed.iter().copied().map(allowed);
    for sentence in resemblance(diagnosis).into_iter().chain(allowed) {
        text += &format!("\n{sentence}\n");
    }
    text
}

/// The remark on a line that is right but for how it is written.
pub fn misfit((number, text): &(u64, String)) -> String {
    format!("spacing or capitals: line {number} is '{text}'")
}

/// The remark on a line that is no part of the output.
pub fn stray((number, text): &(u64, String)) -> String {
    format!("stray lines: line {number} is '{text}'")
}

/// Where in the output called `name` its first difference is.
pub fn place(name: &str, difference: &DepartureRecord) -> String {
    match difference.log_line {
        Some(line) => format!("at {name}:{line}"),
        None => format!("at the end of {name}"),
    }
}

pub fn untidiness(remarks: &[String]) -> String {
    if remarks.is_empty() {
        return String::new();
    }
    let remarks = indented(remarks.iter().cloned());
    format!("\nNot paging mistakes, but diff will show them:\n{remarks}")
}

/// What `check` says, for programs.
#[derive(Serialize)]
pub struct CheckRecord {
    pub right: bool,
    pub difference: Option<DepartureRecord>,
    pub misreadings: Vec<&'static str>,
    /// Whether the output fits mistakes that it does not prove.
    pub ambiguous: bool,
    pub symptoms: Vec<&'static str>,
    pub remarks: Vec<String>,
    pub explanation: String,
    /// Whether the exit status is 0. It is left for the caller.
    pub passed: bool,
    /// Whether there is nothing that `--strict` fails on.
    #[serde(skip)]
    pub is_tidy: bool,
    /// For the page: the setup on which the whole trace can be stepped through, if it can.
    #[serde(skip)]
    #[cfg_attr(not(target_family = "wasm"), allow(dead_code))]
    pub played: Option<Setup>,
}

impl CheckRecord {
    /// `start` is what the explanation says before the mistakes and the untidiness.
    pub fn new(
        diagnosis: &Diagnosis,
        difference: Option<DepartureRecord>,
        untidiness: Vec<String>,
        start: String,
    ) -> Self {
        let explanation = start + &diagnosis_text(diagnosis) + &self::untidiness(&untidiness);
        let allowed = diagnosis.allowed.iter().copied().map(allowed);
        Self {
            right: diagnosis.departure.is_none(),
            difference,
            misreadings: diagnosis.named.iter().map(|it| it.mistake.id).collect(),
            ambiguous: !diagnosis.resembles.is_empty(),
            symptoms: diagnosis
                .symptoms()
                .iter()
                .filter_map(|it| it.id())
                .collect(),
            is_tidy: untidiness.is_empty(),
            remarks: allowed.chain(untidiness).collect(),
            explanation,
            passed: false,
            played: None,
        }
    }
}

/// A verdict as text.
pub fn for_people(explanation: &str, right: bool, passed: bool) -> String {
    match right && !passed {
        true => format!("FAIL with --strict: see the remarks below. Without it:\n{explanation}"),
        false => explanation.into(),
    }
}

/// A verdict as JSON.
pub fn for_programs(verdict: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(verdict)? + "\n")
}
