//! `pagelab check`.

use super::args::CourseArgs;
use super::log::warn_of_driver;
use crate::courses::cse473::check::Checked;
use crate::courses::cse473::mistakes::{NEVER_REOPENED, listed};
use crate::courses::{memsim, vmsim};
use crate::grade::diagnose::mistakes::Mistake;
use crate::grade::recognise::{Recognised, ensure_log_fits, ensure_memsim_fits, recognise};
use crate::grade::{MAX_LINES, Run};
use crate::report::check::CheckRecord;
use crate::report::output;
use crate::trace::{Lines, Trace};
use anyhow::{Result, bail, ensure};
use indicatif::ProgressBar;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    course: CourseArgs,
    /// The log, or the output of memsim or vmsim; - is standard input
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
    /// Also fail on what the staff would object to: line ends, spacing, stray lines or a changed
    /// driver
    #[arg(long)]
    pub strict: bool,
    /// Make a named mistake a remark, and look for others
    #[arg(long, value_name = "ID", value_parser = mistake, value_delimiter = ',')]
    pub allow: Vec<&'static Mistake>,
}

pub fn mistake(id: &str) -> Result<&'static Mistake, String> {
    let ids = || {
        crate::courses::mistakes()
            .iter()
            .map(|mistake| mistake.id)
            .collect::<Vec<_>>()
            .join(", ")
    };
    match crate::courses::mistakes()
        .into_iter()
        .find(|it| it.id == id)
    {
        Some(found) if found == listed(NEVER_REOPENED) => {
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
        "FAIL with --strict: see the remarks below. Without it:\n"
    } else {
        ""
    };
    output::print(|out| Ok(write!(out, "{strictly}{explanation}")?))
}

/// Prints a verdict for programs.
pub fn print_json(verdict: &impl serde::Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(verdict)?;
    output::print(|out| Ok(writeln!(out, "{json}")?))
}

/// A checked log of CSE 473, or the verdict on another course's output.
enum Judged {
    Log(Box<Checked>),
    Other(Box<CheckRecord>),
}

/// Reads a trace of at most `most` accesses and an output, and compares them.
fn judge_any(
    course: &CourseArgs,
    path: &Path,
    most: usize,
    allow: &[&'static Mistake],
) -> Result<Judged> {
    ensure!(
        path != Path::new("-") || path != course.input.path(),
        "the trace and the log cannot both be standard input"
    );
    ensure!(
        course.edition().has_log(),
        "--edition: the editions up to 2016 have no log to check"
    );
    let output = recognise(Lines::open(path)?)?;
    let setup_with = |frames: Option<u32>| {
        ensure!(
            frames.is_some() || course.has_frames(),
            "{}: it does not say how many frames there are; give --frames",
            path.display()
        );
        course.setup(frames)
    };
    let read_trace = || {
        let mut reader = course.input.open(&ProgressBar::hidden())?;
        anyhow::Ok((Trace::read(&mut reader, most)?, reader))
    };
    Ok(match output {
        Recognised::Log(log) => {
            let (trace, reader) = read_trace()?;
            ensure_log_fits(&log, &reader)?;
            let run = Run::new(course.setup(log.frame_count())?, trace, log);
            let checked = Checked::new(run, allow)?;
            let trace = &checked.run.trace;
            warn_of_driver(
                &reader,
                course.edition(),
                checked.expected_rows,
                trace.highest_page(),
            );
            Judged::Log(Box::new(checked))
        }
        Recognised::Memsim(output, remarks) => {
            let (trace, reader) = read_trace()?;
            ensure_memsim_fits(&output, &reader)?;
            let setup = setup_with(output.frames())?;
            Judged::Other(Box::new(memsim::words::check(
                setup, trace, output, &remarks, allow,
            )?))
        }
        Recognised::Vmsim(output, remarks) => {
            let trace = Lines::open(course.input.path())?;
            let setup = setup_with(output.frames())?;
            Judged::Other(Box::new(vmsim::words::check(
                &setup, trace, &output, &remarks,
            )?))
        }
    })
}

/// For the commands that show only CSE 473's logs.
pub fn judge(
    course: &CourseArgs,
    log: &Path,
    most: usize,
    allow: &[&'static Mistake],
) -> Result<Checked> {
    match judge_any(course, log, most, allow)? {
        Judged::Log(checked) => Ok(*checked),
        Judged::Other(_) => bail!(
            "--log: {} is not a log of CSE 473; 'pagelab check' judges it",
            log.display()
        ),
    }
}

pub fn run(args: &Args) -> Result<bool> {
    let mut record = match judge_any(&args.course, &args.log, MAX_LINES, &args.judging.allow)? {
        Judged::Log(checked) => checked.record()?,
        Judged::Other(record) => *record,
    };
    record.passed = args.judging.passes(record.right, record.is_tidy);
    match args.output {
        Style::Text => print_text(&record.explanation, record.right, record.passed)?,
        Style::Json => print_json(&record)?,
    }
    Ok(record.passed)
}
