//! Comparing what a program wrote with a sample's expected file.

use crate::runner::timeouts;
use crate::trace::{Lines, fields, visible};
use anyhow::Result;
use std::path::{Path, PathBuf};

/// A longer diff is cut short.
const DIFF_LINES: usize = 40;

/// A file's lines, without line ends, spacing or blank lines, which editors and checkouts change.
pub fn tidy_lines(path: &Path) -> Result<Vec<String>> {
    let (mut lines, mut tidy) = (Lines::open(path)?, Vec::new());
    while let Some((_, line)) = lines.next()? {
        let words: Vec<_> = fields(line)
            .map(|field| visible(field, usize::MAX))
            .collect();
        tidy.extend((!words.is_empty()).then(|| words.join("\t")));
    }
    Ok(tidy)
}

/// Of the places where a program may have put its result, the one that is most like
/// `expected`, and its lines.
pub fn closest<'a>(expected: &[String], outputs: &'a [PathBuf]) -> Option<(&'a Path, Vec<String>)> {
    let likeness = |lines: &[String]| {
        let shared = lines
            .iter()
            .zip(expected)
            .filter(|(ours, theirs)| ours == theirs)
            .count();
        (lines == expected, shared, lines.len())
    };
    let readable = outputs
        .iter()
        .filter_map(|path| Some((path.as_path(), tidy_lines(path).ok()?)));
    readable.max_by_key(|(_, lines)| likeness(lines))
}

/// The start of a unified diff.
pub fn diff(names: [&str; 2], sides: [&[String]; 2]) -> String {
    let [expected, found] = sides.map(|lines| {
        lines
            .iter()
            .flat_map(|line| [line, "\n"])
            .collect::<String>()
    });
    let diff = similar::TextDiff::configure()
        .timeout(timeouts::DIFF)
        .diff_lines(&expected, &found);
    let text = diff.unified_diff().header(names[0], names[1]).to_string();
    let more = text.lines().nth(DIFF_LINES).map(|_| "...");
    text.lines()
        .take(DIFF_LINES)
        .chain(more)
        .flat_map(|line| [line, "\n"])
        .collect()
}
