//! Grids as text, wrapped to the terminal.

use super::{Cell, Column, Grid};
use crate::engine::Options;
use crate::report::narrate::count;
use crate::report::terminal::Terminal;
use crate::sim::{Setup, Summary};
use crate::trace::{Notation, Trace};
use anyhow::Result;

const MAX_GRIDS: usize = 32;
/// For output that is no terminal.
const USUAL_WIDTH: usize = 100;
const LABEL_WIDTH: usize = "reference".len();

/// What stands at one place. The names of a column end under one another, with the bits after them.
#[derive(Default)]
struct Field {
    name: String,
    bits: String,
    is_marked: bool,
}

impl Field {
    fn mark(letter: &str, is_there: bool) -> Self {
        Self {
            name: if is_there { letter } else { "" }.into(),
            is_marked: is_there,
            ..Self::default()
        }
    }

    fn of_frame(column: &Column, frame: u32) -> Self {
        let only_if = |is_there: bool, text: &'static str| if is_there { text } else { "" };
        let hand = only_if(column.hand == Some(frame), ">");
        let Some(cell) = &column.frames[frame as usize] else {
            return Self {
                name: format!("{hand}."),
                ..Self::default()
            };
        };
        let bits = |r| format!(":{}{}", u8::from(r), only_if(cell.spared, "s"));
        Self {
            name: format!("{hand}{}{}", cell.page, only_if(cell.dirty, "*")),
            bits: cell.r.map(bits).unwrap_or_default(),
            is_marked: column.fault == Some(frame),
        }
    }
}

impl Grid {
    pub fn text(&self, terminal: Terminal) -> String {
        let columns = self.start.iter().chain(&self.columns);
        let columns: Vec<Vec<Field>> = columns.map(|column| self.fields(column)).collect();
        let widest = |len: fn(&Field) -> usize| columns.iter().flatten().map(len).max();
        // The hand stands in the gap between two columns.
        let name_width = 2 + widest(|it| it.name.trim_start_matches('>').len()).unwrap_or(0);
        let bits_width = widest(|it| it.bits.len()).unwrap_or(0);
        let room = terminal.width.unwrap_or(USUAL_WIDTH);
        let in_line = room.saturating_sub(LABEL_WIDTH) / (name_width + bits_width);

        let (labels, mut parts) = (self.labels(), Vec::new());
        for columns in columns.chunks(in_line.max(1)) {
            let mut part = String::new();
            for (row, label) in labels.iter().enumerate() {
                let mut line = format!("{label:LABEL_WIDTH$}");
                for field in columns.iter().map(|column| &column[row]) {
                    line += &" ".repeat(name_width - field.name.len());
                    line +=
                        &terminal.marked(format!("{}{}", field.name, field.bits), field.is_marked);
                    line += &" ".repeat(bits_width - field.bits.len());
                }
                part += line.trim_end();
                part += "\n";
            }
            parts.push(part);
        }
        format!(
            "{}\n{}{}",
            self.title(),
            parts.join("\n"),
            self.legend(terminal)
        )
    }

    fn title(&self) -> String {
        let columns_with = |has: fn(&&Column) -> bool| self.columns.iter().filter(has).count();
        let faults = count(columns_with(|it| it.fault.is_some()), "fault");
        let references = count(self.columns.len(), "reference");
        let mut title = format!("{}: {faults} in {references}", self.name);
        if self.has_writes {
            let write_backs = count(columns_with(|it| it.written), "write-back");
            title += &format!(", {write_backs} (* is dirty)");
        }
        title
    }

    fn labels(&self) -> Vec<String> {
        let mut labels = vec!["reference".into()];
        labels.extend((0..self.frames).map(|frame| format!("frame {frame}")));
        labels.push("fault".into());
        labels.extend(self.has_writes.then(|| "written".into()));
        labels
    }

    /// One for each label.
    fn fields(&self, column: &Column) -> Vec<Field> {
        let mut fields = vec![Field {
            name: column.reference.clone(),
            ..Field::default()
        }];
        fields.extend((0..self.frames).map(|frame| Field::of_frame(column, frame)));
        fields.push(Field::mark("F", column.fault.is_some()));
        fields.extend(self.has_writes.then(|| Field::mark("W", column.written)));
        fields
    }

    fn legend(&self, terminal: Terminal) -> String {
        let is_clock = self.columns.iter().any(|column| column.hand.is_some());
        let mut cells = self
            .columns
            .iter()
            .flat_map(|it| it.frames.iter().flatten());
        let marks = [
            (self.start.is_some(), "The first column is the start."),
            (terminal.has_colour, "A page is red as it is loaded."),
            (
                self.has_writes,
                "w is a write, and W a victim's write-back.",
            ),
            (is_clock, "> is the hand, and :1 or :0 the R bit."),
            (cells.any(|it: &Cell| it.spared), "s is spared once."),
        ];
        let used = marks.iter().filter(|(is_used, _)| *is_used);
        used.map(|(_, meaning)| format!("{meaning}\n")).collect()
    }
}

/// A grid for each run over a reference string, or the reason why there is none. There is no
/// `trace` if it was too long to keep.
pub fn grids(
    trace: Option<&Trace>,
    notation: Notation,
    summaries: &[Summary],
    options: Options,
    terminal: Terminal,
) -> Result<String> {
    if summaries.len() > MAX_GRIDS {
        return Ok(format!(
            "\n(no grid is drawn for more than {MAX_GRIDS} runs)\n"
        ));
    }
    let (mut text, mut skipped) = (String::new(), false);
    for &Summary { policy, frames, .. } in summaries {
        let setup = Setup {
            options,
            notation,
            ..Setup::new(policy, frames)
        };
        let grid = match trace {
            Some(trace) => Grid::new(&setup, trace)?,
            None => None,
        };
        match grid {
            Some(grid) => text += &format!("\n{}", grid.text(terminal)),
            None => skipped = true,
        }
    }
    Ok(if skipped {
        format!("{text}\n({})\n", Grid::too_large())
    } else {
        text
    })
}
