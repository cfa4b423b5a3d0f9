//! Grading the years up to 2016, whose test programs are the exam.

use crate::grade::expected::{closest, tidy_lines};
use crate::grade::observe::solution::ending;
use crate::grade::results::{Results, Setback};
use crate::grade::submission::TestPrograms;
use crate::runner::{Limits, Probe, Workshop};
use anyhow::Result;
use std::process::Command;
use std::time::Duration;

const COLUMNS: [&str; 3] = [
    "page faults",
    "write-backs",
    "evictions of each page, or signals",
];
/// The tests' first access is to page 0, and none has a larger region or more accesses.
const PAGES: u64 = 64;
const ACCESSES: usize = 100_000;

pub fn grade(workshop: &Workshop, programs: &TestPrograms, limit: Duration) -> Result<Results> {
    let probe = Probe::new(workshop)?;
    let mut results = Results {
        signals_counted: true,
        ..Results::default()
    };
    let mut teardown = false;
    for sample in &programs.tests {
        let (name, program) = (&sample.name, &sample.program);
        let (expected, mut outcomes) = (tidy_lines(&sample.expected)?, Vec::new());
        for _ in 0..2 {
            let mut command = Command::new(program);
            probe.attach(&mut command, ACCESSES, u64::MAX, PAGES)?;
            let ran = workshop.run(&mut command, Limits::of(limit))?;
            let record = probe.read();
            teardown |= record
                .as_ref()
                .is_some_and(|record| record.freed_while_protected);
            let found = closest(&expected, &ran.outputs)
                .map(|(_, lines)| lines)
                .unwrap_or_default();
            let (taken, due) = (
                record.as_ref().map(|record| record.signals.len()),
                signals_due(&expected),
            );
            results.signals_counted &= taken.is_some() && due.is_some();
            let setback = match ending(ran.status, record.as_ref()) {
                Some((kind, what)) => {
                    let at = taken.map_or(String::new(), |count| {
                        format!(", at or after its SIGSEGV number {count}")
                    });
                    Some(Setback {
                        kind,
                        summary: format!("With {name} it {what}{at}."),
                        details: ran.last_errors(),
                    })
                }
                None => difference(name, &expected, &found)
                    .or(taken.zip(due).and_then(|counts| too_many(name, counts))),
            };
            let hung = ran.status.is_none();
            outcomes.push((found, setback));
            if hung {
                break;
            }
        }
        if outcomes.iter().any(|(found, _)| *found != outcomes[0].0) {
            results.notes.object(format!(
                "Its runs differ when repeated: {name} gave two results."
            ));
        }
        let setback = outcomes.into_iter().find_map(|(_, setback)| setback);
        (results.runs, results.failed_runs) = (
            results.runs + 1,
            results.failed_runs + usize::from(setback.is_some()),
        );
        results.setbacks.extend(setback);
    }
    results.samples = (results.runs, results.failed_runs);
    if teardown {
        results.note_teardown();
    }
    Ok(results)
}

/// The last number of a 2016 line.
fn signals_due(expected: &[String]) -> Option<usize> {
    expected.last()?.rsplit_once(',')?.1.parse().ok()
}

fn too_many(name: &str, (taken, due): (usize, usize)) -> Option<Setback> {
    let summary =
        format!("With {name} it takes {taken} SIGSEGVs, and reports the {due} that are due.");
    (taken > due).then_some(Setback {
        kind: "extra-signal",
        summary,
        details: Vec::new(),
    })
}

fn difference(name: &str, expected: &[String], found: &[String]) -> Option<Setback> {
    // Debug output may come between the counters.
    let found: Vec<_> = found
        .iter()
        .filter(|line| {
            line.chars()
                .all(|it| it.is_ascii_digit() || "\t,-".contains(it))
        })
        .collect();
    let line = (0..expected.len().max(found.len()))
        .find(|&line| expected.get(line) != found.get(line).copied())?;
    let [ours, theirs] = [expected.get(line), found.get(line).copied()]
        .map(|text| text.map_or("(no line)", String::as_str));
    let column = ours
        .split('\t')
        .zip(theirs.split('\t'))
        .position(|(a, b)| a != b)
        .filter(|_| line < found.len());
    let what = column
        .and_then(|column| COLUMNS.get(column))
        .map_or("the output is".into(), |it| format!("the count of {it} is"));
    let when = if line == 0 {
        "after mm_init".into()
    } else {
        format!("after access {line}")
    };
    let details = [("expected", ours), ("found   ", theirs)]
        .map(|(label, text)| format!("{label}  {}", text.replace('\t', " ")));
    Some(Setback {
        kind: "wrong-log",
        summary: format!("With {name}, {what} wrong {when}."),
        details: details.into(),
    })
}
