//! Colour for a verdict on a terminal.

use super::terminal::Terminal;
use anstyle::{AnsiColor, Style};
use anyhow::Result;

const BOLD: Style = Style::new().bold();
const RIGHT: Style = AnsiColor::Green.on_default();
const WRONG: Style = AnsiColor::Red.on_default();

/// A line is known by how it starts.
const STYLES: [(&str, Style); 9] = [
    ("PASS", RIGHT.bold()),
    ("FAIL", WRONG.bold()),
    ("== ", AnsiColor::Yellow.on_default().bold()),
    ("  expected ", RIGHT),
    ("  yours ", WRONG),
    ("  your log ", WRONG),
    ("Possible causes:", BOLD),
    ("To repeat it by hand", BOLD),
    ("Remarks:", BOLD),
];

/// Prints in colour if standard output is a terminal that takes it, unless `NO_COLOR` is set.
pub fn print(text: &str) -> Result<()> {
    match Terminal::of_stdout().has_colour {
        true => super::output::print_text(&painted(text)),
        false => super::output::print_text(text),
    }
}

fn painted(text: &str) -> String {
    let paint = |line: &str| {
        let is_mark = (line.contains("  <- ") && line.ends_with("wrong"))
            || line.trim_start().starts_with('^');
        let known = STYLES.iter().find(|(start, _)| line.starts_with(start));
        match known.map(|it| it.1).or(is_mark.then_some(WRONG)) {
            Some(style) => format!("{style}{line}{style:#}\n"),
            None => format!("{line}\n"),
        }
    };
    text.lines().map(paint).collect()
}
