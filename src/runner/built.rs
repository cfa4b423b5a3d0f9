//! How a compiler or make ended, and what its output says.

use super::compilers::is_compiler;
use super::{Ending, Limits};
use crate::trace::visible;

const ERRORS_SHOWN: usize = 12;
const LONGEST_LINE: usize = 300;

pub struct Built {
    pub ending: Ending,
    pub limits: Limits,
    pub output: String,
}

impl Built {
    pub fn succeeded(&self) -> bool {
        self.ending.is_success()
    }

    /// The output from the first error on, fit for a terminal.
    pub fn first_errors(&self) -> Vec<String> {
        let signs = [
            "error:",
            "undefined reference",
            "multiple definition",
            "***",
        ];
        let is_error = |line: &str| {
            signs.iter().any(|sign| line.contains(sign)) || missing_file(line).is_some()
        };
        let text = without_colours(&self.output);
        let first = match text.lines().enumerate().find(|(_, line)| is_error(line)) {
            // Make says only that a command failed. The command and its complaint come before that.
            Some((index, line)) if line.contains("***") && line.contains("] Error ") => {
                index.saturating_sub(2)
            }
            Some((index, _)) => index,
            None => 0,
        };
        // After an error, GCC mentions each of our -Wno- options that it does not know.
        let is_about_us = |line: &&str| *line == "At top level:" || line.contains("option '-Wno-");
        let lines = text
            .lines()
            .skip(first)
            .filter(|line| !is_about_us(line))
            .take(ERRORS_SHOWN);
        let mut shown: Vec<String> = lines
            .map(|line| visible(line.as_bytes(), LONGEST_LINE))
            .collect();
        if let Some(limit) = self.limits.passed(self.ending) {
            shown.push(format!("(stopped, as it {limit})"));
        }
        shown
    }

    /// Whether make, a shell or the compiler could not get a process or memory.
    pub fn met_shortage(&self) -> bool {
        // "Cannot allocate memory" alone could come from a solution that the Makefile runs.
        let causes = [
            "Resource temporarily unavailable",
            "Cannot fork",
            "fork: Cannot allocate memory",
            "vfork: Cannot allocate memory",
            "Killed signal terminated program cc1",
        ];
        let exhausted = |line: &str| line.starts_with("virtual memory exhausted");
        self.gives_cause(&causes) || self.output.lines().any(exhausted)
    }

    /// A compiler that make or a shell could not find, by its name or its path.
    pub fn missing_compiler(&self) -> Option<String> {
        let mut missing = self.output.lines().filter_map(missing_file);
        let path = missing.find(|path| path.rsplit('/').next().is_some_and(is_compiler))?;
        Some(visible(path.as_bytes(), LONGEST_LINE))
    }

    pub fn met_full_disk(&self) -> bool {
        self.gives_cause(&["No space left on device", "Disk quota exceeded"])
    }

    /// Whether a tool's message ends in one of these causes, as in "make: fork: CAUSE". A line of
    /// the student's source that the compiler quotes is indented, and does not count.
    fn gives_cause(&self, causes: &[&str]) -> bool {
        // Bash says "retry" of a failure that it may yet overcome.
        let is_message = |line: &&str| !line.starts_with(' ') && !line.contains(": retry: ");
        self.output.lines().filter(is_message).any(|line| {
            let message = line.trim_end_matches(['\'', '.']);
            let before_cause = causes.iter().find_map(|cause| message.strip_suffix(cause));
            before_cause.is_some_and(|start| start.ends_with(": ") || start.ends_with(": '"))
        })
    }
}

/// The NAME in a message such as "make: NAME: Command not found".
fn missing_file(line: &str) -> Option<&str> {
    // As make, an older make, dash and bash say it.
    let ways = [
        "No such file or directory",
        "Command not found",
        "not found",
        "command not found",
    ];
    let mut parts = line.rsplit(": ");
    let (cause, name, _tool) = (parts.next()?, parts.next()?, parts.next()?);
    // A compiler indents the lines of source that it quotes.
    (ways.contains(&cause) && !line.starts_with(' ')).then_some(name)
}

/// Drops the codes with which a compiler colours its output: ESC and `[`, up to the next letter.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let code_and_rest = piece.split_once(|letter: char| letter.is_ascii_alphabetic());
        plain.push_str(code_and_rest.map_or(piece, |(_, rest)| rest));
    }
    plain
}
