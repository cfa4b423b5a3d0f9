//! `pagelab grade`.

mod args;

pub use args::Args;

use crate::courses::cse473::grade::{POLICY_LABELS, grade_command};
use crate::courses::{self, folders};
use crate::grade::{Verdict, class};
use crate::report::class::Class;
use crate::report::output;
use crate::report::pages::Pages;
use crate::runner::Template;
use anyhow::{Result, ensure};
use std::path::PathBuf;
use std::process::Command;

pub fn run(args: &Args) -> Result<bool> {
    let is_placeholder = |word: &PathBuf| word.to_string_lossy().contains("{trace}");
    ensure!(
        !args.dirs.iter().any(is_placeholder),
        "a command comes after --, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    let is_class = args.dirs.len() > 1 || args.report.is_some() || args.output.needs_class();
    let verdict = match args.dirs.get(args.member.unwrap_or(0)) {
        None => {
            ensure!(
                !is_class,
                "this --output has a row for each folder, and is not for a command"
            );
            let command = Template {
                words: args.command.clone(),
                log_file: args.log_file.clone(),
                folder: None,
            };
            grade_command(
                command,
                args.rows.map(|rows| rows as usize),
                &args.options()?,
            )?
        }
        Some(_) if is_class && args.member.is_none() => return run_class(args),
        Some(dir) => folders::grade(dir, args.course.as_deref(), &args.options()?)?,
    };
    let passed = verdict.passed;
    let text = match args.member {
        Some(_) => class::hand_over(&verdict)?,
        None => args.output.render(&class_of(args, vec![verdict]))?,
    };
    output::print_text(&text).map(|()| passed)
}

fn class_of(args: &Args, members: Vec<Verdict>) -> Class {
    Class {
        members,
        mistakes: courses::mistakes(),
        usual_policies: POLICY_LABELS,
        is_marked: args.points.is_some(),
    }
}

/// Each member is graded by this same command, with `--member`.
fn run_class(args: &Args) -> Result<bool> {
    ensure!(
        args.save.is_none(),
        "--save is for one solution; --report shows a class's traces"
    );
    args.course
        .as_deref()
        .map(folders::open_starter)
        .transpose()?;
    let pages = args.report.as_deref().map(Pages::at);
    pages.iter().try_for_each(Pages::make_folder)?;
    let level = args.confinement()?.map(|it| it.level.id());
    let grader = |index: usize| {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["grade", &format!("--member={index}")]);
        command.args(level.map(|level| format!("--tried={level}")));
        command.args(std::env::args_os().skip(2));
        Ok(command)
    };
    let class = class_of(args, class::grade(&args.dirs, args.cores(), &grader)?);

    let printed = output::print_text(&args.output.render(&class)?);
    // The pages are written even if the terminal has gone.
    pages.iter().try_for_each(|pages| pages.write(&class))?;
    printed?;
    class::ensure_graded(&class.members)?;
    Ok(class.members.iter().all(|member| member.passed))
}
