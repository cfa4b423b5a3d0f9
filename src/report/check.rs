//! What `check` says of a log, as text and as JSON.

use super::narrate::{self, count};
use crate::courses::cse473::log::{LogRemark, Untidiness, cells};
use crate::courses::cse473::{Row, Setup};
use crate::grade::check::{Checked, Comparison, Diagnosis, Difference};
use crate::grade::diagnose::scene::Scene;
use crate::grade::diagnose::{Departure, Symptom};
use crate::grade::{Mistake, Run};
use crate::trace::Trace;
use serde::{Deserialize, Serialize};

/// A sweep over thousands of frames is shown by its two ends.
const STORY_ENDS: usize = 20;

pub fn indented(lines: impl IntoIterator<Item = String>) -> String {
    let indent = |line: String| format!("  {line}\n");
    lines.into_iter().map(indent).collect()
}

/// For each field, whether both rows exist and disagree on it.
pub fn differing(difference: &Difference) -> [bool; 5] {
    let Some((ours, theirs)) = difference.expected.zip(difference.found) else {
        return [false; 5];
    };
    let (ours, theirs) = (cells(&ours), cells(&theirs));
    std::array::from_fn(|field| ours[field] != theirs[field])
}

/// What a departure from a log is, in a few words.
pub fn title(setup: &Setup, departure: &Departure) -> &'static str {
    let offset = |row: Row| row.address % setup.page_size;
    let frame = |row: Row| row.address / setup.page_size;
    match (departure.symptom, departure.expected.zip(departure.found)) {
        (Symptom::WrongWriteBack, Some((ours, theirs))) => {
            match (ours.write_back, theirs.write_back) {
                (1, 0) => "a write-back is lost",
                (0, 1) => "a write-back is logged where none is due",
                _ => "the write-back column is wrong",
            }
        }
        (Symptom::WrongVictim, Some((ours, theirs))) => match (ours.evicted, theirs.evicted) {
            (-1, 0..) => "an eviction is logged where none is due",
            (_, -1) => "no eviction is logged where one is due",
            _ => "the victim (the evicted column) is wrong",
        },
        (Symptom::WrongAddress, Some((ours, theirs))) => match () {
            () if ours.page != theirs.page => "the page column is wrong",
            () if frame(ours) == frame(theirs) => "the offset in the address is wrong",
            () if offset(ours) == offset(theirs) && offset(ours) != 0 => {
                "the frame in the address is wrong"
            }
            () => "the address column is wrong",
        },
        (Symptom::WrongType, _) if setup.edition.logs_causes() => "the cause column is wrong",
        (Symptom::WrongType, _) => "the type column is wrong",
        (Symptom::MissingRow, _) => "a row is missing",
        (Symptom::ExtraRow, _) => "there is a row too many",
        (Symptom::ExtraSignal, _) => "there is a signal too many",
        (Symptom::WrongHeader, _) => "a wrong header",
        _ => "the log is wrong",
    }
}

/// The rule behind the field from which the other differences follow.
pub fn rule(verdict: &Comparison, difference: &Difference) -> String {
    let Some(Scene { index, turn, .. }) = &difference.scene else {
        return "Every row comes from an access, and the trace has none left.".into();
    };
    let setup = &verdict.run.setup;
    let entry = &verdict.run.trace.entries.at(*index);
    let [_, page_differs, ..] = differing(difference);
    match difference.symptom {
        Symptom::WrongAddress if page_differs && entry.pages_skipped > 0 => {
            narrate::page_rule(setup)
        }
        Symptom::WrongAddress if page_differs => {
            "A row names the page that was accessed, counted from the start of the region.".into()
        }
        Symptom::WrongWriteBack => narrate::WRITE_BACK_RULE.into(),
        Symptom::WrongVictim => narrate::victim_rule(setup, turn),
        Symptom::WrongAddress => narrate::address_rule(setup, entry, turn),
        _ => narrate::code_rule(setup, entry, turn).into(),
    }
}

