//! The textbook's picture of a reference string: a column for each reference and a row for each frame.

use super::narrate::{self, count};
use crate::course::{Player, Setup};
use crate::engine::Frame;
use crate::trace::{MAX_GRID, Notation, Trace};
use anyhow::Result;
use serde_json::{Value, json};

const MAX_FRAMES: u32 = 64;
const LINE_WIDTH: usize = 100;

struct Column {
    reference: String,
    /// Each frame's page afterwards; empty if it is free.
    frames: Vec<String>,
    /// The frame that the page was loaded into.
    fault: Option<u32>,
}

pub struct Grid {
    setup: Setup,
    columns: Vec<Column>,
}

impl Grid {
    /// `None` if the trace is no reference string, or is past the limits that `too_large` states.
    pub fn new(setup: &Setup, trace: &Trace) -> Result<Option<Self>> {
        if setup.notation == Notation::Trace || trace.len() > MAX_GRID || setup.frames > MAX_FRAMES
        {
            return Ok(None);
        }
        let (mut player, mut columns) = (Player::ready_for(setup, trace)?, Vec::new());
        for entry in trace.entries.iter() {
            let outcome = player.play(&entry)?.outcome;
            let name = |frame| {
                player
                    .slot(Frame(frame))
                    .map_or(String::new(), |slot| setup.notation.name(slot.page))
            };
            columns.push(Column {
                reference: setup.notation.name(entry.touch.page),
                frames: (0..setup.frames).map(name).collect(),
                fault: outcome.loaded().then_some(outcome.frame.0),
            });
        }
        Ok(Some(Self {
            setup: *setup,
            columns,
        }))
    }

    pub fn too_large() -> String {
        format!("no grid is drawn for more than {MAX_GRID} references or {MAX_FRAMES} frames")
    }

    pub fn title(&self) -> String {
        let faults = self
            .columns
            .iter()
            .filter(|column| column.fault.is_some())
            .count();
        let (setup, references) = (
            narrate::setup(&self.setup),
            count(self.columns.len(), "reference"),
        );
        format!("{setup}: {} in {references}", count(faults, "fault"))
    }

    pub fn text(&self) -> String {
        let width = 2 + self
            .columns
            .iter()
            .map(|column| column.reference.len())
            .max()
            .unwrap_or(0);
        let mut text = self.title() + "\n";
        for (index, part) in self
            .columns
            .chunks((LINE_WIDTH - "reference".len()) / width)
            .enumerate()
        {
            text += if index > 0 { "\n" } else { "" };
            let mut row = |label: &str, cell: &dyn Fn(&Column) -> &str| {
                let cells: String = part
                    .iter()
                    .map(|column| format!("{:>width$}", cell(column)))
                    .collect();
                text += format!("{label:9}{cells}").trim_end();
                text += "\n";
            };
            row("reference", &|column| &column.reference);
            for frame in 0..self.setup.frames as usize {
                row(&format!("frame {frame}"), &|column| {
                    Some(&*column.frames[frame])
                        .filter(|page| !page.is_empty())
                        .unwrap_or(".")
                });
            }
            row("fault", &|column| {
                if column.fault.is_some() { "F" } else { "" }
            });
        }
        text
    }

    pub fn json(&self) -> Value {
        let column = |column: &Column| json!({ "reference": column.reference, "frames": column.frames, "fault": column.fault });
        json!({ "title": self.title(), "columns": self.columns.iter().map(column).collect::<Value>() })
    }
}
