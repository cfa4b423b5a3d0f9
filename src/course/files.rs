//! Looking at the files in a folder.

use crate::trace::Lines;
use std::path::{Path, PathBuf};

/// A source that is about something says so long before this line, and a log in its heading.
const LINES_SEARCHED: usize = 5000;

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

/// A path as one word of a shell command.
pub fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    // Only a zero byte cannot be quoted, and no path has one.
    shlex::try_quote(&text).unwrap_or_default().into_owned()
}
