//! Finding, among the student's own files, a line of the copy that was built.

use crate::grade::observe::source::{line_of, traceback};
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

/// The places that a compiler, a linker or Python has named for an error, the nearest to it first.
pub fn reported_lines(output: &str) -> impl Iterator<Item = LineRecord> {
    let is_error =
        |line: &&str| line.contains(" error: ") || line.contains(": undefined reference");
    // As in `FILE:LINE:COLUMN: error`, which the linker may put after its own name.
    let built = output.lines().filter(is_error).filter_map(|line| {
        let place = line.split(": ").find(|part| part.contains(':'))?;
        let mut parts = place.split(':');
        parts.next().zip(parts.next())
    });
    let built = built.filter_map(|(file, line)| Some((file, line.parse().ok()?)));
    built
        .chain(traceback(output))
        .map(|(file, line)| LineRecord {
            file: file_name(file.as_ref()),
            line,
            text: String::new(),
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tools_place_of_an_error_is_read() {
        let output = "a.c:1:9: warning: unused\nlib/b.c:2:5: error: no\nC.java:3: error: no\n\
                      /usr/bin/ld: d.c:4: undefined reference to `f'\ncollect2: error: ld failed\n\
                      File \"e.py\", line 5, in main\n  File \"f.py\", line 6\n  \
                      File \"/usr/lib/random.py\", line 7, in choice\n";
        let places = reported_lines(output).map(|it| format!("{}:{}", it.file, it.line));
        assert_eq!(
            Vec::from_iter(places),
            ["b.c:2", "C.java:3", "d.c:4", "f.py:6", "e.py:5"]
        );
    }
}
