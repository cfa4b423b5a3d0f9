//! From the form's values to what the page shows.

use crate::course::log::{self, Log};
use crate::course::{DRIVER_POLICIES, Edition, Setup, YEARS};
use crate::engine::Kind;
use crate::grade::{Checked, Run, warnings};
use crate::report::grid::Grid;
use crate::report::{html, verdict};
use crate::trace::{Column, DEFAULT_PAGE_SIZE, Format, Lines, Reader, Trace, decode};
use anyhow::{Context, Result, anyhow};
use clap::ValueEnum;
use serde_json::{Value, json};
use std::io::{Cursor, Read};

/// The page works on the browser's main thread, so it takes less than the commands do.
const MAX_LINES: usize = 200_000;
/// Of a file, the form shows this many bytes.
const MAX_PREVIEW: usize = 1 << 20;
const EXAMPLE: &str = include_str!("../../c_harness/example.trace");

/// What the form offers. The example's log is that of a pager without the third chance.
pub fn choices() -> Value {
    let log = Lines::of_bytes("trace", EXAMPLE)
        .and_then(Trace::for_driver)
        .and_then(|trace| log::text(&Setup::course(Kind::Clock, Edition::Y2020), &trace));
    let label = |kind: Kind| match DRIVER_POLICIES.contains(&kind) {
        true => format!("{} ({})", kind.name(), Setup::number_of(kind)),
        false => kind.name().into(),
    };
    json!({
        "policy": Kind::named().map(|kind| json!([kind.name(), label(kind)])).collect::<Value>(),
        "year": YEARS.iter().filter(|year| year.edition.has_log()).map(|year| json!([year.name, year.name])).collect::<Value>(),
        "format": Format::value_variants().iter().map(|format| json!([format.name(), format.name()])).collect::<Value>(),
        "trace": EXAMPLE,
        "log": log.unwrap_or_default(),
    })
}

/// A file's text, however it was saved. What cannot be read is left for `answer` to report.
pub fn preview(file: &[u8]) -> Value {
    let mut bytes = Vec::new();
    let source = decode(Box::new(Cursor::new(file.to_vec())));
    let read =
        source.and_then(|(source, _)| source.take(MAX_PREVIEW as u64 + 1).read_to_end(&mut bytes));
    json!({ "text": String::from_utf8_lossy(&bytes), "whole": read.is_ok() && bytes.len() <= MAX_PREVIEW })
}

/// An error starts with `trace:LINE:` or `log:LINE:` if it has a place.
pub fn answer(settings: &[u8], trace: &[u8], log: &[u8]) -> Value {
    work_out(settings, trace, log).unwrap_or_else(|error| json!({ "error": format!("{error:#}") }))
}

fn work_out(settings: &[u8], trace: &[u8], log: &[u8]) -> Result<Value> {
    let settings: Value = serde_json::from_slice(settings)?;
    let setting = |name: &str| settings[name].as_str().unwrap_or_default().trim();
    let policy = Kind::from_name(setting("policy")).context("choose a policy")?;
    let edition = Edition::named(setting("year")).context("choose a year")?;
    let frames = setting("frames")
        .parse()
        .ok()
        .filter(|frames| (1..=1_000_000).contains(frames));
    let frames = frames.context("Frames must be a whole number from 1 to 1,000,000")?;

    let lines = Lines::of_bytes("trace", trace)?;
    let mut reader = match setting("column") {
        "" => Reader::new(
            lines,
            Format::from_str(setting("format"), true).ok(),
            DEFAULT_PAGE_SIZE,
        ),
        column => Reader::of_column(
            lines,
            &Column::parse(column).map_err(|cause| anyhow!(cause))?,
            None,
        )?,
    };
    let trace = Trace::read(&mut reader, MAX_LINES)?;
    let setup = Setup {
        frames,
        ..Setup::course(policy, edition)
    };
    let warnings = warnings(
        &reader,
        edition,
        setup.count_rows(&trace)?,
        trace.highest_page(),
    );
    let too_large = trace.len() > html::MAX_ACCESSES || frames > html::MAX_FRAMES;
    let mut reply = json!({ "warnings": warnings });
    if too_large {
        let (accesses, frames) = (html::MAX_ACCESSES, html::MAX_FRAMES);
        reply["note"] =
            format!("There is no step-through view past {accesses} accesses or {frames} frames.")
                .into();
    }

    if log.trim_ascii().is_empty() {
        let setup = Setup {
            notation: reader.notation(),
            ..setup
        };
        (reply["title"], reply["text"]) = match Grid::new(&setup, &trace)? {
            Some(grid) => (grid.title().into(), grid.text().into()),
            None => ("The right log".into(), log::text(&setup, &trace)?.into()),
        };
        reply["view"] = (!too_large)
            .then(|| html::page(&setup, &trace, None))
            .transpose()?
            .into();
        return Ok(reply);
    }
    let found = Checked::new(
        Run::new(
            setup,
            trace,
            Log::read(Lines::of_bytes("log", log)?, 2 * MAX_LINES + 10)?,
        ),
        &[],
    )?;
    let mistakes = verdict::mistakes(&found.diagnosis);
    reply["right"] = found.right().into();
    reply["title"] = if found.right() {
        "Your log is right"
    } else {
        "Your log differs"
    }
    .into();
    reply["mistakes"] = mistakes.clone().into();
    reply["text"] = verdict::text(&found).into();
    let view = || {
        html::page(
            &setup,
            &found.verdict.run.trace,
            Some((&found.verdict, mistakes)),
        )
    };
    reply["view"] = (!too_large).then(view).transpose()?.into();
    Ok(reply)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ask(trace: &str, log: &str) -> Value {
        answer(
            br#"{"policy": "third-chance", "year": "2020", "frames": "4"}"#,
            trace.as_bytes(),
            log.as_bytes(),
        )
    }

    #[test]
    fn the_example_has_a_named_mistake() {
        let reply = ask(EXAMPLE, choices()["log"].as_str().unwrap());
        assert_eq!(reply["right"], false);
        assert!(
            reply["mistakes"][0]
                .as_str()
                .unwrap()
                .contains("no third chance"),
            "{}",
            reply["mistakes"]
        );
    }

    #[test]
    fn errors_say_where() {
        assert!(
            ask("read 1 0 0\nread x 0 0\n", "")["error"]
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
