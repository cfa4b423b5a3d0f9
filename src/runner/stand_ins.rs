//! What a user hands in, made into a folder.

use super::copy::{Allowance, copy_file};
use super::unpack::{is_archive, unpack};
use super::{catch_interrupts, machine};
use crate::trace::visible;
use anyhow::{Error, Result, anyhow, bail};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// The scratch folders that stand in for a user's files. They last as long as this does.
#[derive(Default)]
pub struct StandIns {
    /// Each folder, and the user's name for what is in it.
    stand_ins: Vec<(TempDir, String)>,
}

impl StandIns {
    /// A folder with what `path` holds: itself, an archive's contents, or a single source file
    /// that has one of these `endings`.
    pub fn receive(&mut self, path: &Path, endings: &[&str]) -> Result<PathBuf> {
        if path.is_dir() {
            return Ok(path.into());
        }
        if is_archive(path) {
            let folder = self.stand_in_for(path)?;
            unpack(path, &folder, Allowance::default())?;
            return Ok(folder);
        }
        let ending = path.extension().unwrap_or_default();
        if path.is_file() && endings.iter().any(|known| ending == *known) {
            let folder = self.stand_in_for(path)?;
            copy_file(path, &folder.join(path.file_name().unwrap_or_default()))?;
            return Ok(folder);
        }
        match path.metadata() {
            Ok(_) => bail!("'{}' is not a folder, a .zip or a .tar.gz", path.display()),
            Err(error) => bail!(
                "'{}' is not a folder or an archive: {error}",
                path.display()
            ),
        }
    }

    /// A new, empty folder that messages will call by the name of `original`.
    pub fn stand_in_for(&mut self, original: &Path) -> Result<PathBuf> {
        // Ctrl-C must not end us before the folder is removed.
        catch_interrupts()?;
        let folder = machine::scratch_folder()?;
        let path = folder.path().to_owned();
        let name = self.as_text(&original.to_string_lossy());
        self.stand_ins.push((folder, name));
        Ok(path)
    }

    /// Whether the path is ours, so that a user cannot name it in a command.
    pub fn is_scratch(&self, path: &Path) -> bool {
        let mut folders = self.stand_ins.iter();
        folders.any(|(folder, _)| path.starts_with(folder.path()))
    }

    /// A message as a user should read it: with their own names, and no terminal's escape codes.
    pub fn as_text(&self, message: &str) -> String {
        let mut text = message.to_owned();
        for (folder, name) in &self.stand_ins {
            text = text.replace(&*folder.path().to_string_lossy(), name);
        }
        let lines = text
            .split('\n')
            .map(|line| visible(line.as_bytes(), usize::MAX));
        lines.collect::<Vec<_>>().join("\n")
    }

    /// As [`Self::as_text`], for what must stay on one line whatever a file is called.
    pub fn as_line(&self, message: &str) -> String {
        self.as_text(message).replace('\n', "\u{fffd}")
    }

    /// As [`Self::as_text`], for an error.
    pub fn explain(&self, error: Error) -> Error {
        anyhow!(self.as_text(&format!("{error:#}")))
    }
}
