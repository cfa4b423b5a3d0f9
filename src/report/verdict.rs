//! What `check` and `grade` say, as text and as JSON.

use super::narrate::{self, count};
use crate::course::Row;
use crate::grade::check::{Difference, Scene, Verdict};
use crate::grade::log::{Blemish, Remark, cells};
use crate::grade::{Failure, Misreading, Results};
use serde_json::{Value, json};

/// A sweep over thousands of frames is shown by its two ends.
const STORY_ENDS: usize = 20;

fn indented(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| format!("  {line}\n")).collect()
}

/// For each field, whether both rows exist and disagree on it.
pub fn differing(difference: &Difference) -> [bool; 5] {
    let both = difference.expected.zip(difference.found).map(|(ours, theirs)| (cells(&ours), cells(&theirs)));
    std::array::from_fn(|field| both.as_ref().is_some_and(|(ours, theirs)| ours[field] != theirs[field]))
}

/// The rule behind the field from which the other differences follow.
pub fn rule(verdict: &Verdict, difference: &Difference) -> String {
    let Some(Scene { index, turn, .. }) = &difference.scene else {
        return "Every row comes from an access, and the trace has none left.".into();
    };
    let (setup, entry) = (&verdict.setup, &verdict.trace.entries[*index]);
    match differing(difference) {
        [_, true, ..] if entry.pages_skipped > 0 => narrate::page_rule(setup),
        [false, false, true, ..] => narrate::victim_rule(setup, turn),
        [false, false, false, true, _] => narrate::WRITE_BACK_RULE.into(),
        [false, false, false, false, true] => narrate::address_rule(setup, entry, turn),
        [false, true, ..] => "A row names the page that was accessed, counted from the start of the region.".into(),
        _ => narrate::code_rule(setup, entry, turn).into(),
    }
}

fn row_table(verdict: &Verdict, difference: &Difference) -> Vec<String> {
    let rows = [difference.expected, difference.found].map(|row| row.as_ref().map(cells));
    let names = narrate::field_names(&verdict.setup).map(String::from);
    let width = |field: usize| rows.iter().flatten().chain([&names]).map(|row| row[field].len()).max().unwrap_or(0);
    let line = |label: &str, row: Option<&[String; 5]>| {
        let cells = |row: &[String; 5]| (0..5).map(|field| format!("  {:>1$}", row[field], width(field))).collect();
        format!("{label:<8}{}", row.map_or("  (no row)".to_owned(), cells)).trim_end().to_owned()
    };
    let differing = differing(difference);
    let marks = std::array::from_fn(|field| "^".repeat(if differing[field] { width(field) } else { 0 }));
    let lines = [
        line("", Some(&names)),
        line("expected", rows[0].as_ref()),
        line("your log", rows[1].as_ref()),
        line("", Some(&marks)),
    ];
    lines.into_iter().filter(|line| !line.is_empty()).collect()
}

fn explain(verdict: &Verdict, difference: &Difference) -> String {
    let Verdict { setup, trace, log, .. } = verdict;
    let place =
        log.lines.get(difference.row).map_or(format!("the end of {}", log.name), |line| format!("{}:{line}", log.name));
    let problem = match (difference.expected, difference.found) {
        (None, _) => "a row that should not be there",
        (_, None) => "a missing row",
        _ => "a wrong row",
    };
    let mut text = format!(
        "The log is wrong ({}). After {}, there is {problem} at {place}.\n\n",
        narrate::setup(setup),
        count(difference.row, "right row")
    );
    if let Some(scene) = &difference.scene {
        text += &format!("{}:{}: {}\n\n", trace.name, trace.entries[scene.index].line, trace.texts[scene.index]);
    }
    text += &indented(row_table(verdict, difference));
    if let Some(scene) = &difference.scene {
        let mut story = narrate::story(setup, &trace.entries[scene.index], &scene.turn);
        if let Some(hidden) = story.len().checked_sub(2 * STORY_ENDS).filter(|&hidden| hidden > 1) {
            story.splice(STORY_ENDS..STORY_ENDS + hidden, [format!("... {hidden} more steps ...")]);
        }
        let which = if scene.frames.len() < setup.frames as usize { "The frames involved, just" } else { "Just" };
        text += &format!(
            "\n{which} before this access:\n{}",
            indented(narrate::frame_table(setup, &scene.frames, scene.hand))
        );
        text += &format!("\nWhat should happen:\n{}", indented(story));
    }
    text + &format!("\nRule: {}\n", rule(verdict, difference))
}

