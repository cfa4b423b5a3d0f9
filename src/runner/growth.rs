//! The files that a solution's runs write to, such as a debug log that each run adds to.

use super::BuildDir;
use std::collections::HashMap;
use std::fs::File;
use std::path::PathBuf;

/// How large a solution's files were before its first run.
pub struct Growth<'a> {
    build_dir: &'a BuildDir,
    at_first: HashMap<PathBuf, u64>,
    /// No limit on a file's size may be below this, or a run could not add to that file.
    pub largest: u64,
}

impl<'a> Growth<'a> {
    pub fn new(build_dir: &'a BuildDir) -> Self {
        let at_first: HashMap<PathBuf, u64> = build_dir.solutions_files().collect();
        Self {
            build_dir,
            largest: at_first.values().copied().max().unwrap_or(0),
            at_first,
        }
    }

    /// A file that has reached this limit.
    pub fn full_file(&self, limit: u64) -> Option<PathBuf> {
        let mut files = self.build_dir.solutions_files();
        files.find_map(|(path, size)| (size >= limit).then_some(path))
    }

    /// Cuts off what the runs have added to each file. No run may be going on.
    pub fn undo(&self) {
        for (path, size) in self.build_dir.solutions_files() {
            let at_first = self.at_first.get(&path).copied().unwrap_or(0);
            if size > at_first {
                // If we cannot write to it, no run can.
                let _ = File::options()
                    .write(true)
                    .open(path)
                    .and_then(|file| file.set_len(at_first));
            }
        }
    }
}
