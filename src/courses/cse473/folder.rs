//! A course folder: knowing one, telling its year, and pairing it with the starter.

use super::samples::{self, Sample};
use super::{Clue, Edition, YEARS};
use crate::grade::{Found, Submission};
use crate::runner::files::mentions;
use anyhow::Result;
use std::path::{Path, PathBuf};

pub struct Folder {
    pub root: PathBuf,
    /// `None` if nothing in the folder tells.
    pub edition: Option<Edition>,
    pub samples: Vec<Sample>,
}

impl Folder {
    pub fn at(root: PathBuf) -> Result<Self> {
        let samples = samples::all(&root)?;
        Ok(Self {
            edition: recognise(&root, &samples),
            root,
            samples,
        })
    }

    /// Whether any sample has both its input and its expected output.
    pub fn has_samples(&self) -> bool {
        self.samples.iter().any(Sample::is_whole)
    }
}

/// A submission's folder, and the course's own.
pub struct Folders {
    pub submission: Submission,
    pub own: Folder,
    pub starter: Option<Folder>,
}

impl Folders {
    pub fn of(submission: Submission) -> Result<Self> {
        let read =
            |found: &Found| Folder::at(found.root.clone()).map_err(|it| submission.explain(it));
        let own = read(&submission.folder)?;
        let starter = submission.starter.as_ref().map(read).transpose()?;
        Ok(Self {
            submission,
            own,
            starter,
        })
    }

    /// The folder whose samples count: the starter, or else the submission's, if either has any.
    pub fn sampled(&self) -> Option<&Folder> {
        let mut candidates = self.starter.iter().chain([&self.own]);
        candidates.find(|folder| folder.has_samples())
    }
}

/// The course's other projects have files of the same names, but not with `mm_init` in them.
pub fn is_course_folder(folder: &Path) -> bool {
    let mut names = YEARS
        .iter()
        .flat_map(|year| [year.driver_sources, year.solution, year.handed_out])
        .flatten();
    let ours = |sample: &Sample| match sample.settings {
        Some(_) => mentions(&sample.expected, "evicted-virt-page"),
        None => mentions(&sample.input, "mm_init"),
    };
    names.any(|name| mentions(&folder.join(name), "mm_init"))
        || samples::all(folder).is_ok_and(|samples| samples.iter().any(ours))
}

/// The year with the weightiest clue. Of two with the same weight, it is the later.
fn recognise(root: &Path, samples: &[Sample]) -> Option<Edition> {
    let mut best: Option<(u8, Edition)> = None;
    for year in YEARS.iter().rev() {
        for (weight, clue) in year.clues {
            let weightier = best.is_none_or(|(most, _)| *weight > most);
            if weightier && shows(root, samples, clue) {
                best = Some((*weight, year.edition));
            }
        }
    }
    best.map(|(_, edition)| edition)
}

fn shows(root: &Path, samples: &[Sample], clue: &Clue) -> bool {
    let mut tests = samples.iter().filter(|sample| sample.settings.is_none());
    match *clue {
        Clue::Has(name) => root.join(name).exists(),
        Clue::FileSays(name, word) => mentions(&root.join(name), word),
        Clue::ExpectedSays(word) => samples.iter().any(|it| mentions(&it.expected, word)),
        Clue::TestSays(word) => tests.any(|test| mentions(&test.input, word)),
        Clue::TestBelow(name) => tests.any(|test| test.input.starts_with(root.join(name))),
        Clue::Traces => samples.iter().any(|sample| sample.settings.is_some()),
    }
}

/// Whether some year keeps samples in or below a folder of this name.
pub fn is_folder_of_samples(name: &str) -> bool {
    let mut paths = YEARS.iter().flat_map(|year| year.sample);
    paths.any(|path| path.split_once('/').is_some_and(|(top, _)| top == name))
}
