//! `pagelab check`.

use super::args::CourseArgs;
use super::log::warn_of_driver;
use super::output;
use crate::course::log::Log;
use crate::grade::diagnose::mistakes::{self, Mistake};
use crate::grade::{Checked, MAX_LINES, Run};
use crate::report::verdict::CheckRecord;
use crate::trace::{Lines, Trace};
use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    course: CourseArgs,
    /// The log to check; - is standard input
    log: PathBuf,
    #[command(flatten)]
    judging: Judging,
    /// How to print the verdict
    #[arg(long, short, default_value = "text")]
    output: Style,
}

/// What `check` and `grade` share.
#[derive(clap::Args)]
pub struct Judging {
    /// Also fail on what the staff would object to: line ends, spacing, stray lines or a changed driver
    #[arg(long)]
    pub strict: bool,
    /// Make a named mistake a remark, and look for others
    #[arg(long, value_name = "ID", value_parser = mistake, value_delimiter = ',')]
    pub allow: Vec<&'static Mistake>,
}

pub fn mistake(id: &str) -> Result<&'static Mistake, String> {
    let ids = || {
        mistakes::ALL
            .iter()
            .map(|mistake| mistake.id)
            .collect::<Vec<_>>()
            .join(", ")
    };
    match mistakes::find(id) {
        Some(found) if found == mistakes::never_reopened() => {
            Err("a program that hangs leaves no log to judge".into())
        }
        found => found.ok_or_else(|| format!("it must be one of {}", ids())),
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Style {
    Text,
    Json,
}

impl Judging {
    pub fn passes(&self, right: bool, tidy: bool) -> bool {
        right && (tidy || !self.strict)
    }
}

/// Prints a verdict for people.
pub fn print_text(explanation: &str, right: bool, passed: bool) -> Result<()> {
    let strictly = if right && !passed {
        "\nWith --strict, that is a failure.\n"
    } else {
        ""
    };
    output::print(|out| Ok(write!(out, "{explanation}{strictly}")?))
}

/// Prints a verdict for programs.
pub fn print_json(verdict: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(verdict)?;
    output::print(|out| Ok(writeln!(out, "{json}")?))
}

/// Reads a trace of at most `most` accesses and a log, and compares them.
pub fn judge(
    course: &CourseArgs,
    log: &Path,
    most: usize,
    allow: &[&'static Mistake],
) -> Result<Checked> {
    ensure!(
        log != Path::new("-") || log != course.input.path(),
        "the trace and the log cannot both be standard input"
    );
    ensure!(
        course.setup(None)?.edition.has_log(),
        "--edition: the editions up to 2016 have no log to check"
    );
    let mut reader = course.input.open(&ProgressBar::hidden())?;
    let trace = Trace::read(&mut reader, most)?;
    let log = Log::read(Lines::open(log)?, MAX_LINES)?;
    let checked = Checked::new(
        Run::new(course.setup(log.frame_count())?, trace, log),
        allow,
    )?;
    let run = &checked.verdict.run;
    warn_of_driver(
        &reader,
        run.setup.edition,
        checked.expected_rows,
        run.trace.highest_page(),
    );
    Ok(checked)
}

pub fn run(args: &Args) -> Result<bool> {
    let found = judge(&args.course, &args.log, MAX_LINES, &args.judging.allow)?;
    let tidy = found.verdict.run.log.remarks.is_empty();
    let record = CheckRecord {
        passed: args.judging.passes(found.right(), tidy),
        ..CheckRecord::of(&found)
    };
    match args.output {
        Style::Text => print_text(&record.explanation, record.right, record.passed)?,
        Style::Json => print_json(&record)?,
    }
    Ok(record.passed)
}
