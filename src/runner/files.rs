//! Looking at the files in a folder, and searching the folders below it.

use crate::trace::Lines;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// How far below the given folder a search goes, and how many folders it looks into.
const MAX_DEPTH: usize = 8;
const MAX_FOLDERS: usize = 50_000;

/// A source that is about something says so long before this line, and a log in its heading.
const LINES_SEARCHED: usize = 5000;

/// A build can write no larger file.
const MAX_PROGRAM: u64 = 256 << 20;

/// Whether the word is in the first few thousand lines of an ordinary file.
pub fn mentions(path: &Path, word: &str) -> bool {
    if !path.is_file() {
        return false;
    }
    let Ok(mut lines) = Lines::open(path) else {
        return false;
    };
    for _ in 0..LINES_SEARCHED {
        let Ok(Some((_, line))) = lines.next() else {
            break;
        };
        if memchr::memmem::find(line, word.as_bytes()).is_some() {
            return true;
        }
    }
    false
}

/// All of an ordinary file, or nothing if it cannot be read or is far too large for a program.
pub fn bytes_of(path: &Path) -> Vec<u8> {
    let is_fit = path
        .metadata()
        .is_ok_and(|it| it.is_file() && it.len() <= MAX_PROGRAM);
    is_fit
        .then(|| std::fs::read(path).ok())
        .flatten()
        .unwrap_or_default()
}

/// Whether the text is anywhere in a program or a library.
pub fn holds(path: &Path, text: &str) -> bool {
    memchr::memmem::find(&bytes_of(path), text.as_bytes()).is_some()
}

/// What a folder holds, with `input2` before `input10`. One that cannot be read holds nothing.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let Ok(listing) = folder.read_dir() else {
        return Vec::new();
    };
    let mut paths: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
    paths.sort_by_cached_key(|path| natural_order(path));
    paths
}

/// A key that sorts a name letter by letter, but takes a run of digits as one number.
pub fn natural_order(path: &Path) -> Vec<(usize, Vec<u8>)> {
    let name = file_name(path);
    let parts = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
    parts.map(|part| (part.len(), part.to_vec())).collect()
}

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// Whether it is named as a source in one of the courses' languages is.
pub fn is_source(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ["c", "py", "java"]
        .iter()
        .any(|known| ending.eq_ignore_ascii_case(known))
}

/// A path as one word of a shell command.
pub fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    // Only a zero byte cannot be quoted, and no path has one.
    shlex::try_quote(&text).unwrap_or_default().into_owned()
}

/// The folder and all that is below it, in the order of their names.
pub fn paths_below(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let walk = WalkDir::new(folder).sort_by_file_name().into_iter();
    walk.flatten().map(DirEntry::into_path)
}

/// The folders at or below `start` that are `wanted`. The search does not go on inside those.
pub fn search(start: &Path, wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let worth_a_look = |entry: &DirEntry| {
        let name = file_name(entry.path());
        let hidden = name.starts_with('.') || name == "__MACOSX";
        entry.depth() == 0 || (entry.file_type().is_dir() && !hidden)
    };
    if wanted(start) {
        return Ok(vec![start.into()]);
    }
    let walk = WalkDir::new(start).min_depth(1).max_depth(MAX_DEPTH);
    let mut walk = walk.into_iter().filter_entry(worth_a_look);
    let (mut found, mut seen) = (Vec::new(), 0);
    while let Some(entry) = walk.next() {
        // A folder that cannot be read holds nothing.
        let Ok(entry) = entry else { continue };
        seen += 1;
        ensure!(
            seen <= MAX_FOLDERS,
            "'{}' has over {MAX_FOLDERS} folders; name one further down",
            start.display()
        );
        if wanted(entry.path()) {
            found.push(entry.into_path());
            walk.skip_current_dir();
        }
    }
    let order = |path: &PathBuf| Vec::from_iter(path.iter().map(Path::new).map(natural_order));
    found.sort_by_cached_key(order);
    Ok(found)
}
