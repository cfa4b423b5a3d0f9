//! `pagelab check`.

use super::args::CourseArgs;
use crate::courses::COURSES;
use crate::courses::check::{Recognised, check_other, recognise};
use crate::courses::cse473::check::{Checked, warnings};
use crate::courses::cse473::log::Log;
use crate::courses::cse473::mistakes::NEEDLESS_SIGNAL;
use crate::courses::listing::Question;
use crate::grade::{MAX_LINES, Mistake};
use crate::report::check::{for_people, for_programs};
use crate::report::{colour, output};
use crate::trace::Lines;
use anyhow::{Result, ensure};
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

/// A mistake can be allowed if it can be replayed, or leaves the output right.
pub fn mistake(id: &str) -> Result<&'static Mistake, String> {
    let can_be_allowed = |mistake: &Mistake| {
        let mut forms = COURSES.iter().flat_map(|course| course.mistakes);
        mistake.id == NEEDLESS_SIGNAL || forms.any(|it| it == mistake && !it.bugs.is_empty())
    };
    let mut known = crate::courses::mistakes();
    match known.iter().find(|it| it.id == id) {
        Some(found) if can_be_allowed(found) => Ok(found),
        Some(_) => {
            Err("this one cannot be allowed, as it leaves no right output to compare with".into())
        }
        None => {
            known.retain(|it| can_be_allowed(it));
            let ids = Vec::from_iter(known.iter().map(|it| it.id));
            Err(format!("it must be one of {}", ids.join(", ")))
        }
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Style {
    Text,
    Json,
}

/// Has `judge` hold an output against a trace of at most `most` accesses.
pub fn with_question<T>(
    course: &CourseArgs,
    path: &Path,
    most: usize,
    allow: &[&'static Mistake],
    judge: impl FnOnce(Recognised, &Question) -> Result<T>,
) -> Result<T> {
    ensure!(
        path != Path::new("-") || path != course.input.path(),
        "the trace and the log cannot both be standard input"
    );
    course.setup(None)?;
    ensure!(
        course.edition().has_log(),
        "--edition: the editions up to 2016 have no log to check"
    );
    let setup = |frames: Option<u32>| {
        ensure!(
            frames.is_some() || course.has_frames(),
            "{}: it does not say how many frames there are; give --frames",
            path.display()
        );
        course.setup(frames)
    };
    let question = Question {
        setup: &setup,
        trace: &|| Lines::open(course.input.path()),
        reading: &course.input.reading(),
        most,
        allow,
    };
    judge(recognise(Lines::open(path)?)?, &question)
}

pub fn check_log(course: &CourseArgs, log: Log, question: &Question) -> Result<Checked> {
    let (checked, reader) = Checked::asked(log, question)?;
    let (rows, highest_page) = (checked.expected_rows, checked.run.trace.highest_page());
    let warnings = warnings(&reader, course.edition(), rows, highest_page);
    output::tell_reading(reader.account());
    warnings.into_iter().for_each(output::warn);
    Ok(checked)
}

pub fn run(args: &Args) -> Result<bool> {
    let Args {
        course, judging, ..
    } = args;
    let judge = |output, question: &Question| match output {
        Recognised::Log(log) => check_log(course, log, question)?.record(),
        Recognised::Other(output) => check_other(&output, question),
    };
    let mut record = with_question(course, &args.log, MAX_LINES, &judging.allow, judge)?;
    record.passed = record.right && (record.is_tidy || !judging.strict);
    match args.output {
        Style::Text => colour::print(&for_people(
            &record.explanation,
            record.right,
            record.passed,
        ))?,
        Style::Json => output::print_text(&for_programs(&record)?)?,
    }
    Ok(record.passed)
}
