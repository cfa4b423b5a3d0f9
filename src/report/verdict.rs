//! What `check` says of a log, as text and as JSON.

use super::narrate::{self, count};
use crate::course::log::{Blemish, Remark, cells};
use crate::course::{Row, Setup};
use crate::grade::check::{Checked, Difference, Scene, Verdict};
use crate::grade::diagnose::Diagnosis;
use crate::grade::diagnose::compare::Symptom;
use crate::grade::diagnose::pattern::Pattern;
use crate::grade::{Mistake, Run, RunFailure};
use serde_json::{Value, json};

/// A sweep over thousands of frames is shown by its two ends.
const STORY_ENDS: usize = 20;

pub fn indented(lines: impl IntoIterator<Item = String>) -> String {
    lines
        .into_iter()
        .map(|line| format!("  {line}\n"))
        .collect()
}

/// For each field, whether both rows exist and disagree on it.
pub fn differing(difference: &Difference) -> [bool; 5] {
    let both = difference
        .expected
        .zip(difference.found)
        .map(|(ours, theirs)| (cells(&ours), cells(&theirs)));
    std::array::from_fn(|field| {
        both.as_ref()
            .is_some_and(|(ours, theirs)| ours[field] != theirs[field])
    })
}

/// The rule behind the field from which the other differences follow.
pub fn rule(verdict: &Verdict, difference: &Difference) -> String {
    let Some(Scene { index, turn, .. }) = &difference.scene else {
        return "Every row comes from an access, and the trace has none left.".into();
    };
    let (setup, entry) = (&verdict.run.setup, &verdict.run.trace.entries.at(*index));
    match differing(difference) {
        _ if difference.symptom == Symptom::WrongWriteBack => narrate::WRITE_BACK_RULE.into(),
        [_, true, ..] if entry.pages_skipped > 0 => narrate::page_rule(setup),
        [_, false, true, ..] if difference.symptom == Symptom::WrongVictim => {
            narrate::victim_rule(setup, turn)
        }
        [false, false, false, false, true] => narrate::address_rule(setup, entry, turn),
        [false, true, ..] => {
            "A row names the page that was accessed, counted from the start of the region.".into()
        }
        _ => narrate::code_rule(setup, entry, turn).into(),
    }
}

fn row_table(verdict: &Verdict, difference: &Difference) -> Vec<String> {
    let rows = [difference.expected, difference.found].map(|row| row.as_ref().map(cells));
    let names = narrate::field_names(&verdict.run.setup).map(String::from);
    let width = |field: usize| {
        rows.iter()
            .flatten()
            .chain([&names])
            .map(|row| row[field].len())
            .max()
            .unwrap_or(0)
    };
    let line = |label: &str, row: Option<&[String; 5]>| {
        let cells = |row: &[String; 5]| {
            (0..5)
                .map(|field| format!("  {:>1$}", row[field], width(field)))
                .collect()
        };
        format!("{label:<8}{}", row.map_or("  (no row)".to_owned(), cells))
            .trim_end()
            .to_owned()
    };
    let differing = differing(difference);
    let marks =
        std::array::from_fn(|field| "^".repeat(if differing[field] { width(field) } else { 0 }));
    let lines = [
        line("", Some(&names)),
        line("expected", rows[0].as_ref()),
        line("your log", rows[1].as_ref()),
        line("", Some(&marks)),
    ];
    lines.into_iter().filter(|line| !line.is_empty()).collect()
}

