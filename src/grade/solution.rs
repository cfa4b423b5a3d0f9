//! A student's program, and what one run of it produced.

use super::Setup;
use super::log::Log;
use crate::runner::{Limits, MAX_OUTPUT, Supervisor};
use crate::trace::{Lines, Trace, shown};
use anyhow::{Context, Result, ensure};
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

/// Short, as the course's drivers keep names in small buffers.
const TRACE_NAME: &str = "trace";

/// A run that gave no log to judge.
pub struct Mishap {
    /// Stable, for programs.
    pub id: &'static str,
    pub description: String,
    /// The last lines on stderr.
    pub stderr: Vec<String>,
}

pub struct Solution {
    command: Vec<OsString>,
    log_file: Option<OsString>,
    folder: TempDir,
    supervisor: Supervisor,
}

impl Solution {
    pub fn new(command: &[OsString], log_file: Option<&OsString>) -> Result<Self> {
        let folder = TempDir::with_prefix("pagelab").context("cannot make a temporary folder")?;
        let solution =
            Self { command: command.into(), log_file: log_file.cloned(), folder, supervisor: Supervisor::new()? };
        ensure!(
            solution.takes("{trace}"),
            "the command needs {{trace}}, as in: pagelab grade -- ./out {{policy}} {{trace}}"
        );
        Ok(solution)
    }

    pub fn takes(&self, placeholder: &str) -> bool {
        self.command.iter().any(|word| word.to_string_lossy().contains(placeholder))
    }

    /// Fills in the placeholders of one word. What is put in is not looked at again.
    fn fill(&self, word: &OsStr, setup: &Setup) -> OsString {
        let values: [(&str, OsString); 4] = [
            ("{policy}", setup.policy_number().to_string().into()),
            ("{frames}", setup.frames.to_string().into()),
            ("{trace}", self.folder.path().join(TRACE_NAME).into()),
            ("{name}", TRACE_NAME.into()),
        ];
        let (mut rest, mut filled) = (word.as_bytes(), Vec::new());
        while !rest.is_empty() {
            let found = values.iter().find(|(name, _)| rest.starts_with(name.as_bytes()));
            let (len, value) = found.map_or((1, &rest[..1]), |(name, value)| (name.len(), value.as_bytes()));
            filled.extend(value);
            rest = &rest[len..];
        }
        OsString::from_vec(filled)
    }

    pub fn run(&self, setup: &Setup, trace: &Trace, limit: Duration) -> Result<Result<Log, Mishap>> {
        let [trace_path, stdout, stderr] = [TRACE_NAME, "stdout", "stderr"].map(|name| self.folder.path().join(name));
        fs::write(&trace_path, trace.text()).context("cannot write a trace for the solution")?;
        let log_file = self.log_file.as_ref().map(|name| Vacated::new(self.fill(name, setup).into())).transpose()?;
        let log_path = log_file.as_ref().map_or(&stdout, |file| &file.path);

        let mut command = Command::new(self.fill(&self.command[0], setup));
        command.args(self.command[1..].iter().map(|word| self.fill(word, setup)));
        command.stdin(Stdio::null()).stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
        let status = self.supervisor.run(&mut command, Limits::of(limit), || false)?;

        let full = |path: &&PathBuf| path.metadata().is_ok_and(|about| about.len() >= MAX_OUTPUT);
        let (id, description) = match status {
            _ if [&stdout, &stderr, log_path].iter().any(full) => {
                ("endless-output", format!("wrote {} MiB and was stopped", MAX_OUTPUT >> 20))
            }
            None => ("hang", "did not finish in time; a fault that is never mended repeats for ever".into()),
            Some(status) if status.signal().is_some() => ("crash", format!("crashed with {status}")),
            Some(status) if !status.success() => ("exit-status", format!("failed with {status}")),
            Some(_) if !log_path.is_file() => ("no-log", format!("wrote no log to {}", log_path.display())),
            Some(_) => match File::open(log_path)
                .map_err(Into::into)
                .and_then(|file| Log::read(Lines::new("log", Box::new(file))?))
            {
                Ok(log) => return Ok(Ok(log)),
                Err(error) => ("no-log", format!("wrote a log that cannot be read: {error}")),
            },
        };
        Ok(Err(Mishap { id, description, stderr: last_lines(&stderr)? }))
    }
}

fn last_lines(path: &Path) -> Result<Vec<String>> {
    let text = fs::read(path)?;
    let lines = text.rsplit(|&byte| byte == b'\n').filter(|line| !line.is_empty());
    Ok(lines.take(5).map(shown).collect::<Vec<_>>().into_iter().rev().collect())
}

/// A path with no file at it, so that an old log cannot pass for a new one. Dropping it removes the new
/// file and puts back the old one.
struct Vacated {
    path: PathBuf,
    earlier: Option<PathBuf>,
}

impl Vacated {
    fn new(path: PathBuf) -> Result<Self> {
        let mut earlier = None;
        if let Ok(about) = path.symlink_metadata() {
            ensure!(about.is_file(), "--log-file: {} is not an ordinary file", path.display());
            let mut aside = path.clone().into_os_string();
            aside.push(format!(".before-pagelab-{}", std::process::id()));
            fs::rename(&path, &aside).with_context(|| format!("cannot move {} aside", path.display()))?;
            earlier = Some(aside.into());
        }
        Ok(Self { path, earlier })
    }
}

impl Drop for Vacated {
    fn drop(&mut self) {
        // There may be no new file, and at worst the old one stays beside it under its longer name.
        let _ = match &self.earlier {
            Some(earlier) => fs::rename(earlier, &self.path),
            None => fs::remove_file(&self.path),
        };
    }
}