/// The expected row above the log's, with a mark under each field that differs.
fn row_table(verdict: &Comparison, difference: &Difference) -> Vec<String> {
    let expected = difference.expected.as_ref().map(cells);
    let found = difference.found.as_ref().map(cells);
    let names = narrate::field_names(&verdict.run.setup).map(String::from);
    let widths: [usize; 5] = std::array::from_fn(|field| {
        let rows = [&expected, &found].into_iter().flatten().chain([&names]);
        rows.map(|row| row[field].len()).max().unwrap_or(0)
    });
    let differing = differing(difference);
    let marks = std::array::from_fn(|field| match differing[field] {
        true => "^".repeat(widths[field]),
        false => String::new(),
    });
    let line = |label: &str, row: Option<[String; 5]>| {
        let padded = |(cell, width): (String, usize)| format!("  {cell:>width$}");
        let cells = row.map(|row| row.into_iter().zip(widths).map(padded).collect());
        let cells: String = cells.unwrap_or("  (no row)".into());
        format!("{label:<8}{cells}").trim_end().to_owned()
    };
    let mut lines = vec![
        line("", Some(names)),
        line("expected", expected),
        line("your log", found),
        line("", Some(marks)),
    ];
    lines.retain(|line| !line.is_empty());
    lines
}

/// What went wrong, in one sentence.
pub fn headline(verdict: &Comparison) -> String {
    let Run { log, signals, .. } = &verdict.run;
    let setup = narrate::setup(&verdict.run.setup);
    let Some(difference) = &verdict.difference else {
        let what = match verdict.run.wrong_sizes().next() {
            None => "The log is",
            Some(_) => "The rows are",
        };
        return format!("{what} right: {} ({setup}).", count(log.rows.len(), "row"));
    };
    let scene = difference.scene.as_ref();
    let problem = match (
        difference.symptom,
        &verdict.run.failure,
        scene.zip(signals.as_ref()),
    ) {
        (Symptom::Stopped, Some(failure), _) => {
            let place = scene.map(|scene| format!(", at access {}", scene.index + 1));
            let place = place.unwrap_or_default();
            return format!("The solution {}{place} ({setup}).", failure.description);
        }
        (Symptom::ExtraSignal, _, Some((scene, signals))) => {
            let (access, due) = (scene.index + 1, scene.turn.rows.len());
            let taken = count(signals[scene.index].into(), "SIGSEGV");
            return format!("Access {access} takes {taken}, where the rules need {due} ({setup}).");
        }
        (Symptom::ExtraRow, ..) => "a row that should not be there",
        (Symptom::MissingRow, ..) => "a missing row",
        _ => "a wrong row",
    };
    let place = if difference.row < log.rows.len() {
        format!("{}:{}", log.name, log.lines.of(difference.row))
    } else {
        format!("the end of {}", log.name)
    };
    let before = count(
        difference.row,
        if difference.first { "right row" } else { "row" },
    );
    format!("The log is wrong ({setup}). After {before}, there is {problem} at {place}.")
}

