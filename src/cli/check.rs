//! `pagelab check`.

use super::args::CourseArgs;
use super::log::warn_of_driver;
use super::output;
use crate::grade::MAX_LINES;
use crate::grade::check::Verdict;
use crate::grade::log::Log;
use crate::report::verdict;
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
}

/// What `check` and `grade` share.
#[derive(clap::Args)]
pub struct Judging {
    /// Also fail on line ends, spacing and stray lines, as diff would
    #[arg(long)]
    pub strict: bool,
    /// How to print the verdict
    #[arg(long, short, default_value = "text")]
    output: Style,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Style {
    Text,
    Json,
}

impl Judging {
    /// Prints one of the two forms of a verdict, and returns whether it is a pass.
    pub fn announce(&self, right: bool, tidy: bool, text: String, mut json: serde_json::Value) -> Result<bool> {
        let passed = right && (tidy || !self.strict);
        json["passed"] = passed.into();
        output::print(|out| {
            Ok(match self.output {
                Style::Text if right && !passed => writeln!(out, "{text}\nWith --strict, that is a failure."),
                Style::Text => write!(out, "{text}"),
                Style::Json => writeln!(out, "{json:#}"),
            }?)
        })?;
        Ok(passed)
    }
}

/// Reads a trace of at most `most` accesses and a log, and compares them.
pub fn judge(course: &CourseArgs, log: &Path, most: usize) -> Result<Verdict> {
    ensure!(log != Path::new("-") || log != course.input.trace, "the trace and the log cannot both be standard input");
    ensure!(course.setup(None)?.edition.has_log(), "--edition: the editions up to 2016 have no log to check");
    let mut reader = course.input.open(&ProgressBar::hidden())?;
    let trace = Trace::read(&mut reader, most)?;
    let log = Log::read(Lines::open(log)?)?;
    let frames = log.frames.and_then(|frames| u32::try_from(frames).ok()).filter(|&frames| frames > 0);
    let verdict = Verdict::new(&course.setup(frames)?, trace, log)?.with_misreadings()?;
    warn_of_driver(&reader, verdict.setup.edition, verdict.expected_rows, verdict.trace.highest_page());
    Ok(verdict)
}

pub fn run(args: &Args) -> Result<bool> {
    let found = judge(&args.course, &args.log, MAX_LINES)?;
    args.judging.announce(found.right(), found.log.remarks.is_empty(), verdict::text(&found), verdict::json(&found))
}