/// What went wrong, in one sentence.
pub fn headline(verdict: &Verdict) -> String {
    let Run {
        setup,
        log,
        failure,
        signals,
        ..
    } = &verdict.run;
    let Some(difference) = &verdict.difference else {
        let what = if verdict.run.wrong_sizes().next().is_none() {
            "The log is"
        } else {
            "The rows are"
        };
        return format!(
            "{what} right: {} ({}).",
            count(log.rows.len(), "row"),
            narrate::setup(setup)
        );
    };
    let index = difference.scene.as_ref().map(|scene| scene.index);
    let problem = match (difference.symptom, failure) {
        (Symptom::Stopped, Some(failure)) => {
            let outside = if verdict.run.logged > 0 {
                "after its log was complete"
            } else {
                "outside any access"
            };
            let place = index.map_or(outside.into(), |index| format!("at access {}", index + 1));
            return format!(
                "The solution {}, {place} ({}).",
                failure.description,
                narrate::setup(setup)
            );
        }
        (Symptom::ExtraSignal, _) => {
            let taken = index
                .zip(signals.as_ref())
                .map_or(0, |(index, signals)| signals[index]);
            let due = difference
                .scene
                .as_ref()
                .map_or(0, |scene| scene.turn.rows.len());
            let (access, taken) = (index.unwrap_or(0) + 1, count(taken.into(), "SIGSEGV"));
            return format!(
                "Access {access} takes {taken}, where the rules need {due} ({}).",
                narrate::setup(setup)
            );
        }
        _ if difference.expected.is_none() => "a row that should not be there",
        _ if difference.found.is_none() => "a missing row",
        _ => "a wrong row",
    };
    let place = match difference.row < log.rows.len() {
        true => format!("{}:{}", log.name, log.lines.of(difference.row)),
        false => format!("the end of {}", log.name),
    };
    let before = count(
        difference.row,
        if difference.first { "right row" } else { "row" },
    );
    format!(
        "The log is wrong ({}). After {before}, there is {problem} at {place}.",
        narrate::setup(setup)
    )
}

/// The headline, the access, both rows, the state just before and the rule.
pub fn difference_text(verdict: &Verdict) -> String {
    let Run {
        setup,
        trace,
        failure,
        ..
    } = &verdict.run;
    let wrong_size = |(what, theirs, ours)| {
        format!("The header is wrong: it gives the {what} as {theirs}, not {ours}.\n")
    };
    let mut text = verdict
        .run
        .wrong_sizes()
        .map(wrong_size)
        .collect::<String>()
        + &headline(verdict)
        + "\n";
    let Some(difference) = &verdict.difference else {
        return text;
    };
    let stopped = failure
        .as_ref()
        .filter(|_| difference.symptom == Symptom::Stopped);
    if let Some(failure) = stopped.filter(|failure| !failure.stderr.is_empty()) {
        text += &format!("Its stderr ends:\n{}", indented(failure.stderr.clone()));
    }
    if let Some(scene) = &difference.scene {
        text += &format!("\n{}\n", trace.quote(scene.index));
    }
    if difference.expected.or(difference.found).is_some() {
        text += &format!("\n{}", indented(row_table(verdict, difference)));
    }
    if let Some(scene) = &difference.scene {
        let mut story = narrate::story(setup, &trace.entries.at(scene.index), &scene.turn);
        if let Some(hidden) = story
            .len()
            .checked_sub(2 * STORY_ENDS)
            .filter(|&hidden| hidden > 1)
        {
            story.splice(
                STORY_ENDS..STORY_ENDS + hidden,
                [format!("... {hidden} more steps ...")],
            );
        }
        story.extend(
            scene
                .turn
                .rows
                .iter()
                .filter(|_| stopped.is_some())
                .map(|row| format!("Log: {}", narrate::row(setup, row))),
        );
        let which = if scene.frames.len() < setup.frames as usize {
            "The frames involved, just"
        } else {
            "Just"
        };
        let frames = indented(narrate::frame_table(setup, &scene.frames, scene.hand));
        text += &format!(
            "\n{which} before this access:\n{frames}\nWhat should happen:\n{}",
            indented(story)
        );
    }
    if stopped.is_some() {
        text
    } else {
        text + &format!("\nRule: {}\n", rule(verdict, difference))
    }
}

pub fn alternatives(diagnosis: &Diagnosis) -> String {
    match &diagnosis.alternatives[..] {
        [] => String::new(),
        others => format!(
            "\nEach of these would explain the same rows, and a longer trace would tell them apart:\n{}",
            indented(others.iter().copied().map(mistake))
        ),
    }
}

