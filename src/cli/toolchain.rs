//! The user's compiler and make, as the `xinu` and `cs24` commands run them.

use super::output;
use crate::runner::tether;
use anyhow::{Context, Result};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// What a tool printed, and whether it succeeded.
pub struct Finished {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

/// `$CC`, or else `cc`, with the options that both courses need. GCC 4.8 knows them all.
///
/// The courses' programs have no `volatile`, so an optimiser would drop reads that should fault.
/// They must be position-independent, because the pager wants the low addresses for itself.
pub fn compiler() -> Command {
    let setting = std::env::var("CC").unwrap_or_default();
    let mut words = shlex::Shlex::new(&setting);
    let mut command = Command::new(words.next().unwrap_or("cc".into()));
    command.args(words);
    command.args(["-std=gnu99", "-O0", "-g", "-w", "-fcommon", "-fPIE"]);
    command
}

/// Runs a tool to its end.
pub fn run(tool: &mut Command) -> Result<Finished> {
    // Errors are recognised by their English words.
    tool.env("LC_ALL", "C").stdin(Stdio::null());
    // A tethered command is started by `fork`, which also works where `clone3` is refused.
    let result = tether(tool).output();
    let output = result.with_context(|| format!("cannot run {}", tool.get_program().display()))?;
    Ok(Finished {
        succeeded: output.status.success(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    })
}

/// The path in a form that a compiler cannot take for an option (`-x`) or a file of them (`@x`).
pub fn operand(path: &Path) -> PathBuf {
    match path.as_os_str().as_encoded_bytes() {
        [b'-' | b'@', ..] => Path::new(".").join(path),
        _ => path.to_owned(),
    }
}

/// Tells the user of a choice that was made for them.
pub fn note(text: impl Display) {
    output::complain(format_args!("pagelab: {text}"));
}
