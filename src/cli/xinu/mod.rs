//! `pagelab xinu`: builds a Xinu program with our library, and runs it.

mod build;
mod edition;
mod failure;

use super::toolchain::{note, operand};
use crate::runner::timeouts::PATROL;
use crate::runner::{BuildDir, interrupted, is_program, tether};
use anyhow::{Context, Result, bail, ensure};
use build::Builder;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitCode, ExitStatus};

#[derive(clap::Args)]
pub struct Args {
    /// The C file that holds the program's main
    main: PathBuf,
    /// Policies 3 and 4, as in SC,AGING [default: from the kernel's h/paging.h, or else FIFO,LRU]
    #[arg(long)]
    policies: Option<String>,
    /// 16x128 or 8x256 [default: from the kernel's h/paging.h, or else 16x128]
    #[arg(long)]
    stores: Option<String>,
    /// Leave the built program here
    #[arg(long, value_name = "PROGRAM")]
    keep: Option<PathBuf>,
}

/// Returns the program's own exit status.
pub fn run(args: &Args) -> Result<ExitCode> {
    let main = operand(&args.main);
    ensure!(
        main.is_file(),
        "MAIN '{}' is not a file",
        args.main.display()
    );
    let tree = edition::kernel_tree(&main);
    let build_dir = BuildDir::new()?;
    let builder = Builder::new(&build_dir, &main, tree.as_deref())?;
    let edition = edition::choose(
        args.policies.as_deref(),
        args.stores.as_deref(),
        tree.as_deref(),
        &build_dir,
    )?;
    let mut program = builder.build(edition, args.policies.is_some())?;
    if let Some(destination) = &args.keep {
        program = keep(&program, destination)?;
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

/// Copies the program, and returns a path by which the copy can be run.
fn keep(program: &Path, destination: &Path) -> Result<PathBuf> {
    let name = destination.display();
    if destination.exists() {
        ensure!(
            is_program(destination),
            "--keep: {name} exists and is not a program, so it was left alone"
        );
        // A program that is still running cannot be overwritten, but it can be removed.
        std::fs::remove_file(destination)
            .with_context(|| format!("--keep: cannot replace {name}"))?;
    }
    std::fs::copy(program, destination).with_context(|| format!("--keep: cannot write {name}"))?;
    Ok(std::path::absolute(destination)?)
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
