//! What a memsim folder holds: a solution in one of three languages, and perhaps samples.

use super::format::POLICIES;
use crate::engine::Kind;
use crate::grade::{Case, MAX_LINES};
use crate::runner::files::file_name;
use crate::sim::Setup;
use crate::trace::{DEFAULT_PAGE_SIZE, Format, Lines, Reader, Trace};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// Samples lie beside the sources, or in a folder or two such as `traces/simple`.
const SAMPLE_DEPTH: usize = 3;
/// No sample has more, and a solution's table for more could fill the memory.
const MAX_SAMPLE_FRAMES: u32 = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Python,
    Java,
}

impl Language {
    const ALL: [Self; 3] = [Self::C, Self::Python, Self::Java];

    pub fn name(self) -> &'static str {
        match self {
            Self::C => "C",
            Self::Python => "Python",
            Self::Java => "Java",
        }
    }

    pub const fn main_file(self) -> &'static str {
        match self {
            Self::C => "memsim.c",
            Self::Python => "memsim.py",
            Self::Java => "Memsim.java",
        }
    }

    /// The skeleton's files that a student need not change, and so may not hand in.
    pub fn handed_out(self) -> &'static [&'static str] {
        match self {
            Self::C => &[],
            Self::Python => &["memsim.py", "mmu.py"],
            Self::Java => &["Memsim.java", "MMU.java"],
        }
    }

    /// The languages of which the folder has a solution.
    pub fn all_in(folder: &Path) -> Vec<Self> {
        let is_there = |language: &Self| {
            let policy_file = match language {
                Self::C => None,
                Self::Python => Some("lrummu.py"),
                Self::Java => Some("LruMMU.java"),
            };
            let mut names = policy_file.into_iter().chain([language.main_file()]);
            names.any(|name| folder.join(name).is_file())
        };
        Self::ALL.into_iter().filter(is_there).collect()
    }

    /// The language whose main file this is.
    pub fn of_file(path: &Path) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        all.find(|language| path.is_file() && path.ends_with(language.main_file()))
    }
}

/// A sample is known by its expected file's name, `TRACE-Nframes-POLICY`. That file is not read:
/// samples are judged by the rules.
fn sample_names(folder: &Path) -> Vec<(PathBuf, u32, Kind)> {
    let walk = WalkDir::new(folder)
        .max_depth(SAMPLE_DEPTH)
        .sort_by_file_name();
    let files: Vec<PathBuf> = walk
        .into_iter()
        .flatten()
        .map(|it| it.into_path())
        .collect();
    let mut named: Vec<_> = files
        .iter()
        .filter_map(|it| sample_name(it, &files))
        .collect();
    named.sort_by_key(|(trace, frames, policy)| (file_name(trace), *frames, policy.name()));
    named.dedup_by_key(|(trace, frames, policy)| (file_name(trace), *frames, *policy));
    named
}

pub fn has_samples(folder: &Path) -> bool {
    !sample_names(folder).is_empty()
}

pub fn samples(folder: &Path) -> Vec<Case> {
    let read = |(path, frames, policy): (PathBuf, u32, Kind)| {
        let lines = Lines::open(&path).ok()?;
        let mut reader = Reader::new(lines, Some(Format::Memsim), DEFAULT_PAGE_SIZE);
        let trace = Trace::read(&mut reader, MAX_LINES).ok()?;
        let setup = Setup::new(policy, frames);
        (trace.len() > 0).then(|| Case::sample(setup, trace.entries.iter()))
    };
    sample_names(folder).into_iter().filter_map(read).collect()
}

/// The trace, the frames and the policy that an expected file is for.
fn sample_name(expected: &Path, files: &[PathBuf]) -> Option<(PathBuf, u32, Kind)> {
    let name = file_name(expected);
    let (start, policy) = name.trim_end_matches(".ans").rsplit_once("frames-")?;
    let (trace, frames) = start.rsplit_once('-')?;
    let policy = POLICIES.into_iter().find(|kind| kind.name() == policy)?;
    let frames = frames
        .parse()
        .ok()
        .filter(|it| (1..=MAX_SAMPLE_FRAMES).contains(it))?;
    let beside = expected.with_file_name(trace);
    let anywhere = files.iter().filter(|path| path.ends_with(trace));
    let path = [&beside]
        .into_iter()
        .chain(anywhere)
        .find(|path| path.is_file())?;
    Some((path.clone(), frames, policy))
}
