//! Trying a level of confinement in a process of its own, as a failed try cannot be undone.

use super::Confinement;
use crate::runner::{BuildDir, Limits, machine};
use crate::sys::check;
use anyhow::{Context, Result, ensure};
use std::io::{self, Read, Write};
use std::process::Command;

/// Why a program cannot be run under this confinement, if it cannot. The process must have no other
/// thread.
pub fn obstacle(confinement: &Confinement) -> Result<Option<String>> {
    // A bad temporary folder is an error, and no reason to confine less.
    drop(BuildDir::new()?);
    let (mut reader, mut writer) = io::pipe()?;
    // SAFETY: there is no other thread, so the child may do whatever we may.
    let child = check(unsafe { libc::fork() }).context(machine::SHORTAGE)?;
    if child == 0 {
        let failure = run_a_shell(confinement).err();
        if let Some(error) = &failure {
            // The status tells of the failure even if this does not.
            let _ = write!(writer, "{error:#}");
        }
        // SAFETY: the call ends the child, and leaves the parent's buffers alone.
        unsafe { libc::_exit(failure.is_some().into()) }
    }
    drop(writer);
    let (mut why, mut status) = (String::new(), 0);
    reader.read_to_string(&mut why)?;
    // SAFETY: the status is a valid place to write.
    check(unsafe { libc::waitpid(child, &mut status, 0) })?;
    machine::ensure_fit_to_go_on()?;
    Ok((status != 0).then_some(why))
}

fn run_a_shell(confinement: &Confinement) -> Result<()> {
    let build_dir = BuildDir::for_solution(Some(confinement), Limits::MEMORY_MIB << 20)?;
    let built = build_dir.build(Command::new("/bin/sh").args(["-c", ": >written"]))?;
    ensure!(built.succeeded(), "a shell fails: {}", built.output.trim());
    Ok(())
}