pub fn allowed(diagnosis: &Diagnosis) -> impl Iterator<Item = String> {
    diagnosis
        .allowed
        .iter()
        .map(|mistake| format!("Allowed: {} [{}].", mistake.name, mistake.id))
}

/// Each mistake of a log in a sentence or two, named or not.
pub fn mistakes(diagnosis: &Diagnosis) -> Vec<String> {
    let named = diagnosis
        .named
        .iter()
        .map(|named| (named.symptom, mistake(named.form.mistake())));
    let mut all: Vec<_> = named
        .chain(
            diagnosis
                .patterns
                .iter()
                .map(|it| (it.symptom, pattern(it, None))),
        )
        .collect();
    all.sort_by_key(|&(symptom, _)| symptom);
    let others = diagnosis
        .alternatives
        .iter()
        .map(|mistake| format!("Or, just as well: {}", self::mistake(mistake)));
    all.into_iter()
        .map(|(_, text)| text)
        .chain(others)
        .collect()
}

fn diagnosis_text(
    Checked {
        diagnosis,
        examples,
        verdict,
        ..
    }: &Checked,
) -> String {
    let mut text = match (diagnosis.named.len(), diagnosis.patterns.is_empty()) {
        (0, _) => String::new(),
        (1, true) => "\nThe whole log fits a known misreading:\n".into(),
        (many, true) => {
            format!("\nThe whole log fits {many} known misreadings together, the gravest first:\n")
        }
        _ => "\nKnown misreadings that the log shows:\n".into(),
    };
    for (named, example) in diagnosis.named.iter().zip(examples) {
        text += &indented([mistake(named.form.mistake())]);
        if let Some((frames, trace)) = example {
            let lead = format!(
                "  A short trace that shows it, with {}:",
                count(*frames as usize, "frame")
            );
            text += &indented(
                [lead]
                    .into_iter()
                    .chain(trace.text().lines().map(|line| format!("    {line}"))),
            );
        }
    }
    text += &alternatives(diagnosis);
    // One wrong step has been explained in full already.
    if !diagnosis.named.is_empty() && !diagnosis.patterns.is_empty()
        || diagnosis.patterns.iter().map(|it| it.wrong).sum::<usize>() > 1
    {
        let describe = |pattern: &Pattern| {
            let first = (pattern.access < verdict.run.trace.len())
                .then(|| verdict.run.trace.quote(pattern.access));
            self::pattern(pattern, None)
                + &first.map_or(String::new(), |quote| format!(" The first is {quote}"))
        };
        text += &format!(
            "\nWhat no known misreading explains:\n{}",
            indented(diagnosis.patterns.iter().map(describe))
        );
    }
    text + &allowed(diagnosis)
        .map(|line| format!("\n{line}\n"))
        .collect::<String>()
}

pub fn remark(remark: &Remark) -> String {
    let what = match remark.blemish {
        Blemish::Encoding => "encoding: the file has a byte-order mark, is UTF-16 or is gzipped",
        Blemish::LineEnds => "line ends: CRLF or CR, where the course has LF",
        Blemish::LastNewline => "line ends: the last line has no newline",
        Blemish::BlankLines => "spacing: blank lines",
        Blemish::Spacing => {
            "spacing: fields are spaced, padded or spelled differently (rows have two tabs between fields)"
        }
        Blemish::Stray => "stray lines: text that is no part of a log, such as debug output",
        Blemish::Header => "header: it is missing, incomplete or another edition's",
    };
    match &remark.first {
        None => what.into(),
        Some((line, text)) if text.is_empty() => {
            format!("{what}; {}, first line {line}", count(remark.count, "line"))
        }
        Some((line, text)) => format!(
            "{what}; {}, first line {line}: '{text}'",
            count(remark.count, "line")
        ),
    }
}

pub fn remarks(remarks: &[Remark]) -> String {
    match remarks {
        [] => String::new(),
        _ => format!(
            "\nNot paging mistakes, but diff will show them:\n{}",
            indented(remarks.iter().map(remark))
        ),
    }
}

