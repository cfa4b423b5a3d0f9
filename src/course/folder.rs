//! Finding a course folder in a repository, and telling its year.

use super::Edition;
use super::samples::{self, CASE_LIST, Sample};
use crate::trace::Lines;
use anyhow::{Result, anyhow, bail, ensure};
use std::path::{Path, PathBuf};

/// How far below the given folder the search goes, and how many folders it looks into.
const MAX_DEPTH: usize = 8;
const MAX_FOLDERS: usize = 50_000;

/// The course's other projects have files of some of these names, but only this one has `mm_init` in them.
const MARKED_SOURCES: [&str; 7] = [
    "473_mm.c",
    "473_mm.h",
    "project3.c",
    "main.c",
    "interface.c",
    "interface.h",
    "libmemmanager/api.h",
];

/// An archive's ending, and the command that unpacks it.
const ARCHIVES: [(&str, &str); 5] = [
    (".tar.gz", "tar -xf"),
    (".tgz", "tar -xf"),
    (".tar", "tar -xf"),
    (".zip", "unzip"),
    (".7z", "7z x"),
];

pub struct Folder {
    pub root: PathBuf,
    /// `None` if nothing in the folder tells.
    pub edition: Option<Edition>,
    pub samples: Vec<Sample>,
}

impl Folder {
    /// The one course folder at or below `start`.
    pub fn find(start: &Path) -> Result<Self> {
        ensure!(start.is_dir(), "'{}' is not a folder", start.display());
        let root = match &search(start)?[..] {
            [] => start.to_owned(),
            [only] => only.clone(),
            several => {
                let list: String = several
                    .iter()
                    .map(|path| format!("\n  {}", quoted(path)))
                    .collect();
                bail!(
                    "'{}' holds {} course folders; name the one that you mean:{list}",
                    start.display(),
                    several.len()
                )
            }
        };
        let samples = samples::all(&root)?;
        Ok(Self {
            edition: recognise(&root, &samples),
            root,
            samples,
        })
    }

    /// This folder if it has samples to run, or else the starter if that has.
    pub fn samples_or<'a>(&'a self, starter: Option<&'a Self>) -> Option<&'a Self> {
        let runnable = |sample: &Sample| sample.input.is_file() && sample.expected.is_file();
        [self]
            .into_iter()
            .chain(starter)
            .find(|folder| folder.samples.iter().any(runnable))
    }

    /// What to do, if the samples seem to be in an archive.
    pub fn packed_samples(&self) -> Option<String> {
        let commands = entries(&self.root).into_iter().filter_map(|path| {
            let name = file_name(&path).to_lowercase();
            let (_, command) = ARCHIVES.iter().find(|(ending, _)| name.ends_with(ending))?;
            let likely = ["test", "sample", "input", "output"]
                .iter()
                .any(|word| name.contains(word));
            likely.then(|| format!(" && {command} {}", quoted(Path::new(&file_name(&path)))))
        });
        let commands: String = commands.collect();
        (!commands.is_empty()).then(|| {
            format!(
                "the samples are still in an archive; unpack it first: cd {}{commands}",
                quoted(&self.root)
            )
        })
    }

    /// Why there is nothing to run.
    pub fn no_samples(&self) -> anyhow::Error {
        anyhow!(self.packed_samples().unwrap_or_else(|| format!(
            "found no traces or test programs with expected output in '{}' or below it; a CSE 473 folder has \
             TestInputs, TestFiles, sample_input or test-code1.c, and --course can name another folder that does",
            self.root.display()
        )))
    }
}

fn search(start: &Path) -> Result<Vec<PathBuf>> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![(start.to_owned(), 0)], 0);
    while let Some((folder, depth)) = pending.pop() {
        seen += 1;
        ensure!(
            seen <= MAX_FOLDERS,
            "'{}' has over {MAX_FOLDERS} folders; name one further down",
            start.display()
        );
        if is_course_folder(&folder) {
            found.push(folder);
        } else if depth < MAX_DEPTH {
            let wanted = |path: &PathBuf| {
                path.is_dir()
                    && !path.is_symlink()
                    && !file_name(path).starts_with('.')
                    && !path.ends_with("__MACOSX")
            };
            pending.extend(
                entries(&folder)
                    .into_iter()
                    .filter(wanted)
                    .rev()
                    .map(|path| (path, depth + 1)),
            );
        }
    }
    Ok(found)
}

fn is_course_folder(folder: &Path) -> bool {
    let ours = |sample: &Sample| match sample.settings {
        Some(_) => mentions(&sample.expected, "evicted-virt-page"),
        None => mentions(&sample.input, "mm_init"),
    };
    MARKED_SOURCES
        .iter()
        .any(|name| mentions(&folder.join(name), "mm_init"))
        || samples::all(folder).is_ok_and(|samples| samples.iter().any(ours))
}

fn recognise(root: &Path, samples: &[Sample]) -> Option<Edition> {
    let has = |name: &str| root.join(name).exists();
    let program = samples.iter().find(|sample| sample.settings.is_none());
    let mut logs = samples
        .iter()
        .map(|sample| sample.expected.clone())
        .chain([root.join("project3.c")]);
    Some(match program {
        _ if has("libmemmanager") => Edition::Y2025,
        _ if has("sample_input")
            || has("sample_output")
            || (has("interface.h") && !has("473_mm.c")) =>
        {
            Edition::Y2022
        }
        _ if has(CASE_LIST) => Edition::Y2016,
        Some(test) if !has("project3.c") && mentions(&test.input, "mm_nsigsegvs") => Edition::Y2016,
        Some(test) if !has("project3.c") && test.input.starts_with(root.join("tests")) => {
            Edition::Y2013
        }
        Some(_) if !has("project3.c") => Edition::Y2014,
        _ if logs.any(|log| mentions(&log, "Cause\t") || mentions(&log, "Cause\\t")) => {
            Edition::Y2019
        }
        _ if has("project3.c") || !samples.is_empty() => Edition::Y2020,
        _ if mentions(&root.join("473_mm.c"), "mm_logger") => Edition::Y2020,
        _ if mentions(&root.join("473_mm.c"), "mm_nsigsegvs") => Edition::Y2016,
        _ if mentions(&root.join("473_mm.c"), "mm_report_npage_faults") => Edition::Y2014,
        _ => return None,
    })
}

/// Whether the word is in the first few thousand lines of an ordinary file.
fn mentions(path: &Path, word: &str) -> bool {
    let Some(mut lines) = path.is_file().then(|| Lines::open(path).ok()).flatten() else {
        return false;
    };
    while let Ok(Some((..5000, line))) = lines.next() {
        if memchr::memmem::find(line, word.as_bytes()).is_some() {
            return true;
        }
    }
    false
}

/// What a folder holds, with `input2` before `input10`. One that cannot be read holds nothing.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort_by_cached_key(|path| {
        let name = file_name(path);
        let parts = name
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        parts
            .map(|part| (part.len(), part.to_vec()))
            .collect::<Vec<_>>()
    });
    paths
}

pub fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// A path as one word of a shell command.
pub fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    let plain = text
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"/._-+".contains(&byte));
    if plain {
        text
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