fn misreadings(fitting: &[&Misreading]) -> String {
    let lead = match fitting {
        [] => return String::new(),
        [_] => "The whole log fits a known misreading",
        _ => "The whole log fits each of these known misreadings, which a longer trace would tell apart",
    };
    format!("\n{lead}:\n{}", indented(fitting.iter().copied().map(narrate::misreading)))
}

fn remark(remark: &Remark) -> String {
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
        Some((line, text)) if text.is_empty() => format!("{what}; {}, first line {line}", count(remark.count, "line")),
        Some((line, text)) => format!("{what}; {}, first line {line}: '{text}'", count(remark.count, "line")),
    }
}

fn remarks(remarks: &[Remark]) -> String {
    match remarks {
        [] => String::new(),
        _ => format!("\nNot paging mistakes, but diff will show them:\n{}", indented(remarks.iter().map(remark))),
    }
}

pub fn text(verdict: &Verdict) -> String {
    let wrong_size =
        |(what, theirs, ours)| format!("The header is wrong: it gives the {what} as {theirs}, not {ours}.\n");
    let (rows, setup) = (count(verdict.expected_rows, "row"), narrate::setup(&verdict.setup));
    let body = match &verdict.difference {
        Some(difference) => explain(verdict, difference),
        None if verdict.right() => format!("The log is right: {rows} ({setup}).\n"),
        None => format!("The rows are right: {rows} ({setup}).\n"),
    };
    verdict.wrong_sizes().map(wrong_size).collect::<String>()
        + &body
        + &misreadings(&verdict.misreadings)
        + &remarks(&verdict.log.remarks)
}

pub fn json(verdict: &Verdict) -> Value {
    let row = |row: Option<Row>| row.map(|row| row.to_string().replace("\t\t", " "));
    let difference = verdict.difference.as_ref().map(|difference| {
        let fields =
            narrate::field_names(&verdict.setup).into_iter().zip(differing(difference)).filter(|(_, differs)| *differs);
        json!({
            "trace_line": difference.scene.as_ref().map(|scene| verdict.trace.entries[scene.index].line),
            "log_line": verdict.log.lines.get(difference.row),
            "expected": row(difference.expected),
            "found": row(difference.found),
            "fields": fields.map(|(name, _)| name).collect::<Value>(),
            "rule": rule(verdict, difference),
        })
    });
    json!({
        "right": verdict.right(),
        "difference": difference,
        "misreadings": verdict.misreadings.iter().map(|misreading| misreading.id).collect::<Value>(),
        "remarks": verdict.log.remarks.iter().map(remark).collect::<Value>(),
        "explanation": text(verdict),
    })
}

/// `saved` says whether the failing trace is in the file that its name says.
pub fn results_text(results: &Results, saved: bool) -> String {
    let Some(failure) = &results.failure else {
        return format!(
            "PASS: the logs of all {} are right.\n{}",
            count(results.runs, "run"),
            remarks(&results.remarks)
        );
    };
    let (setup, trace) = failure.case();
    let explanation = match failure {
        Failure::WrongLog(verdict) => text(verdict),
        Failure::Mishap { mishap, .. } if mishap.stderr.is_empty() => format!("The solution {}.\n", mishap.description),
        Failure::Mishap { mishap, .. } => {
            format!("The solution {}. Its stderr ends:\n{}", mishap.description, indented(mishap.stderr.clone()))
        }
    };
    format!(
        "FAIL: {} of {}. The smallest failing trace has {}, for policy {} with {}{}:\n\n{}\n{explanation}",
        results.failed_runs,
        count(results.runs, "run"),
        count(trace.entries.len(), "line"),
        setup.policy_number(),
        count(setup.frames as usize, "frame"),
        if saved { format!(", and is saved as {}", trace.name) } else { String::new() },
        indented(trace.texts.clone()),
    )
}

pub fn results_json(results: &Results, saved: bool) -> Value {
    let failure = results.failure.as_ref().map(|failure| {
        let (setup, trace) = failure.case();
        let check = if let Failure::WrongLog(verdict) = failure { json(verdict) } else { json!({ "misreadings": [] }) };
        json!({
            "kind": failure.id(),
            "policy": setup.policy_number(),
            "frames": setup.frames,
            "trace": trace.texts,
            "saved": saved.then_some(&trace.name),
            "difference": check["difference"],
            "misreadings": check["misreadings"],
        })
    });
    json!({
        "right": results.failure.is_none(),
        "runs": results.runs,
        "failed_runs": results.failed_runs,
        "failure": failure,
        "remarks": results.remarks.iter().map(remark).collect::<Value>(),
        "explanation": results_text(results, saved),
    })
}
