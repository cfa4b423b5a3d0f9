//! `pagelab grade`.

mod args;

pub use args::Args;

use crate::courses::cse473::grade::{POLICY_LABELS, grade_command};
use crate::courses::{self, folders};
use crate::grade::submission::download::{Member, Members};
use crate::grade::{Verdict, class};
use crate::report::class::Class;
use crate::report::format::OutputFormat;
use crate::report::output;
use crate::report::pages::Pages;
use crate::runner::Template;
use anyhow::{Result, ensure};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

pub fn run(args: &Args) -> Result<bool> {
    if let Some(name) = &args.member {
        return run_member(args, name);
    }
    let mut members = Members::default();
    let graded = members
        .add(&args.dirs, folders::is_course_folder)
        .and_then(|()| grade(args, &members));
    let class = |verdicts: Vec<Verdict>| Class {
        members: verdicts,
        mistakes: courses::mistakes(),
        usual_policies: POLICY_LABELS,
        is_marked: args.points().is_some(),
        is_list: members.are_a_class(),
    };
    let class = match graded {
        Ok(verdicts) => class(verdicts),
        Err(error) if args.output.tells_of_errors() => {
            let verdicts = members.not_graded(&format!("{error:#}"));
            args.output.print(&class(verdicts))?;
            // GitHub reads commands on stderr too, and the cause may have a student's text.
            ensure!(args.output != OutputFormat::Github, "there is no verdict");
            return Err(error);
        }
        Err(error) => return Err(error),
    };

    let printed = args.output.print(&class);
    // The pages are written even if the terminal has gone.
    args.report
        .iter()
        .try_for_each(|out| Pages::at(out).write(&class))?;
    printed?;
    class::ensure_graded(&class.members)?;
    Ok(class.members.iter().all(|member| member.passed))
}

fn grade(args: &Args, members: &Members) -> Result<Vec<Verdict>> {
    let is_placeholder = |word: &PathBuf| word.to_string_lossy().contains("{trace}");
    ensure!(
        !args.dirs.iter().any(is_placeholder),
        "a command comes after --, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    ensure!(
        !(members.are_a_class() && args.output.is_for_one()),
        "this --output is for one solution, and not for a class"
    );
    let needs_class = members.are_a_class() || args.report.is_some() || args.output.needs_class();
    let verdict = match &members.list[..] {
        [] => grade_typed_command(args)?,
        [only] if !needs_class => folders::grade(only, args.course.as_deref(), args.options()?)?,
        _ => return grade_class(args, members),
    };
    Ok(vec![verdict])
}

fn grade_typed_command(args: &Args) -> Result<Verdict> {
    ensure!(
        !args.output.needs_class(),
        "this --output is for folders, and not for a command"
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
    )
}

/// Each member is graded by this same command, with `--member`.
fn grade_class(args: &Args, members: &Members) -> Result<Vec<Verdict>> {
    ensure!(
        args.save.is_none(),
        "--save is for one solution as text or JSON; --report shows a class's traces"
    );
    args.course
        .as_deref()
        .map(folders::open_starter)
        .transpose()?;
    args.report
        .iter()
        .try_for_each(|out| Pages::at(out).make_folder())?;
    for name in &members.left_out {
        output::warn(format_args!(
            "'{name}' is left out, as its name has no student's id"
        ));
    }
    if args.points().is_some() && args.course.is_none() && members.are_a_class() {
        output::warn("without --course, each folder is marked on its own samples and driver");
    }
    let level = args.confinement()?.map(|it| it.level.id());
    let lanes = (args.cores() / members.list.len()).max(1);
    let grader = |index: usize| {
        let Member { name, files, .. } = &members.list[index];
        let option =
            |flag: &str, path: &Path| OsString::from_iter([flag.as_ref(), path.as_os_str()]);
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(["grade", &format!("--lanes={lanes}")])
            .arg(option("--member=", name));
        command.args(files.iter().map(|file| option("--entry=", file)));
        command.args(level.map(|level| format!("--tried={level}")));
        command.args(std::env::args_os().skip(2));
        Ok(command)
    };
    class::grade(&members.list, args.cores(), &grader)
}

fn run_member(args: &Args, name: &Path) -> Result<bool> {
    let member = Member {
        files: args.entry.clone(),
        ..Member::at(name)
    };
    let verdict = folders::grade(&member, args.course.as_deref(), args.options()?)?;
    output::print_text(&class::hand_over(&verdict)?).map(|()| verdict.passed)
}
