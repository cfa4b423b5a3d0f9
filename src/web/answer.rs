//! From the form's values to what the page shows.

use super::comparison::comparison;
use super::settings::Settings;
use crate::courses::check::{Recognised, check_other, recognise};
use crate::courses::cse473::check::{Checked, warnings};
use crate::courses::cse473::log::{self, Log};
use crate::courses::cse473::setup::count_rows;
use crate::courses::cse473::words::page::page;
use crate::courses::listing::Question;
use crate::engine::Kind;
use crate::grade::{MAX_LINES, Run};
use crate::report::check::{self, CheckRecord};
use crate::report::html;
use crate::report::narrate::count;
use crate::sim::Setup;
use crate::trace::{Lines, Notation, Trace, decode};
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::io::{Cursor, Read};

/// Of a file, the form shows this many bytes. A browser is slow to lay out a longer text.
const MAX_PREVIEW: usize = 1 << 16;

/// A file's text, however it was saved. What cannot be read is left for `answer` to report.
pub fn preview(file: &[u8]) -> Value {
    let mut bytes = Vec::new();
    let source = decode(Box::new(Cursor::new(file.to_vec())));
    let read =
        source.and_then(|(source, _)| source.take(MAX_PREVIEW as u64 + 1).read_to_end(&mut bytes));
    let whole = read.is_ok() && bytes.len() <= MAX_PREVIEW;
    json!({ "text": String::from_utf8_lossy(&bytes), "whole": whole })
}

/// An error starts with `trace:LINE:` or `log:LINE:` if it has a place.
pub fn answer(settings: &[u8], trace: &[u8], log: &[u8]) -> Value {
    work_out(settings, trace, log).unwrap_or_else(failure)
}

pub fn failure(error: anyhow::Error) -> Value {
    json!({ "error": format!("{error:#}") })
}

fn work_out(settings: &[u8], trace: &[u8], log: &[u8]) -> Result<Value> {
    let settings = Settings::parse(settings)?;
    let initial = &settings.initial;
    ensure!(
        initial.entries.is_empty() || log.trim_ascii().is_empty(),
        "A log starts with every frame free, so clear either it or the initial pages"
    );
    let output = recognise(Lines::of_bytes("log", log)?)?;
    let trace_lines = || Lines::of_bytes("trace", trace);
    let question = Question {
        setup: &|frames| {
            Ok(Setup {
                frames: frames.unwrap_or(settings.setup.frames),
                ..settings.setup
            })
        },
        trace: &trace_lines,
        reading: &settings.reading,
        most: MAX_LINES,
        allow: &[],
    };
    let (log, other) = match output {
        Recognised::Log(log) => (Some(log).filter(Log::exists), None),
        Recognised::Other(output) => (None, Some(check_other(&output, &question)?)),
    };
    if let Some(record) = other.as_ref().filter(|record| record.played.is_none()) {
        return Ok(other_output(record));
    }
    let (mut trace, reader) = question.read_trace()?;
    trace.initial = initial.entries.clone();
    let mut setup = Setup {
        notation: initial.notation_with(&reader)?,
        ..settings.setup
    };

    let mut reply = match (log, other) {
        (Some(log), _) => check_log(&mut setup, &trace, log)?,
        (_, Some(record)) => {
            setup.frames = record.played.map_or(setup.frames, |played| played.frames);
            let mut reply = other_output(&record);
            if setup.policy == Kind::Rand && reply["right"] == true {
                reply["title"] = "Your totals are possible".into();
            }
            reply["view"] = html::plain_page(&setup, &trace)
                .ok()
                .map(|it| it.data)
                .into();
            reply
        }
        _ => show_trace(&setup, &trace)?,
    };
    let mut notes = Vec::from_iter(reader.account().into_iter().chain(initial.account.clone()));
    if setup.frames != settings.setup.frames {
        let frames = count(setup.frames as usize, "frame");
        notes.push(format!(
            "The log's header says {frames}, so that is used in place of Frames."
        ));
    }
    if !has_view(&setup, &trace) {
        notes.push(format!(
            "There is no step-through view past {} accesses or {} frames.",
            html::MAX_ACCESSES,
            html::MAX_FRAMES
        ));
    }
    let rows = count_rows(&setup, &trace)?;
    let of_driver = warnings(&reader, settings.edition, rows, trace.highest_page());
    reply["warnings"] = of_driver.into();
    reply["notes"] = notes.into();
    reply["comparison"] = comparison(&setup, &settings.policies, &trace)?;
    Ok(reply)
}

fn has_view(setup: &Setup, trace: &Trace) -> bool {
    trace.len() <= html::MAX_ACCESSES && setup.frames <= html::MAX_FRAMES
}

/// What `explain --html` and, unless the trace is a reference string, `log` would give.
fn show_trace(setup: &Setup, trace: &Trace) -> Result<Value> {
    let references = count(trace.len(), "reference");
    let frames = count(setup.frames as usize, "frame");
    let mut reply = json!({ "title": format!("{references}, {frames}") });
    if setup.notation == Notation::Trace {
        reply["rightLog"] = log::text(setup, trace)?.into();
    }
    if has_view(setup, trace) {
        reply["view"] = page(setup, trace)?.data;
    }
    Ok(reply)
}

