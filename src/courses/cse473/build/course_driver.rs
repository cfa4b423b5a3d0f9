//! Building a solution of the years from 2019 on, with its own Makefile and the course's driver.

use super::layout::DRIVERS_MARK;
use super::{Prepared, by_hand, samples};
use crate::courses::cse473::samples::Sample;
use crate::courses::cse473::{Driver, Year};
use crate::grade::{Building, Problem, Remarks};
use crate::runner::files::{holds, paths_below};
use crate::runner::link::is_our_library;
use crate::runner::{BuildDir, Built, Template, is_program, make};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

const TIME_FUNCTIONS: &str = "alarm clock clock_gettime clock_nanosleep ftime getitimer \
                              gettimeofday nanosleep setitimer sleep time timer_create \
                              timer_settime timerfd_create times timespec_get ualarm usleep";

/// `lay_out` makes a fresh copy of the folder, and returns where it is.
pub fn build(
    build_dir: &BuildDir,
    year: &Year,
    lay_out: impl Fn() -> Result<PathBuf>,
    samples: &[Sample],
    remarks: &mut Remarks,
) -> Building<Prepared> {
    let (built, concessions) = make::make(build_dir, lay_out)?;
    let copy = build_dir.path(BuildDir::COPY);
    // A Makefile may go on to run its own tests, and fail on those.
    let usable = |path: &PathBuf| built.succeeded() || path.ends_with(year.program);
    let Some(program) = find_program(year, &copy).filter(usable) else {
        let summary = if built.succeeded() {
            "make ends well, but builds no program."
        } else {
            "It does not build."
        };
        return Ok(Err(Problem::of_build(summary, &built)));
    };
    for remark in concessions {
        if year.wants_plain_make {
            remarks.object(format!("{remark} The staff build it with plain make."));
        } else {
            remarks.note(remark);
        }
    }
    remark_on_output(year, &built, remarks);
    if year.forbids_time {
        remark_on_time_functions(build_dir, &program, remarks)?;
    }
    let logs = copy.join("output");
    // We are not confined, and must not follow a link that the build has made.
    if logs.is_symlink() {
        std::fs::remove_file(&logs)?;
    }
    std::fs::create_dir_all(logs).context("cannot make a folder for the logs")?;
    let driver = template(year, program, copy);
    Ok(Ok(Prepared {
        tests: Vec::new(),
        by_hand: by_hand::with_make(&driver),
        driver,
        samples: samples::traces(year, samples, remarks)?,
    }))
}

/// The copy had no programs, so any that is there now is new. Of several, we take one with the
/// staff's driver, then the one with the year's name, or else the one nearest to the top.
fn find_program(year: &Year, copy: &Path) -> Option<PathBuf> {
    let runnable = |path: &PathBuf| {
        let is_library = path
            .extension()
            .is_some_and(|end| end == "o" || end == "so");
        is_program(path) && !is_library && !is_our_library(path)
    };
    let programs = paths_below(copy).filter(runnable);
    programs.min_by_key(|path| {
        (
            !has_staffs_driver(path),
            !path.ends_with(year.program),
            path.components().count(),
        )
    })
}

pub fn has_staffs_driver(program: &Path) -> bool {
    holds(program, DRIVERS_MARK)
}

fn template(year: &Year, program: PathBuf, copy: PathBuf) -> Template {
    let (arguments, log_file): (&[&str], _) = match year.driver {
        Driver::Filing => (
            &["{policy}", "{frames}", "{trace}"],
            Some("output/result-{policy}-{frames}-{name}".into()),
        ),
        _ => (&["{policy}", "{trace}"], None),
    };
    let mut words = vec![program.into_os_string()];
    words.extend(arguments.iter().map(Into::into));
    Template {
        words,
        log_file,
        folder: Some(copy),
    }
}

fn remark_on_output(year: &Year, built: &Built, remarks: &mut Remarks) {
    if !built.succeeded() {
        let errors = built.first_errors().join(" ");
        remarks.object(format!("make builds the program, and then fails: {errors}"));
    }
    let optimises = |word: &str| word.starts_with("-O") && word != "-O0";
    let optimises_driver =
        |line: &str| line.contains(year.driver_sources[0]) && line.split(' ').any(optimises);
    if built.output.lines().any(optimises_driver) {
        remarks.note(
            "The Makefile optimises the driver, and above -O0 the compiler deletes the course \
             driver's reads.",
        );
    }
}

/// Goes by what the program takes from libc, so a student's own `clock` does not count.
fn remark_on_time_functions(
    build_dir: &BuildDir,
    program: &Path,
    remarks: &mut Remarks,
) -> Result<()> {
    let nm = build_dir.try_tool(Command::new("nm").args(["-D", "-u"]).arg(program))?;
    let symbols = nm.map(|nm| nm.output).unwrap_or_default();
    if !symbols.contains(" U ") {
        remarks.note(
            "The use of time functions could not be checked: the program is static, or there is \
             no nm.",
        );
        return Ok(());
    }
    // A line is "U NAME@VERSION".
    let names = symbols
        .lines()
        .filter_map(|line| line.split_whitespace().last()?.split('@').next());
    let is_forbidden = |name: &&str| TIME_FUNCTIONS.split_whitespace().any(|it| it == *name);
    let used: Vec<&str> = names.filter(is_forbidden).collect();
    if !used.is_empty() {
        remarks.object(format!(
            "It uses time functions, which the handout forbids: {}.",
            used.join(", ")
        ));
    }
    Ok(())
}
