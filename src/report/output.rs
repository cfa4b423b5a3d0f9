//! Standard output, warnings and output files.

use anyhow::{Context, Result, bail};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, StdoutLock, Write};
use std::path::{Path, PathBuf};

pub type Out = BufWriter<StdoutLock<'static>>;

pub fn stdout() -> Out {
    BufWriter::with_capacity(1 << 20, io::stdout().lock())
}

/// Whether the only trouble is that the reader has had enough, as `head` does.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}

/// Runs `write` on standard output. If it fails, what is still buffered is dropped, so that bad
/// input does not leave a short result that looks whole. A closed pipe is no failure.
pub fn print(write: impl FnOnce(&mut Out) -> Result<()>) -> Result<()> {
    let mut out = stdout();
    let result = write(&mut out).and_then(|()| out.flush().context("cannot write the output"));
    drop(out.into_parts());
    result.or_else(|error| {
        if is_closed_pipe(&error) {
            Ok(())
        } else {
            Err(error)
        }
    })
}

pub fn print_text(text: &str) -> Result<()> {
    print(|out| Ok(out.write_all(text.as_bytes())?))
}

pub fn complain(text: impl Display) {
    // If stderr fails there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn warn(text: impl Display) {
    complain(format_args!("pagelab: warning: {text}"));
}

/// Says how typed input was read.
pub fn tell_reading(account: Option<String>) {
    if let Some(account) = account {
        complain(format_args!("pagelab: {account}"));
    }
}

/// For an option that was given, but cannot apply.
pub fn warn_of_unused(flag: &str, why: impl Display) {
    warn(format_args!("{flag} has no effect here: {why}"));
}

/// Refuses an output file that is one of the inputs.
pub fn keep_inputs<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    for input in inputs {
        // Opening a pipe to compare it would block.
        let both_files = output.is_file() && input.is_file();
        if both_files && same_file::is_same_file(output, input).unwrap_or(false) {
            bail!("{}: this would overwrite the input", output.display());
        }
    }
    Ok(())
}

pub fn save(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    std::fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

/// Saves the files and makes their folders. Without `force` it saves none if one exists, and
/// suggests `instead`.
pub fn save_all(files: &BTreeMap<PathBuf, String>, force: bool, instead: &str) -> Result<()> {
    let mut paths = files.keys();
    if let Some(path) = paths.find(|path| !force && path.symlink_metadata().is_ok()) {
        let path = path.display();
        bail!("{path} exists, so nothing was written; {instead}, or use --force");
    }
    for (path, text) in files {
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("cannot make {}", folder.display()))?;
        }
        save(path, text)?;
    }
    Ok(())
}
