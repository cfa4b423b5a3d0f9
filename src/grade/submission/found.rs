//! Finding the one course folder in what a user names, and unpacking what is packed.

use super::advice;
use crate::courses::cse473::YEARS;
use crate::courses::cse473::build::loose;
use crate::courses::cse473::folder::{Folder, is_course_folder};
use crate::courses::memsim::folder::is_memsim_folder;
use crate::runner::StandIns;
use crate::runner::copy::{copy_file, copy_sources};
use crate::runner::files::{entries, file_name, search};
use crate::runner::unpack::archive_stem;
use anyhow::{Context, Error, Result, anyhow, bail};
use std::ops::Deref;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// An archive with one of these in its name may hold samples.
const SAMPLE_WORDS: [&str; 4] = ["test", "sample", "input", "output"];

/// A course folder, which may lie in a scratch folder that lasts as long as this does.
pub struct Found {
    pub folder: Folder,
    /// The folder above it, if that was handed in too.
    pub above: Option<PathBuf>,
    pub stand_ins: StandIns,
    /// Why samples that seem to be in an archive could not be had.
    pub packed_samples: Option<String>,
}

impl Deref for Found {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.folder
    }
}

impl Found {
    /// `path` is a folder, an archive or a C file. With a `starter`, a few sources are enough.
    pub fn open(path: &Path, starter: Option<&Folder>) -> Result<Self> {
        let mut stand_ins = StandIns::default();
        let located = locate(&mut stand_ins, path, starter.is_some());
        let (top, root) = located.map_err(|error| stand_ins.explain(error))?;
        let mut found = Self {
            above: root.parent().filter(|_| root != top).map(Path::to_owned),
            folder: Folder::at(root).map_err(|error| stand_ins.explain(error))?,
            stand_ins,
            packed_samples: None,
        };
        if found.sampled(starter).is_none()
            && let Err(error) = found.unpack_samples()
        {
            // A bad archive leaves the solution to be graded, but a full disk or Ctrl-C must not.
            crate::runner::ensure_fit_to_go_on()?;
            found.packed_samples = Some(found.stand_ins.explain(error).to_string());
        }
        Ok(found)
    }

    /// Where it is, for people to read.
    pub fn place(&self) -> String {
        let place = self.stand_ins.as_text(&self.root.to_string_lossy());
        place.replace('\n', "\u{fffd}")
    }

    /// A message with the user's own names for this folder and for the starter.
    pub fn as_text(&self, starter: Option<&Self>, message: &str) -> String {
        let text = self.stand_ins.as_text(message);
        match starter {
            Some(starter) => starter.stand_ins.as_text(&text),
            None => text,
        }
    }

    /// Why there is nothing to run.
    pub fn no_samples(&self) -> Error {
        match &self.packed_samples {
            _ if is_memsim_folder(&self.root) => anyhow!(
                "'{}' is a memsim folder, not one of CSE 473; 'pagelab grade' judges it, and \
                 'pagelab memsim' prints the right output",
                self.place()
            ),
            Some(why) => anyhow!(why.clone()),
            None => anyhow!(
                "found no traces or test programs with expected output in '{}' or below it; a CSE \
                 473 folder has TestInputs, TestFiles, sample_input or test-code1.c, and --course \
                 can name another folder that does",
                self.place()
            ),
        }
    }

    /// Goes on in a copy of the folder, in which its archives of samples are unpacked.
    fn unpack_samples(&mut self) -> Result<()> {
        let mut archives = entries(&self.root);
        archives.retain(|path| path.is_file() && is_named_for_samples(path));
        if let Some(other) = archives.iter().find(|path| is_other_archive(path)) {
            let name = other.display();
            bail!("'{name}' is not a .zip or a .tar.gz; unpack that archive first");
        }
        archives.retain(|path| archive_stem(path).is_some());
        if archives.is_empty() {
            return Ok(());
        }
        let copy = self.stand_ins.stand_in_for(&self.folder.root)?;
        copy_sources(&self.root, &copy, &|_| false)?;
        for archive in archives {
            let unpacked = self.stand_ins.receive(&archive, &[])?;
            // `sample_output.zip` may hold that folder, or only what belongs in it.
            let stem = archive_stem(&archive).unwrap_or_default();
            if is_folder_of_samples(&stem) && !unpacked.join(&stem).exists() {
                add_missing_files(&unpacked, &copy.join(stem))?;
            } else {
                add_missing_files(&unpacked, &copy)?;
            }
        }
        self.folder = Folder::at(copy)?;
        Ok(())
    }
}