/// What `check` and `explain --log --html` would give. Like them, it goes by the frames in the
/// log's header, and `setup` is changed to match.
fn check_log(setup: &mut Setup, trace: &Trace, log: Log) -> Result<Value> {
    setup.frames = log.frame_count().unwrap_or(setup.frames);
    let setup = Setup {
        notation: Notation::Trace,
        ..*setup
    };
    let found = Checked::new(Run::new(setup, trace.clone(), log), &[])?;
    let record = found.record()?;
    let mistakes = check::mistakes(&found.diagnosis);
    let mut reply = json!({
        "right": record.right,
        "title": if record.right { "Your log is right" } else { "Your log differs" },
        "mistakes": mistakes,
        "report": record.explanation,
    });
    if has_view(&setup, trace) {
        reply["view"] = found.page()?.data;
    }
    Ok(reply)
}

/// What `check` would give for another course's output.
fn other_output(record: &CheckRecord) -> Value {
    json!({
        "right": record.right,
        "title": if record.right { "Your output is right" } else { "Your output differs" },
        "mistakes": [],
        "warnings": [],
        "notes": [],
        "report": record.explanation,
    })
}

#[cfg(test)]
mod tests {
    use super::super::choices::choices;
    use super::*;

    fn ask(policies: &str, trace: &str, log: &str) -> Value {
        let settings = json!({ "policies": policies, "frames": "3" }).to_string();
        answer(settings.as_bytes(), trace.as_bytes(), log.as_bytes())
    }

    fn ask_about_example(policy: &str) -> Value {
        let example = choices();
        let text = |name: &str| example[name].as_str().unwrap();
        ask(policy, text("trace"), text("log"))
    }

    #[test]
    fn the_reply_to_the_example_points_to_its_mistake() {
        let reply = ask_about_example("third-chance");
        assert_eq!(reply["right"], false);
        assert!(
            reply["mistakes"][0]
                .to_string()
                .contains("plain second chance"),
            "{reply}"
        );
    }

    #[test]
    fn the_frames_in_a_logs_header_count() {
        let reply = ask_about_example("clock");
        assert_eq!(reply["right"], true);
        assert_eq!(reply["comparison"]["frames"], 4);
    }

    #[test]
    fn beladys_anomaly_is_found_for_fifo_alone() {
        let reply = ask("fifo,lru,opt", "1 2 3 4 1 2 5 1 2 3 4 5", "");
        let runs = &reply["comparison"]["runs"];
        assert_eq!(runs[0]["curve"], json!([12, 12, 9, 10, 5]));
        assert_eq!(runs[2]["curve"], json!([12, 9, 7, 6, 5]));
        let anomalies = [0, 1, 2].map(|run| &runs[run]["anomalies"]);
        assert_eq!(json!(anomalies), json!([[3], [], []]));
    }

    #[test]
    fn initial_pages_are_in_the_totals_the_chart_and_the_view() {
        let settings = br#"{"policies":"fifo","frames":"3","initial":"1 2 3"}"#;
        let reply = answer(settings, b"4 1 2 5 1 2 3 4 5", b"");
        // Belady's string, without its first three faults.
        assert_eq!(reply["comparison"]["counts"], json!([3, 4, 5]));
        assert_eq!(reply["comparison"]["runs"][0]["curve"], json!([6, 7, 2]));
        assert_eq!(reply["view"]["start"][2]["fact"], "from the start");
        assert!(answer(settings, b"1 2", b"Page Size: 4096")["error"].is_string());
    }

    #[test]
    fn the_outputs_of_memsim_and_vmsim_are_checked_too() {
        let totals = "total memory frames: 1\nevents in trace: 2\ntotal disk reads: 2\n\
                      total disk writes: 1\npage fault rate: 1.0000\n";
        assert_eq!(ask("lru", "0000 W\n1000 R\n", totals)["right"], true);
        assert_eq!(ask("lru", "0000 R\n1000 R\n", totals)["right"], false);
        let by_chance = ask("rand", "0000 W\n1000 R\n", totals);
        assert_eq!(by_chance["title"], "Your totals are possible");
        let counters = "#loads = 1, #saves = 0, #replacements = 0\n";
        assert_eq!(ask("lru", "R 0\nnonsense\n", counters)["right"], true);
    }

    #[test]
    fn errors_say_where() {
        let reply = ask("fifo", "read 1 0 0\nread x 0 0\n", "");
        assert!(
            reply["error"]
                .as_str()
                .unwrap()
                .starts_with("trace:2: PAGE is 'x'")
        );
    }

    #[test]
    fn a_preview_is_decoded_and_bounded() {
        assert_eq!(
            preview(b"\xff\xfe1\0\r\0\n\0"),
            json!({ "text": "1\r\n", "whole": true })
        );
        assert_eq!(
            preview("1\n".repeat(MAX_PREVIEW).as_bytes())["whole"],
            false
        );
    }
}
