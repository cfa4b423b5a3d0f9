//! The command line: one file for each command, which reads its arguments, calls down and prints.

#![forbid(unsafe_code)]

mod args;
mod check;
#[cfg(live)]
mod confining;
#[cfg(live)]
mod cs24;
#[cfg(not(live))]
mod elsewhere;
mod explain;
mod generate;
#[cfg(live)]
mod grade;
mod log;
mod memsim;
mod sim;
mod suite;
#[cfg(live)]
mod verify;
mod vmsim;
#[cfg(live)]
mod xinu;

use crate::report::output;
use anyhow::Result;
use clap::{CommandFactory, Parser};
use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;
#[cfg(not(live))]
use {elsewhere as grade, elsewhere as verify, elsewhere::paged as cs24, elsewhere::paged as xinu};

const EXIT_BAD_INPUT: u8 = 2;

/// Page replacement: reference logs, a checker and a grader for CSE 473, and a trace simulator.
#[derive(Parser)]
#[command(name = "pagelab", version)]
enum Command {
    /// Link a course folder's own driver with our library, run its samples and diff the logs
    Verify(verify::Args),
    /// Print the log that the course's driver should print for a trace
    Log(log::Args),
    /// Say whether a log is right, and explain its first difference
    Check(check::Args),
    /// Build and examine a solution or a class, and name and explain each mistake
    Grade(grade::Args),
    /// Write test inputs and expected logs that catch the common mistakes, or tests for a Xinu kernel
    Suite(suite::Args),
    /// Narrate a trace step by step, as text or as a web page
    Explain(explain::Args),
    /// Count faults and write-backs for many policies and frame counts
    Sim(sim::Args),
    /// Write a seeded trace
    Gen(generate::Args),
    /// The University of Adelaide's simulator: TRACE FRAMES POLICY quiet|debug [SEED]
    Memsim,
    /// UNSW's simulator: PAGES FRAMES < TRACE
    Vmsim,
    /// Build a program for Xinu's demand paging assignment, and run it
    Xinu(xinu::Args),
    /// Build the test program of a Caltech CS24 folder with our pager
    Cs24(cs24::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn arguments(skip: usize) -> Vec<OsString> {
    std::env::args_os().skip(skip).collect()
}

/// Runs `pagelab`.
pub fn pagelab() -> ExitCode {
    // These two have their own conventions for arguments, errors and exit codes.
    match arguments(1).first().and_then(|name| name.to_str()) {
        Some("memsim") => return memsim::main(arguments(2)),
        Some("vmsim") => return vmsim::main(arguments(2)),
        _ => {}
    }
    run(Command::parse()).unwrap_or_else(|error| {
        output::complain(format_args!("pagelab: {error:#}"));
        ExitCode::from(EXIT_BAD_INPUT)
    })
}

/// Runs `memsim`.
pub fn memsim() -> ExitCode {
    memsim::main(arguments(1))
}

/// Runs `vmsim`.
pub fn vmsim() -> ExitCode {
    vmsim::main(arguments(1))
}

fn run(command: Command) -> Result<ExitCode> {
    let verdict = |right: bool| ExitCode::from(u8::from(!right));
    match command {
        Command::Verify(args) => return verify::run(&args).map(verdict),
        Command::Check(args) => return check::run(&args).map(verdict),
        Command::Grade(args) => return grade::run(&args).map(verdict),
        Command::Memsim => return Ok(memsim::main(Vec::new())),
        Command::Vmsim => return Ok(vmsim::main(Vec::new())),
        Command::Xinu(args) => return xinu::run(&args),
        Command::Cs24(args) => cs24::run(&args),
        Command::Log(args) => log::run(&args),
        Command::Suite(args) => suite::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Sim(args) => sim::run(&args),
        Command::Gen(args) => generate::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "pagelab", &mut script);
            output::print(|out| Ok(out.write_all(&script)?))
        }
    }?;
    Ok(ExitCode::SUCCESS)
}
