//! Copying someone's folder to where it can be built.

use super::link::is_our_library;
use super::{interrupted, is_program, machine};
use anyhow::{Context, Result, anyhow, ensure};
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Component, Path, PathBuf};
use walkdir::WalkDir;

/// The endings of what a build makes. A stale one could pass for the result of today's sources.
const PRODUCTS: [&str; 8] = ["o", "a", "so", "d", "gch", "exe", "class", "pyc"];
/// Folders of tools that no build reads, and that can be huge.
const CLUTTER: [&str; 8] = [
    ".git", ".hg", ".svn", ".cache", ".idea", ".venv", ".vscode", "__MACOSX",
];

/// Counts entries and bytes, and refuses too many.
pub struct Allowance {
    /// What the limits are for.
    what: &'static str,
    most_entries: usize,
    pub most_bytes: u64,
    entries: usize,
    bytes: u64,
}

impl Default for Allowance {
    fn default() -> Self {
        Self {
            what: "a submission",
            most_entries: 50_000,
            most_bytes: 512 << 20,
            entries: 0,
            bytes: 0,
        }
    }
}

impl Allowance {
    pub fn for_class() -> Self {
        Self {
            what: "a class's zip",
            most_entries: 500_000,
            most_bytes: 16 << 30,
            ..Self::default()
        }
    }

    /// Counts one more file, folder or link, of this size.
    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        ensure!(!interrupted(), "interrupted");
        self.entries += 1;
        self.bytes = self.bytes.saturating_add(bytes);
        ensure!(
            self.entries <= self.most_entries,
            "it has over {} files and folders, the limit for {}",
            self.most_entries,
            self.what
        );
        self.ensure_room_for(self.bytes)
    }

    pub fn ensure_room_for(&self, bytes: u64) -> Result<()> {
        ensure!(
            bytes <= self.most_bytes,
            "it holds over {} MiB, the limit for {}",
            self.most_bytes >> 20,
            self.what
        );
        Ok(())
    }
}

/// Copies all but programs, objects and the files that `unwanted` picks by their path below `from`.
///
/// The copy is writable, whatever the original is, and none of its links leads out of it. A link
/// within the folder stays a link. One to somewhere else is replaced by a copy of what it leads to.
pub fn copy_sources(from: &Path, to: &Path, unwanted: &dyn Fn(&Path) -> bool) -> Result<()> {
    let real = from.canonicalize().with_context(|| cannot_copy(from))?;
    let mut copier = Copier {
        to,
        unwanted,
        allowance: Allowance::default(),
        trees: Vec::new(),
    };
    let copied = copier.copy_tree(&real, Path::new(""));
    copied.with_context(|| format!("cannot make a copy of '{}'", from.display()))
}

struct Copier<'a> {
    to: &'a Path,
    unwanted: &'a dyn Fn(&Path) -> bool,
    allowance: Allowance,
    /// Each folder that is copied whole: its real path, and its name in the copy.
    trees: Vec<(PathBuf, PathBuf)>,
}

