//! The last lines that a program printed before it ended badly.

use super::run::LastWords;
use crate::runner::{BuildDir, Record, Tail};
use crate::trace::visible;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// How much of each stream is shown.
const LINES: usize = 5;
pub const MAX_LINE: usize = 160;

impl LastWords {
    /// `stdout` and `stderr` are the ends of what reached us.
    pub fn new(stdout: &[u8], stderr: &[u8], record: Option<&Record>, dir: &BuildDir) -> Self {
        let stdout = match record {
            Some(record) if record.lacks_some_unflushed() => record.unflushed.clone(),
            Some(record) => [stdout, &record.unflushed].concat(),
            None => stdout.into(),
        };
        let shown = |text: &[u8]| {
            let text = dir.as_text(&String::from_utf8_lossy(text));
            let lines = last_lines(&text).into_iter();
            lines.map(|it| visible(it.as_bytes(), MAX_LINE)).collect()
        };
        Self {
            stdout: shown(&stdout),
            stderr: shown(stderr),
        }
    }

    /// Each stream that has any, under a heading.
    pub fn lines(&self) -> Vec<String> {
        let mut all = Vec::new();
        for (name, lines) in [("stdout", &self.stdout), ("stderr", &self.stderr)] {
            all.extend((!lines.is_empty()).then(|| format!("Its {name} ends:")));
            all.extend(lines.iter().map(|line| format!("  {line}")));
        }
        all
    }
}

/// The end of a stream that went to a file. It is empty if that cannot be read.
pub fn end_of(path: &Path) -> Vec<u8> {
    let read = || -> io::Result<Vec<u8>> {
        let (mut file, mut end) = (File::open(path)?, Vec::new());
        let start = file.metadata()?.len().saturating_sub(Tail::KEPT as u64);
        file.seek(SeekFrom::Start(start))?;
        file.take(Tail::KEPT as u64).read_to_end(&mut end)?;
        Ok(end)
    };
    // Opening a pipe that the program has put there would block.
    path.is_file()
        .then(read)
        .and_then(Result::ok)
        .unwrap_or_default()
}

/// Of a sanitizer's report only the summary counts. Java puts the cause above its calls, so only
/// the innermost of the program's own is kept.
fn last_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().filter(|it| !it.trim().is_empty()).collect();
    let is_summary = |line: &&str| line.starts_with("SUMMARY: ") && line.contains("Sanitizer");
    if lines.iter().any(is_summary) {
        lines.retain(is_summary);
    }
    lines.retain(|line| !line.starts_with("\tat java.base/"));
    lines.dedup_by(|next, first| next.starts_with("\tat ") && first.starts_with("\tat "));
    lines.split_off(lines.len().saturating_sub(LINES))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cause_is_among_the_last_lines() {
        assert_eq!(last_lines("1\n2\n3\n\n4\n5\n6"), ["2", "3", "4", "5", "6"]);
        let java = format!(
            "Exception: no\n\tat java.base/List.get(List.java:1)\n\tat A.f(A.java:2)\n{}",
            "\tat B.g(B.java:3)\n".repeat(9)
        );
        assert_eq!(last_lines(&java), ["Exception: no", "\tat A.f(A.java:2)"]);
    }
}
