//! Xinu's demand paging: building a program with our library, and running it.

mod build;
mod edition;
mod failure;
mod given;
pub mod suite;
mod tree;

pub use given::Given;

use super::listing::Listing;
use super::toolchain::{note, operand};
use crate::runner::copy::keep_program;
use crate::runner::timeouts::PATROL;
use crate::runner::{BuildDir, interrupted, tether};
use anyhow::{Context, Result, bail, ensure};
use build::Builder;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitCode, ExitStatus};
use tree::Tree;

pub static LISTING: Listing = Listing {
    name: "Xinu",
    mistakes: &[],
    check: None,
    is_folder: |folder| folder.join(tree::HEADER).is_file(),
    advice: "'pagelab xinu MAIN' builds and runs one of its test programs",
    grading: None,
};

/// Returns the program's own exit status.
pub fn build_and_run(given: &Path, edition: &Given, keep_as: Option<&Path>) -> Result<ExitCode> {
    let main = operand(given);
    ensure!(main.is_file(), "MAIN '{}' is not a file", given.display());
    let tree = Tree::around(&main);
    let build_dir = BuildDir::new()?;
    let builder = Builder::new(&build_dir, &main, tree.as_ref())?;
    let mut program = builder.build(edition)?;
    if let Some(destination) = keep_as {
        keep_program(&program, destination)?;
        program = std::path::absolute(destination)?;
    }

    let started = tether(&mut Command::new(&program)).spawn();
    let mut child = started.with_context(|| format!("cannot run {}", program.display()))?;
    // The scratch folder goes now, so that nothing is left behind even if we are killed.
    drop(build_dir);
    Ok(exit_code(wait_for(&mut child)?))
}

/// Waits for the program to end, or ends it if we are asked to stop.
fn wait_for(program: &mut Child) -> Result<ExitStatus> {
    loop {
        if let Some(status) = program.try_wait()? {
            return Ok(status);
        }
        if interrupted() {
            program.kill()?;
            program.wait()?;
            bail!("interrupted");
        }
        std::thread::sleep(PATROL);
    }
}

/// As a shell does it, a signal is reported as 128 plus its number.
fn exit_code(status: ExitStatus) -> ExitCode {
    let Some(signal) = status.signal() else {
        return ExitCode::from(status.code().unwrap_or(1) as u8);
    };
    if signal != libc::SIGPIPE {
        note(format_args!("the program was ended by {status}"));
    }
    ExitCode::from(128 + signal as u8)
}