impl Copier<'_> {
    fn copy_tree(&mut self, tree: &Path, place: &Path) -> Result<()> {
        self.trees.push((tree.into(), place.into()));
        let to = self.to;
        // The temporary folder, and so the copy itself, may lie inside the original.
        let wanted = |entry: &walkdir::DirEntry| {
            let clutter = CLUTTER.iter().any(|name| entry.file_name() == *name);
            entry.depth() == 0 || !(clutter || entry.path() == to)
        };
        let walk = WalkDir::new(tree).sort_by_file_name();
        for entry in walk.into_iter().filter_entry(wanted) {
            let entry = match entry {
                Ok(entry) => entry,
                // A build could not read such a folder either.
                Err(error) if error.depth() > 0 => continue,
                Err(error) => return Err(error).with_context(|| cannot_copy(tree)),
            };
            let name = place.join(entry.path().strip_prefix(tree)?);
            if entry.file_type().is_dir() {
                self.allowance.spend(0)?;
                fs::create_dir_all(to.join(name)).map_err(|error| failure(entry.path(), error))?;
            } else if entry.file_type().is_symlink() {
                self.copy_link(entry.path(), &name)?;
            } else {
                self.copy_if_source(entry.path(), &name)?;
            }
        }
        Ok(())
    }

    fn copy_if_source(&mut self, path: &Path, name: &Path) -> Result<()> {
        let ending = name.extension().unwrap_or_default();
        let product = PRODUCTS.iter().any(|known| ending == *known) || is_program(path);
        // Ours is no stale product, and whether the build links it must be seen.
        let is_stale = product && !is_our_library(path);
        if !path.is_file() || is_stale || (self.unwanted)(name) {
            return self.allowance.spend(0);
        }
        let about = path.metadata().with_context(|| cannot_copy(path))?;
        self.allowance.spend(about.len())?;
        copy_file(path, &self.to.join(name))
    }

    fn copy_link(&mut self, link: &Path, name: &Path) -> Result<()> {
        let Ok(target) = link.canonicalize() else {
            // It may name a file that the build will make. That is safe if it leads only downward.
            let text = fs::read_link(link).with_context(|| cannot_copy(link))?;
            let downward = |part| matches!(part, Component::Normal(_) | Component::CurDir);
            if text.components().all(downward) {
                self.make_link(link, name, &text)?;
            }
            return Ok(());
        };
        if let Some(twin) = self.name_in_copy(&target) {
            let up_to_the_top = name.components().skip(1).map(|_| Component::ParentDir);
            let way = Path::new(".").join(PathBuf::from_iter(up_to_the_top));
            return self.make_link(link, name, &way.join(twin));
        }
        if !target.is_dir() {
            return self.copy_if_source(&target, name);
        }
        // A link to a folder above would bring in everything around the submission.
        if self.trees[0].0.starts_with(&target) || self.to.starts_with(&target) {
            return Ok(());
        }
        self.copy_tree(&target, name)
    }

    /// Where a real path ends up, if it is in a folder that is copied.
    fn name_in_copy(&self, path: &Path) -> Option<PathBuf> {
        self.trees.iter().find_map(|(tree, place)| {
            let below = path.strip_prefix(tree).ok()?;
            Some(place.components().chain(below.components()).collect())
        })
    }

    fn make_link(&mut self, link: &Path, name: &Path, text: &Path) -> Result<()> {
        self.allowance.spend(0)?;
        symlink(text, self.to.join(name)).map_err(|error| failure(link, error))
    }
}

/// Copies one file, in place of any that is there. It keeps its date, which make goes by.
pub fn copy_file(from: &Path, to: &Path) -> Result<()> {
    let copy = || {
        let mut original = File::open(from)?;
        let about = original.metadata()?;
        to.parent().map_or(Ok(()), fs::create_dir_all)?;
        if to.symlink_metadata().is_ok() {
            fs::remove_file(to)?;
        }
        let mut copy = File::create_new(to)?;
        io::copy(&mut original, &mut copy)?;
        let mode = about.permissions().mode() & 0o777 | 0o600;
        copy.set_permissions(Permissions::from_mode(mode))?;
        copy.set_modified(about.modified()?)
    };
    copy().map_err(|error| failure(from, error))
}

/// Copies a program to where `--keep` says. It may replace another program, or an empty file.
pub fn keep_program(program: &Path, destination: &Path) -> Result<()> {
    let name = destination.display();
    if let Ok(about) = destination.metadata() {
        ensure!(
            is_program(destination) || (about.is_file() && about.len() == 0),
            "--keep: {name} exists and is not a program, so it was left alone"
        );
        // A program that is still running cannot be overwritten, but it can be removed.
        fs::remove_file(destination).with_context(|| format!("--keep: cannot replace {name}"))?;
    }
    let copied = fs::copy(program, destination).map(drop);
    copied.with_context(|| format!("--keep: cannot write {name}"))
}

/// Whether writing failed for lack of room.
pub fn is_full(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded
    )
}

fn failure(path: &Path, error: io::Error) -> anyhow::Error {
    if is_full(&error) {
        return anyhow!(machine::bad_temporary_folder("has no room left"));
    }
    anyhow!(error).context(cannot_copy(path))
}

fn cannot_copy(path: &Path) -> String {
    format!("cannot copy {}", path.display())
}
