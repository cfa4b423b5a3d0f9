//! A command with placeholders, and the file in which it leaves its log.

use super::files::quoted;
use anyhow::{Context, Result, ensure};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[derive(Clone)]
pub struct Template {
    pub words: Vec<OsString>,
    /// Standard output, if `None`.
    pub log_file: Option<OsString>,
    /// Where it runs, if not where we do.
    pub folder: Option<PathBuf>,
}

impl Template {
    pub fn takes(&self, placeholder: &str) -> bool {
        self.words
            .iter()
            .any(|word| word.to_string_lossy().contains(placeholder))
    }

    /// One run as a line of shell that shows the log, for the original of its folder.
    pub fn as_shell(&self, policy: &str, frames: u32, trace: &Path) -> String {
        let values = values(policy, frames, trace);
        let typed = |word: &OsString| {
            let word = PathBuf::from(fill(word, &values));
            let within = self
                .folder
                .as_ref()
                .and_then(|it| word.strip_prefix(it).ok());
            quoted(&within.map_or(word.clone(), |it| Path::new(".").join(it)))
        };
        let command = Vec::from_iter(self.words.iter().map(typed)).join(" ");
        match &self.log_file {
            Some(file) => format!("{command}; cat {}", typed(file)),
            None => command,
        }
    }

    /// The command for one run, and its log file.
    pub fn command(
        &self,
        policy: &str,
        frames: u32,
        trace: &Path,
    ) -> Result<(Command, Option<Vacated>)> {
        let values = values(policy, frames, trace);
        let mut command = Command::new(fill(&self.words[0], &values));
        command.args(self.words[1..].iter().map(|word| fill(word, &values)));
        command.stdin(Stdio::null());
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        let place = |name: &OsString| {
            self.folder
                .clone()
                .unwrap_or_default()
                .join(fill(name, &values))
        };
        Ok((
            command,
            self.log_file
                .as_ref()
                .map(place)
                .map(Vacated::new)
                .transpose()?,
        ))
    }
}

fn values(policy: &str, frames: u32, trace: &Path) -> [(&'static str, OsString); 4] {
    [
        ("{policy}", policy.into()),
        ("{frames}", frames.to_string().into()),
        ("{trace}", trace.into()),
        ("{name}", trace.file_name().unwrap_or_default().into()),
    ]
}

/// Fills in the placeholders of one word. What is put in is not looked at again.
fn fill(word: &OsStr, values: &[(&str, OsString)]) -> OsString {
    let (mut rest, mut filled) = (word.as_bytes(), Vec::new());
    while !rest.is_empty() {
        let found = values
            .iter()
            .find(|(name, _)| rest.starts_with(name.as_bytes()));
        let (len, value) = found.map_or((1, &rest[..1]), |(name, value)| {
            (name.len(), value.as_bytes())
        });
        filled.extend(value);
        rest = &rest[len..];
    }
    OsString::from_vec(filled)
}

/// A path with no file at it, so that an old log cannot pass for a new one. Dropping it removes
/// the new file and puts back the old one.
pub struct Vacated {
    pub path: PathBuf,
    earlier: Option<PathBuf>,
}

impl Vacated {
    fn new(path: PathBuf) -> Result<Self> {
        let mut earlier = None;
        if let Ok(about) = path.symlink_metadata() {
            ensure!(
                about.is_file(),
                "--log-file: {} is not an ordinary file",
                path.display()
            );
            let mut aside = path.clone().into_os_string();
            aside.push(format!(".before-pagelab-{}", std::process::id()));
            fs::rename(&path, &aside)
                .with_context(|| format!("cannot move {} aside", path.display()))?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_filled_in_is_not_filled_again() {
        let values = [("{trace}", "{name}".into()), ("{name}", "x".into())];
        assert_eq!(fill("{trace}-{name}{".as_ref(), &values), "{name}-x{");
    }
}