/// The top of what `path` holds, and the course folder in it. If there is none, both are the top.
fn locate(stand_ins: &mut StandIns, path: &Path, has_starter: bool) -> Result<(PathBuf, PathBuf)> {
    let mut start = stand_ins.receive(path, &["c"])?;
    let mut roots = candidates(&start, has_starter)?;
    // A course's web site may put each student's archive in a folder, or in another archive.
    if roots.is_empty()
        && let [only] = &archives_in(&start)[..]
    {
        start = stand_ins.receive(only, &[])?;
        roots = candidates(&start, has_starter)?;
    }
    if roots.len() > 1 {
        bail!(advice::for_class(
            stand_ins,
            &start,
            "course folders",
            &roots
        ));
    }
    if let Some(root) = roots.pop() {
        return Ok((start, root));
    }
    if let Some(advice) = advice::for_other_course(&start)? {
        bail!(advice);
    }
    let mut archives = archives_in(&start);
    archives.retain(|path| !is_named_for_samples(path));
    if archives.len() > 1 {
        bail!(advice::for_class(stand_ins, &start, "archives", &archives));
    }
    Ok((start.clone(), start))
}

fn candidates(start: &Path, has_starter: bool) -> Result<Vec<PathBuf>> {
    let mut roots = search(start, is_course_folder)?;
    if roots.is_empty() {
        roots = search(start, is_memsim_folder)?;
    }
    if roots.is_empty() && has_starter {
        return search(start, |folder| !loose::pagers_in(folder).is_empty());
    }
    Ok(roots)
}

/// The archives in a folder and in the folders just below it, unless there are sources beside them.
fn archives_in(folder: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(folder).max_depth(2).sort_by_file_name();
    let mut files: Vec<PathBuf> = walk
        .into_iter()
        .flatten()
        .map(|it| it.into_path())
        .collect();
    files.retain(|path| path.is_file() && !file_name(path).starts_with('.'));
    let is_source = |path: &PathBuf| {
        let ending = path.extension().unwrap_or_default();
        ["c", "py", "java"].iter().any(|known| ending == *known)
    };
    if files.iter().any(is_source) {
        return Vec::new();
    }
    files.retain(|path| archive_stem(path).is_some());
    files
}

fn is_named_for_samples(path: &Path) -> bool {
    let name = file_name(path).to_lowercase();
    let says = |word: &&str| {
        // "latest" is not about tests.
        let mut words = name.split(|letter: char| !letter.is_ascii_alphabetic());
        words.any(|it| it.starts_with(word))
    };
    !name.starts_with('.') && SAMPLE_WORDS.iter().any(says)
}

fn is_other_archive(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ["7z", "rar", "xz", "bz2"]
        .iter()
        .any(|known| ending == *known)
}

/// Whether some year keeps samples in or below a folder of this name.
fn is_folder_of_samples(name: &str) -> bool {
    let mut paths = YEARS.iter().flat_map(|year| year.sample);
    paths.any(|path| path.split_once('/').is_some_and(|(top, _)| top == name))
}

fn add_missing_files(from: &Path, to: &Path) -> Result<()> {
    for entry in WalkDir::new(from) {
        let entry = entry.context("cannot read the unpacked samples")?;
        let place = to.join(entry.path().strip_prefix(from)?);
        if entry.path().is_file() && !place.exists() {
            copy_file(entry.path(), &place)?;
        }
    }
    Ok(())
}
