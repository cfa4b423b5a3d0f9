//! `pagelab explain`.

use super::args::{CourseArgs, RefsArg};
use super::check::{check_log, mistake, with_question};
use crate::courses::check::{Recognised, check_other};
use crate::courses::cse473::check::{Checked, warnings};
use crate::courses::cse473::print;
use crate::courses::cse473::setup::count_rows;
use crate::courses::cse473::words::page::page;
use crate::courses::listing::Question;
use crate::grade::{MAX_LINES, Mistake};
use crate::report::{html, output};
use crate::sim::Setup;
use crate::trace::{Notation, Trace};
use anyhow::{Result, bail};
use indicatif::ProgressBar;
use std::io::Write;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    course: CourseArgs,
    #[command(flatten)]
    refs: RefsArg,
    /// Write a self-contained web page that steps through the trace
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Your own log, to point out its first difference
    #[arg(long, value_name = "FILE", conflicts_with_all = ["refs", "initial"])]
    log: Option<PathBuf>,
    /// Make a named mistake a remark, and look for others
    #[arg(long, value_name = "ID", value_parser = mistake, value_delimiter = ',', requires = "log")]
    allow: Vec<&'static Mistake>,
}

pub fn run(args: &Args) -> Result<()> {
    let most = if args.html.is_some() {
        html::MAX_ACCESSES
    } else {
        MAX_LINES
    };
    if let Some(log) = &args.log {
        let judge = |output, question: &Question| match output {
            Recognised::Log(log) => check_log(&args.course, log, question),
            Recognised::Other(output) => check_other(&output, question).and_then(|_| {
                bail!(
                    "--log: {} is not a log of CSE 473; 'pagelab check' judges it",
                    log.display()
                )
            }),
        };
        let found = with_question(&args.course, log, most, &args.allow, judge)?;
        let run = &found.run;
        return present(args, &run.setup, &run.trace, Some(&found));
    }
    let setup = args.course.setup(None)?;
    let (input, initial) = (&args.course.input, args.refs.initial()?);
    initial.check_room(setup.frames)?;
    let mut reader = (args.refs).or_open(input, input.path(), &ProgressBar::hidden())?;
    let mut trace = Trace::read(&mut reader, most)?;
    let setup = Setup {
        notation: initial.notation_with(&reader)?,
        ..setup
    };
    trace.initial = initial.entries;
    if setup.notation != Notation::Trace && args.course.has_needless_edition() {
        output::warn_of_unused("--edition", "a reference string has no log");
    }
    let rows = count_rows(&setup, &trace)?;
    let warnings = warnings(&reader, args.course.edition(), rows, trace.highest_page());
    output::tell_reading(reader.account());
    warnings.into_iter().for_each(output::warn);
    present(args, &setup, &trace, None)
}

fn present(args: &Args, setup: &Setup, trace: &Trace, found: Option<&Checked>) -> Result<()> {
    let Some(path) = &args.html else {
        return output::print(|out| {
            print::story(out, setup, trace)?;
            if let Some(found) = found {
                write!(out, "\n{}", found.record()?.explanation)?;
            }
            Ok(())
        });
    };
    let inputs = [Some(args.course.input.path()), args.log.as_deref()];
    output::keep_inputs(path, inputs.into_iter().flatten())?;
    let view = found.map_or_else(|| page(setup, trace), Checked::page)?;
    output::save(path, view.html()?)
}
