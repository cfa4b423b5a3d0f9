//! What Xinu and CS24 share in running the user's compiler.

use crate::report::output;
use crate::runner::{BuildDir, Built};
use anyhow::{Error, anyhow};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What GCC says of the mark with which a UTF-16 file begins, in either order of its two bytes.
const UTF_16_MARKS: [&str; 2] = [r":1:1: error: stray '\377'", r":1:1: error: stray '\376'"];

/// The compiler, with the options that both courses need. GCC 4.8 knows them all.
///
/// The programs must be position-independent, because the pager wants the low addresses for itself.
pub fn compiler() -> Command {
    let mut cc = BuildDir::compiler();
    cc.args(["-std=gnu99", "-fPIE"]);
    cc
}

/// The error for a build that failed because a source or a header is UTF-16.
pub fn utf_16_error(built: &Built) -> Option<Error> {
    let (file, _) = built.output.lines().find_map(|line| {
        let mut marks = UTF_16_MARKS.iter();
        marks.find_map(|mark| line.split_once(mark))
    })?;
    Some(anyhow!(
        "{file} is UTF-16, which the compiler cannot read; save it as UTF-8"
    ))
}

/// The error for a failed build of `subject`. The compiler's first errors are shown before it.
pub fn does_not_build(subject: &Path, built: &Built) -> Error {
    if let Some(error) = utf_16_error(built) {
        return error;
    }
    for line in built.first_errors() {
        output::complain(line);
    }
    anyhow!("{} does not build", subject.display())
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
