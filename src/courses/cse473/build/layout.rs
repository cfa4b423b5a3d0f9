//! Making the copy that is built, from the folder's files and the starter's.

use crate::courses::cse473::Year;
use crate::courses::cse473::expected::tidy_lines;
use crate::courses::cse473::folder::Folders;
use crate::runner::copy::{copy_file, copy_sources};
use crate::runner::files::file_name;
use crate::runner::{BuildDir, make};
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

/// The staff's driver leaves this in the comments of a program's file, which are never loaded.
pub const DRIVERS_MARK: &str = "built with the driver of the course staff";

/// Which of the staff's files take the place of the folder's own.
#[derive(Clone, Copy, PartialEq)]
pub enum Staffs {
    Nothing,
    Driver,
    DriverAndMakefile,
}

pub struct Layout<'a> {
    pub folders: &'a Folders,
    pub year: &'a Year,
}

impl Layout<'_> {
    /// The starter's file of this name.
    pub fn official(&self, name: impl AsRef<Path>) -> Option<PathBuf> {
        let path = self.folders.starter.as_ref()?.root.join(name);
        path.is_file().then_some(path)
    }

    fn official_makefile(&self) -> Option<PathBuf> {
        make::makefile(&self.folders.starter.as_ref()?.root)
    }

    /// The folder's own, or else the starter's.
    pub fn makefile(&self) -> Option<PathBuf> {
        make::makefile(&self.folders.own.root).or_else(|| self.official_makefile())
    }

    /// The course's files that the folder lacks and the starter has: each one's name and path.
    pub fn supplied(&self) -> Vec<(PathBuf, PathBuf)> {
        let listed = self.year.driver_sources.iter().chain(self.year.handed_out);
        let mut names: Vec<PathBuf> = listed.map(PathBuf::from).collect();
        names.extend(self.makefile().map(|path| file_name(&path).into()));
        names.retain(|name| !self.folders.own.root.join(name).is_file());
        let with_path = |name: PathBuf| Some((name.clone(), self.official(name)?));
        names.into_iter().filter_map(with_path).collect()
    }

    /// The sources of the driver that differ from the starter's.
    pub fn changed_driver(&self) -> Vec<&'static str> {
        let is_changed = |name: &&str| {
            let own = self.folders.own.root.join(name);
            self.official(name)
                .is_some_and(|official| differ(&own, &official))
        };
        self.year
            .driver_sources
            .iter()
            .copied()
            .filter(is_changed)
            .collect()
    }

    /// The name of the folder's Makefile, if that differs from the starter's.
    pub fn changed_makefile(&self) -> Option<String> {
        let own = make::makefile(&self.folders.own.root)?;
        differ(&own, &self.official_makefile()?).then(|| file_name(&own))
    }

    /// Makes a fresh copy to build in.
    pub fn copy(&self, build_dir: &BuildDir, staffs: Staffs) -> Result<PathBuf> {
        let copy = build_dir.fresh(BuildDir::COPY)?;
        let is_old_log =
            |name: &Path| name.starts_with("output") && file_name(name).starts_with("result-");
        copy_sources(&self.folders.own.root, &copy, &is_old_log)?;
        for (name, path) in self.supplied() {
            copy_file(&path, &copy.join(name))?;
        }
        if staffs == Staffs::Nothing {
            return Ok(copy);
        }
        for name in self.year.driver_sources {
            if let Some(path) = self.official(name) {
                copy_file(&path, &copy.join(name))?;
            }
        }
        let driver = File::options()
            .append(true)
            .open(copy.join(self.year.driver_sources[0]));
        let marked = driver
            .and_then(|mut it| writeln!(it, "\n\n__asm__(\".ident \\\"{DRIVERS_MARK}\\\"\");"));
        marked.context("cannot copy the course's driver")?;
        if let Some(official) = self
            .official_makefile()
            .filter(|_| staffs == Staffs::DriverAndMakefile)
        {
            // The folder's may have a name that make prefers.
            while let Some(own) = make::makefile(&copy) {
                fs::remove_file(own)?;
            }
            copy_file(&official, &copy.join(file_name(&official)))?;
        }
        Ok(copy)
    }
}

/// A file that is missing differs from nothing.
fn differ(own: &Path, official: &Path) -> bool {
    own.is_file() && tidy_lines(own).ok() != tidy_lines(official).ok()
}
