//! The lab's own tests, and the exam. Every table is printed after every access, so all are small.

use super::input::{Line, next_line};
use super::state::MAX_COUNT;
use crate::engine::{Access, Kind};
use crate::grade::Case;
use crate::runner::files::entries;
use crate::sim::Setup;
use crate::trace::generate::Random;
use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Lines};
use std::path::{Path, PathBuf};

/// Pages, frames and accesses. The short runs make a failure quick to shrink. The later ones go
/// past a table of a small, fixed size, and past a round number that stands for "later than any
/// time".
const RUNS: [(u64, u32, usize); 14] = [
    (1, 1, 8),
    (2, 1, 12),
    (2, 2, 12),
    (3, 2, 16),
    (4, 3, 24),
    (4, 4, 24),
    (3, 5, 24),
    (6, 4, 40),
    (8, 2, 60),
    (6, 4, 300),
    (12, 5, 300),
    (20, 13, 300),
    (110, 70, 400),
    (6, 4, 1500),
];
const THOROUGH: (u64, u32, usize) = (6, 4, 20_000);
const WRITES: f64 = 0.3;
/// A sample whose right output has more lines might pass the limit on what a run may write.
const MAX_SAMPLE_LINES: u64 = 200_000;

fn setup(pages: u64, frames: u32) -> Setup {
    Setup {
        pages,
        ..Setup::new(Kind::Lru, frames)
    }
}

pub fn cases(seed: u64, thorough: bool) -> Vec<Case> {
    let mut random = Random(seed);
    let mut accesses = |pages: u64, len: usize| -> Vec<Entry> {
        let entry = |_| {
            let address = random.below(pages * DEFAULT_PAGE_SIZE);
            let access = random.entry(0, WRITES).touch.access;
            Entry::at(address, DEFAULT_PAGE_SIZE, access)
        };
        (0..len).map(entry).collect()
    };
    let mut cases = Vec::new();
    for (pages, frames, len) in RUNS.into_iter().chain(thorough.then_some(THOROUGH)) {
        cases.push(Case::new(setup(pages, frames), accesses(pages, len)));
    }
    // The first and the last byte of the process, and then one that must end the run.
    for (pages, frames, beyond) in [(4, 2, 0), (2, 4, 0), (4, 4, 100_000)] {
        let end = pages * DEFAULT_PAGE_SIZE;
        let read = |address| Entry::at(address, DEFAULT_PAGE_SIZE, Access::Read);
        cases.push(Case::new(
            setup(pages, frames),
            [0, end - 1, end + beyond, 0].map(read).into(),
        ));
    }
    cases
}

/// The scripts of the lab's tests.
pub fn scripts(folder: &Path) -> Vec<PathBuf> {
    let mut scripts = entries(&folder.join("tests"));
    scripts.retain(|path| path.is_file() && path.extension().is_some_and(|it| it == "sh"));
    scripts
}

pub fn has_samples(folder: &Path) -> bool {
    scripts(folder)
        .iter()
        .any(|it| sample(folder, it).is_some())
}

/// The test of a script such as `./vmsim 4 3 < tests/trace01`, which is read and not run. Its
/// expected file is not read either, as samples are judged by the rules.
pub fn sample(folder: &Path, script: &Path) -> Option<Case> {
    let mut lines = Lines::open(script).ok()?;
    let (setup, trace) = loop {
        let line = String::from_utf8_lossy(lines.next().ok()??.1).replace('<', " < ");
        let words = shlex::split(&line).unwrap_or_default();
        if let [program, pages, frames, from, trace, ..] = &words[..]
            && program.ends_with("vmsim")
            && from == "<"
        {
            let count = |text: &str| text.parse().ok().filter(|it| (1..=MAX_COUNT).contains(it));
            break (
                setup(count(pages)?.into(), count(frames)?),
                folder.join(trace),
            );
        }
    };
    let most = MAX_SAMPLE_LINES / (setup.pages + u64::from(setup.frames) + 5);
    let mut lines = Lines::open(Some(&trace).filter(|it| it.is_file())?).ok()?;
    let mut accesses = Vec::new();
    loop {
        match next_line(&mut lines, MAX_COUNT) {
            Ok(Some(Line::Access {
                entry,
                names_process: false,
            })) if (accesses.len() as u64) < most => accesses.push(entry),
            Ok(Some(Line::Unreadable(_))) => {}
            Ok(None) => return Some(Case::sample(setup, accesses)),
            Ok(Some(Line::Access { .. })) | Err(_) => return None,
        }
    }
}
