//! Finding, among the student's own files, a line of the copy that was built.

use crate::grade::observe::source::line_of;
use crate::grade::verdict::LineRecord;
use crate::runner::files::{file_name, is_source};
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// The file at or below `place` that has this line. The copy may have had another name, so a quoted
/// line is known by its text, and then by the name and by the nearness to the top.
pub fn original(place: &Path, line: &LineRecord) -> Option<PathBuf> {
    let is_seen =
        |it: &walkdir::DirEntry| it.depth() == 0 || !file_name(it.path()).starts_with('.');
    let walk = WalkDir::new(place).sort_by_file_name().into_iter();
    let files = walk
        .filter_entry(is_seen)
        .flatten()
        .map(|it| it.into_path());
    let has_name = |path: &Path| file_name(path).eq_ignore_ascii_case(&line.file);
    let has_line = |path: &PathBuf| match &*line.text {
        "" => has_name(path),
        text => {
            (has_name(path) || is_source(path)) && line_of(path, line.line).as_deref() == Some(text)
        }
    };
    files
        .filter(has_line)
        .min_by_key(|path| (!has_name(path), path.components().count()))
}

/// Where the first error is that a compiler reports as `FILE:LINE:COLUMN: error`, or without the
/// column.
pub fn compilers_line(output: &str) -> Option<LineRecord> {
    let error = output.lines().find(|line| line.contains(" error: "))?;
    let mut parts = error.split(':');
    Some(LineRecord {
        file: file_name(parts.next()?.as_ref()),
        line: parts.next()?.parse().ok()?,
        text: String::new(),
    })
}