pub fn text(checked: &Checked) -> String {
    difference_text(&checked.verdict)
        + &diagnosis_text(checked)
        + &remarks(&checked.verdict.run.log.remarks)
}

pub fn difference_json(verdict: &Verdict) -> Value {
    let Run {
        setup, trace, log, ..
    } = &verdict.run;
    let row = |row: Option<Row>| row.map(|row| row.to_string().replace("\t\t", " "));
    let Some(difference) = &verdict.difference else {
        return Value::Null;
    };
    let fields = narrate::field_names(setup)
        .into_iter()
        .zip(differing(difference))
        .filter(|(_, differs)| *differs);
    let in_log =
        difference.row < log.rows.len() && difference.expected.or(difference.found).is_some();
    json!({
        "trace_line": difference.scene.as_ref().map(|scene| trace.lines.of(scene.index)),
        "log_line": in_log.then(|| log.lines.of(difference.row)),
        "expected": row(difference.expected),
        "found": row(difference.found),
        "fields": fields.map(|(name, _)| name).collect::<Value>(),
        "rule": rule(verdict, difference),
    })
}

pub fn mistake_ids(diagnosis: &Diagnosis) -> Value {
    diagnosis
        .mistakes()
        .iter()
        .map(|mistake| mistake.id)
        .collect()
}

pub fn symptom_ids(diagnosis: &Diagnosis) -> Value {
    diagnosis
        .symptoms
        .iter()
        .filter_map(|symptom| symptom.id())
        .collect()
}

pub fn json(checked: &Checked) -> Value {
    let Checked {
        verdict, diagnosis, ..
    } = checked;
    json!({
        "right": checked.right(),
        "difference": difference_json(verdict),
        "misreadings": mistake_ids(diagnosis),
        "ambiguous": !diagnosis.alternatives.is_empty(),
        "symptoms": symptom_ids(diagnosis),
        "remarks": allowed(diagnosis).chain(verdict.run.log.remarks.iter().map(remark)).collect::<Value>(),
        "explanation": text(checked),
    })
}

pub fn mistake(mistake: &Mistake) -> String {
    format!("{} [{}]. {}", mistake.name, mistake.id, mistake.remedy)
}

pub fn symptom(symptom: Symptom, failure: Option<&RunFailure>) -> String {
    match symptom {
        Symptom::Stopped => {
            return format!(
                "the solution {}",
                failure.map_or("stopped", |failure| &failure.description)
            );
        }
        Symptom::WrongWriteBack => "the write-back column is wrong",
        Symptom::WrongVictim => "the victim (the evicted column) is wrong",
        Symptom::MissingRow => "a row is missing",
        Symptom::WrongAddress => "the address or page column is wrong",
        Symptom::WrongType => "the type column is wrong",
        Symptom::ExtraRow => "there is a row too many",
        Symptom::ExtraSignal | Symptom::Unfulfilled => "there is a signal too many",
    }
    .into()
}

/// What the runs show of a mistake, whether or not it has a name.
pub fn pattern(pattern: &Pattern, failure: Option<&RunFailure>) -> String {
    let policy = pattern.policy.map_or("both policies".into(), |policy| {
        format!("policy {} ({})", Setup::number_of(policy), policy.name())
    });
    let what = format!("Under {policy}, {}", symptom(pattern.symptom, failure));
    let Pattern { wrong, meeting, .. } = pattern;
    match &pattern.conditions[..] {
        _ if *wrong == 0 => format!("{what}, but not at an access that can be told."),
        [] if *meeting == 0 => format!(
            "{what} at {}, too few to tell what causes it.",
            count(*wrong, "step")
        ),
        [late] if *meeting == 0 => format!("{what} at {}, when {late}.", count(*wrong, "step")),
        [] if wrong == meeting => format!("{what} at every step where it can be ({wrong})."),
        [] => format!(
            "{what} at {wrong} of the {meeting} steps where it can be, with no simple condition in common."
        ),
        all => format!(
            "{what} only when {}: at {wrong} of {}, and at no other.",
            all.join(", and "),
            count(*meeting, "such step")
        ),
    }
}
