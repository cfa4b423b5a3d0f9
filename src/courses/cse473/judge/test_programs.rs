//! Running the test programs of the years up to 2016, which are those years' samples.

use crate::courses::cse473::build::TestProgram;
use crate::courses::cse473::expected::{closest, tidy_lines};
use crate::grade::observe::LastWords;
use crate::grade::observe::ending::{bad_ending, filled};
use crate::grade::observe::last_words::end_of;
use crate::grade::observe::source::Source;
use crate::grade::{Output, Problem, Results};
use crate::report::stop;
use crate::runner::files::file_name;
use crate::runner::{BuildDir, Limits, Probe};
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

/// Adds each test's outcome to the results.
pub fn run<O: Output>(
    build_dir: &BuildDir,
    tests: &[TestProgram],
    limit: Duration,
    results: &mut Results<O>,
) -> Result<()> {
    let probe = Probe::new(build_dir)?;
    for test in tests {
        let expected = tidy_lines(&test.expected)?;
        let mut attempt = || run_once(build_dir, &probe, test, &expected, limit, results);
        let mut problem = attempt()?;
        // A hang is believed only if it comes again.
        if problem
            .as_ref()
            .is_some_and(|problem| problem.kind == "hang")
        {
            problem = attempt()?;
        }
        results.runs += 1;
        results.samples += 1;
        match problem {
            None => results.samples_passed += 1,
            // A test's expected output knows nothing of what is allowed.
            Some(problem) if problem.kind == "wrong-log" && !results.allowed.is_empty() => {
                let summary = problem.summary;
                results
                    .remarks
                    .note(format!("{summary} That may follow from what is allowed."));
            }
            Some(problem) => {
                results.failed_runs += 1;
                results.problems.push(problem);
            }
        }
    }
    Ok(())
}

fn run_once<O: Output>(
    build_dir: &BuildDir,
    probe: &Probe,
    test: &TestProgram,
    expected: &[String],
    limit: Duration,
    results: &mut Results<O>,
) -> Result<Option<Problem>> {
    let mut command = Command::new(&test.program);
    let recording = probe.attach(
        &mut command,
        &build_dir.ours("record"),
        ACCESSES,
        u64::MAX,
        PAGES,
    )?;
    let limits = build_dir.limits(Limits::of(limit));
    let ran = build_dir.run(&mut command, limits)?;
    let record = recording.read();
    let full_file = record.as_ref().and_then(|it| it.full_file.as_ref());
    let flooded = full_file.map(|file| filled(&file_name(file), limits));
    if let Some((ending, what)) = flooded.or(bad_ending::<O>(ran.ending, limits, record.as_ref())) {
        let stdout = end_of(&ran.outputs[0]);
        let words = LastWords::new(&stdout, ran.stderr.end(), record.as_ref(), build_dir);
        let lines = record.and_then(|it| Some(Source::of(&it.program)?.lines_of(&it.sites)));
        let facts = stop::facts(ending, &lines.unwrap_or_default(), false, &words);
        return Ok(Some(Problem {
            kind: ending.id(),
            summary: format!("With {} it {what}.", test.name),
            details: facts,
        }));
    }
    let found = closest(expected, &ran.outputs).map(|(_, lines)| lines);
    let has_freed = record.as_ref().is_some_and(|it| it.freed_while_protected);
    if has_freed && !results.crashes_in_teardown {
        let unwatched = build_dir.run(&mut Command::new(&test.program), limits)?;
        results.crashes_in_teardown = !unwatched.ending.is_success();
    }
    let taken = record.map_or(0, |record| record.signals.len());
    let wrong_line = difference(&test.name, expected, &found.unwrap_or_default());
    Ok(wrong_line.or_else(|| unreported_signals(&test.name, expected, taken)))
}

/// A line of 2016 ends with the count of signals.
fn unreported_signals(name: &str, expected: &[String], taken: usize) -> Option<Problem> {
    let due: usize = expected.last()?.rsplit_once(',')?.1.parse().ok()?;
    (taken > due).then(|| Problem {
        kind: "extra-signal",
        summary: format!(
            "With {name} it takes {taken} SIGSEGVs, and reports the {due} that are due."
        ),
        details: Vec::new(),
    })
}

fn difference(name: &str, expected: &[String], found: &[String]) -> Option<Problem> {
    // Debug output may come between the counters.
    let is_counters = |line: &&String| line.chars().all(|it| "0123456789\t,-".contains(it));
    let found: Vec<&String> = found.iter().filter(is_counters).collect();
    let mut pairs = (0..).map(|line| (line, expected.get(line), found.get(line).copied()));
    let (line, ours, theirs) = pairs.find(|(_, ours, theirs)| ours != theirs || ours.is_none())?;
    ours.or(theirs)?;

    let column = ours.zip(theirs).and_then(|(ours, theirs)| {
        let mut cells = ours.split('\t').zip(theirs.split('\t'));
        COLUMNS.get(cells.position(|(ours, theirs)| ours != theirs)?)
    });
    let what = column.map_or("the output".into(), |it| format!("the count of {it}"));
    let when = match line {
        0 => "after mm_init".into(),
        _ => format!("after access {line}"),
    };
    let shown = |line: Option<&String>| line.map_or("(no line)".into(), |it| it.replace('\t', " "));
    Some(Problem {
        kind: "wrong-log",
        summary: format!("With {name}, {what} is wrong {when}."),
        details: vec![
            format!("expected  {}", shown(ours)),
            format!("found     {}", shown(theirs)),
        ],
    })
}
