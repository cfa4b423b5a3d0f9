//! `pagelab grade`.

mod class;
mod conclude;
mod cse473;
mod memsim;
mod options;
mod samples;

pub use options::Args;

use super::check::{print_json, print_text};
use crate::courses::cse473::build::{self, Opened};
use crate::report::output;
use crate::report::verdict::Verdict;
use anyhow::{Result, ensure};
use class::{Report, Style};
use std::path::{Path, PathBuf};

pub fn run(args: &Args) -> Result<bool> {
    let is_placeholder = |word: &PathBuf| word.to_string_lossy().contains("{trace}");
    ensure!(
        !args.dirs.iter().any(is_placeholder),
        "a command comes after --, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    let is_class = args.dirs.len() > 1 || args.report.is_some() || args.output == Style::Csv;
    let graded = match args.dirs.get(args.member.unwrap_or(0)) {
        None => cse473::grade_command(args)?,
        Some(_) if is_class && args.member.is_none() => return grade_class(args),
        Some(dir) => Verdict {
            folder: Some(dir.to_string_lossy().into()),
            ..grade_folder(args, dir)?
        },
    };
    if args.output == Style::Json || args.member.is_some() {
        print_json(&graded)?;
    } else {
        print_text(&graded.explanation, graded.right, graded.passed)?;
    }
    Ok(graded.passed)
}

fn grade_class(args: &Args) -> Result<bool> {
    ensure!(
        args.save.is_none(),
        "--save is for one solution; --report shows a class's traces"
    );
    if let Some(course) = &args.course {
        build::starter(course)?;
    }
    let report = args.report.as_deref().map(Report::at);
    class::run(&args.dirs, args.cores(), args.output, report)
}

fn grade_folder(args: &Args, dir: &Path) -> Result<Verdict> {
    let announce = |place: String, what: String| {
        if args.member.is_none() {
            output::complain(format_args!(
                "pagelab: grading {place} as {what}. This is no sandbox."
            ));
        }
    };
    match build::open(dir, args.course.as_deref(), args.edition)? {
        Opened::Cse473(submission) => {
            announce(
                submission.place(),
                format!("edition {}", submission.year.name),
            );
            cse473::grade_folder(args, &submission)
        }
        Opened::Memsim(submission) => {
            announce(
                submission.place(),
                format!("memsim in {}", submission.language.name()),
            );
            memsim::grade_folder(args, &submission)
        }
    }
}
