//! What standard output can show.

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

const MARK: Style = AnsiColor::Red.on_default().bold();

#[derive(Clone, Copy)]
pub struct Terminal {
    /// `None` for a file or a pipe.
    pub width: Option<usize>,
    /// It is a terminal that takes colour, and `NO_COLOR` is not set.
    pub has_colour: bool,
}

impl Terminal {
    pub fn of_stdout() -> Self {
        let size = terminal_size::terminal_size_of(std::io::stdout());
        // On Windows, making the stream is what turns the console's codes on.
        let choice = AutoStream::auto(std::io::stdout()).current_choice();
        Self {
            width: size.map(|(width, _)| width.0.into()),
            has_colour: choice == ColorChoice::AlwaysAnsi,
        }
    }

    pub fn marked(self, text: String, is_marked: bool) -> String {
        match is_marked && self.has_colour {
            true => format!("{MARK}{text}{MARK:#}"),
            false => text,
        }
    }
}