/// The frames just before an access, and each step that the rules take there.
pub fn scene_text(setup: &Setup, trace: &Trace, scene: &Scene) -> String {
    let mut story = narrate::story(setup, &trace.entries.at(scene.index), &scene.turn);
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

/// The access, both rows, the state just before and the rule.
pub fn details(verdict: &Comparison) -> String {
    let Run { setup, trace, .. } = &verdict.run;
    let Some(difference) = &verdict.difference else {
        return String::new();
    };
    let mut text = String::new();
    if let Some(scene) = &difference.scene {
        text += &format!("\n{}\n", trace.quote(scene.index));
    }
    if difference.expected.or(difference.found).is_some() {
        text += &format!("\n{}", indented(row_table(verdict, difference)));
    }
    if let Some(scene) = &difference.scene {
        if difference.symptom == Symptom::ExtraRow && !scene.turn.rows.is_empty() {
            let due = scene.turn.rows.iter().map(|row| narrate::row(setup, row));
            text += &format!("\nThis access should log only:\n{}", indented(due));
        }
        text += &scene_text(setup, trace, scene);
    }
    text + &format!("\nRule: {}\n", rule(verdict, difference))
}

pub fn difference_text(verdict: &Comparison) -> String {
    let mut text = String::new();
    for (what, theirs, ours) in verdict.run.wrong_sizes() {
        text += &format!("The header is wrong: it gives the {what} as {theirs}, not {ours}.\n");
    }
    format!("{text}{}\n{}", headline(verdict), details(verdict))
}

pub fn mistake(mistake: &Mistake) -> String {
    format!("{} [{}]. {}", mistake.name, mistake.id, mistake.remedy)
}

pub fn allowed(mistake: &Mistake) -> String {
    format!("Allowed: {} [{}].", mistake.name, mistake.id)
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
    format!("Mistake: {}", mistake(proved))
}

/// Each mistake of a log in a sentence or two.
pub fn mistakes(diagnosis: &Diagnosis) -> Vec<String> {
    let named = diagnosis
        .named
        .iter()
        .map(|named| labelled_mistake(named.mistake));
    named.chain(resemblance(diagnosis)).collect()
}

pub fn diagnosis_text(diagnosis: &Diagnosis) -> String {
    let is_all = diagnosis.resembles.is_empty() && diagnosis.allowed.is_empty();
    let mut text = match diagnosis.named.len() {
        0 => String::new(),
        1 if is_all => "\nA pager with this known mistake gives exactly this output:\n".into(),
        _ if is_all => "\nA pager with these known mistakes gives exactly this output:\n".into(),
        _ => "\nA pager with some known mistakes gives exactly this output. Among them:\n".into(),
    };
    for named in &diagnosis.named {
        text += &indented([mistake(named.mistake)]);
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

pub fn remark(remark: &LogRemark) -> String {
    let what = match remark.kind {
        Untidiness::Encoding => "encoding: the file has a byte-order mark, is UTF-16 or is gzipped",
        Untidiness::LineEnds => "line ends: CRLF or CR, where the course has LF",
        Untidiness::LastNewline => "line ends: the last line has no newline",
        Untidiness::BlankLines => "spacing: blank lines",
        Untidiness::Spacing => {
            "spacing: fields are spaced, padded or spelled differently (rows have two tabs between \
             fields)"
        }
        Untidiness::Stray => "stray lines: text that is no part of a log, such as debug output",
        Untidiness::Header => "header: it is missing, incomplete or another edition's",
    };
    let lines = count(remark.count, "line");
    match &remark.first {
        None => what.into(),
        Some((line, text)) if text.is_empty() => format!("{what}; {lines}, first line {line}"),
        Some((line, text)) => format!("{what}; {lines}, first line {line}: '{text}'"),
    }
}

pub fn untidiness(remarks: &[String]) -> String {
    if remarks.is_empty() {
        return String::new();
    }
    let remarks = indented(remarks.iter().cloned());
    format!("\nNot paging mistakes, but diff will show them:\n{remarks}")
}

fn log_remarks(checked: &Checked) -> Vec<String> {
    checked.verdict.run.log.remarks.iter().map(remark).collect()
}

pub fn text(checked: &Checked) -> String {
    let Checked {
        verdict, diagnosis, ..
    } = checked;
    let start = if checked.right() && !diagnosis.allowed.is_empty() {
        let setup = narrate::setup(&verdict.run.setup);
        format!("The log is right, apart from what is allowed ({setup}).\n")
    } else {
        difference_text(verdict)
    };
    start + &diagnosis_text(diagnosis) + &untidiness(&log_remarks(checked))
}

/// A difference, for programs.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct DifferenceRecord {
    pub trace_line: Option<u64>,
    pub log_line: Option<u64>,
    pub expected: Option<String>,
    pub found: Option<String>,
    pub fields: Vec<String>,
    pub rule: String,
}

impl DifferenceRecord {
    pub fn of(verdict: &Comparison) -> Option<Self> {
        let Run { trace, log, .. } = &verdict.run;
        let difference = verdict.difference.as_ref()?;
        let spaced = |row: Row| cells(&row).join(" ");
        let names = narrate::field_names(&verdict.run.setup);
        let fields = names.into_iter().zip(differing(difference));
        let has_row = difference.expected.or(difference.found).is_some();
        let is_in_log = has_row && difference.row < log.rows.len();
        Some(Self {
            trace_line: (difference.scene.as_ref()).map(|scene| trace.lines.of(scene.index)),
            log_line: is_in_log.then(|| log.lines.of(difference.row)),
            expected: difference.expected.map(spaced),
            found: difference.found.map(spaced),
            fields: fields.filter(|it| it.1).map(|it| it.0.into()).collect(),
            rule: rule(verdict, difference),
        })
    }
}

/// What `check` says, for programs.
#[derive(Serialize)]
pub struct CheckRecord {
    pub right: bool,
    pub difference: Option<DifferenceRecord>,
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
}

impl CheckRecord {
    pub fn new(
        diagnosis: &Diagnosis,
        difference: Option<DifferenceRecord>,
        untidiness: Vec<String>,
        explanation: String,
    ) -> Self {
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
        }
    }

    pub fn of(checked: &Checked) -> Self {
        let difference = DifferenceRecord::of(&checked.verdict);
        Self::new(
            &checked.diagnosis,
            difference,
            log_remarks(checked),
            text(checked),
        )
    }
}
