//! The textbook's picture of a reference string: a column for each reference, a row for each frame.

use super::narrate::{self, count};
use crate::engine::{Access, Frame, Options, Totals};
use crate::sim::{Player, Setup, Slot};
use crate::trace::{MAX_GRID, Notation, Reader, Trace};
use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};

const MAX_GRIDS: usize = 32;
const MAX_FRAMES: u32 = 64;
const LINE_WIDTH: usize = 100;

#[derive(Serialize)]
struct Column {
    /// The page, with `w` after it for a write.
    reference: String,
    /// Each frame's page afterwards, with `*` after it if it is dirty. A free frame's is empty.
    frames: Vec<String>,
    /// The frame that the page was loaded into.
    fault: Option<u32>,
    written: bool,
}

pub struct Grid {
    setup: Setup,
    columns: Vec<Column>,
    totals: Totals,
    has_writes: bool,
}

impl Grid {
    /// `None` if the trace is no reference string, or is past the limits that `too_large` states.
    pub fn new(setup: &Setup, trace: &Trace) -> Result<Option<Self>> {
        let too_large = trace.len() > MAX_GRID || setup.frames > MAX_FRAMES;
        if setup.notation == Notation::Trace || too_large {
            return Ok(None);
        }
        let name = |page: u64, marked: bool, mark: &str| {
            setup.notation.name(page) + if marked { mark } else { "" }
        };
        let cell = |slot: Option<Slot>| match slot {
            Some(slot) => name(slot.page, slot.modified, "*"),
            None => String::new(),
        };
        let mut player = Player::ready_for(setup, trace)?;
        let mut columns = Vec::new();
        for entry in trace.entries.iter() {
            let outcome = player.play(&entry)?.outcome;
            let slots = (0..setup.frames).map(|frame| player.slot(Frame(frame)));
            columns.push(Column {
                reference: name(entry.touch.page, entry.touch.access == Access::Write, "w"),
                frames: slots.map(cell).collect(),
                fault: outcome.loaded().then_some(outcome.frame.0),
                written: outcome.wrote_back(),
            });
        }
        Ok(Some(Self {
            setup: *setup,
            columns,
            totals: player.totals(),
            has_writes: trace.has_writes(),
        }))
    }

    pub fn too_large() -> String {
        format!("no grid is drawn for more than {MAX_GRID} references or {MAX_FRAMES} frames")
    }

    pub fn title(&self) -> String {
        let setup = narrate::title(&self.setup);
        let faults = count(self.totals.loads as usize, "fault");
        let references = count(self.columns.len(), "reference");
        let mut title = format!("{setup}: {faults} in {references}");
        if self.has_writes {
            let write_backs = count(self.totals.write_backs as usize, "write-back");
            title += &format!(", {write_backs} (* is dirty)");
        }
        title
    }

    pub fn text(&self) -> String {
        let cells = self.columns.iter().flat_map(|column| &column.frames);
        let width = 2 + cells.map(String::len).max().unwrap_or(0);
        let columns_in_line = (LINE_WIDTH - "reference".len()) / width;
        let parts = self.columns.chunks(columns_in_line);
        let parts: Vec<String> = parts.map(|part| self.part(part, width)).collect();
        format!("{}\n{}", self.title(), parts.join("\n"))
    }

    /// The rows of as many columns as fit on a line.
    fn part(&self, columns: &[Column], width: usize) -> String {
        let mut text = String::new();
        let mut row = |label: &str, cell: &dyn Fn(&Column) -> &str| {
            let mut line = format!("{label:9}");
            for column in columns {
                line += &format!("{:>width$}", cell(column));
            }
            text += line.trim_end();
            text += "\n";
        };
        row("reference", &|column| &column.reference);
        for frame in 0..self.setup.frames as usize {
            row(
                &format!("frame {frame}"),
                &|column| match &*column.frames[frame] {
                    "" => ".",
                    page => page,
                },
            );
        }
        row("fault", &|column| column.fault.map_or("", |_| "F"));
        if self.has_writes {
            row("written", &|column| if column.written { "W" } else { "" });
        }
        text
    }

    pub fn json(&self) -> Value {
        json!({
            "name": narrate::title(&self.setup),
            "frames": self.setup.frames,
            "hasWrites": self.has_writes,
            "columns": self.columns,
        })
    }
}

/// A grid for each run over a reference string, or the reason why there is none.
#[cfg(not(target_family = "wasm"))]
pub fn grids(
    reader: &Reader,
    summaries: &[crate::sim::Summary],
    options: Options,
) -> Result<String> {
    if summaries.len() > MAX_GRIDS {
        return Ok(format!(
            "\n(no grid is drawn for more than {MAX_GRIDS} runs)\n"
        ));
    }
    let trace = reader.reference_string().map(Trace::unwritten);
    let (mut text, mut skipped) = (String::new(), false);
    for &crate::sim::Summary { policy, frames, .. } in summaries {
        let setup = Setup {
            options,
            notation: reader.notation(),
            ..Setup::new(policy, frames)
        };
        let grid = match &trace {
            Some(trace) => Grid::new(&setup, trace)?,
            None => None,
        };
        match grid {
            Some(grid) => text += &format!("\n{}", grid.text()),
            None => skipped = true,
        }
    }
    Ok(if skipped {
        format!("{text}\n({})\n", Grid::too_large())
    } else {
        text
    })
}
