//! The textbook's picture of a reference string: a column for each reference, a row for each frame.

#[cfg(not(target_family = "wasm"))]
pub mod text;

use super::narrate;
use crate::engine::Frame;
use crate::sim::{Player, Setup, Slot};
use crate::trace::{MAX_GRID, Notation, Trace};
use anyhow::Result;
use serde::Serialize;

const MAX_FRAMES: u32 = 64;

/// A used frame.
#[derive(Serialize)]
struct Cell {
    page: String,
    dirty: bool,
    /// Only a clock shows it.
    r: Option<bool>,
    spared: bool,
}

/// A reference, and the frames after it.
#[derive(Serialize)]
struct Column {
    /// The page, with `w` after it for a write.
    reference: String,
    frames: Vec<Option<Cell>>,
    /// Where a clock's hand rests.
    hand: Option<u32>,
    /// The frame that the page was loaded into.
    fault: Option<u32>,
    written: bool,
}

impl Column {
    /// The frames as they are now, under no reference.
    fn of(setup: &Setup, player: &Player) -> Self {
        let is_clock = narrate::is_clock(setup.policy);
        let cell = |slot: Slot| Cell {
            page: setup.notation.name(slot.page),
            dirty: slot.modified,
            r: is_clock.then_some(slot.referenced),
            spared: slot.spared,
        };
        let slots = (0..setup.frames).map(|frame| player.slot(Frame(frame)));
        Self {
            reference: String::new(),
            frames: slots.map(|slot| slot.map(cell)).collect(),
            hand: narrate::drawn_hand(setup, player).map(|hand| hand.0),
            fault: None,
            written: false,
        }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Grid {
    name: String,
    frames: u32,
    has_writes: bool,
    /// The initial pages, if there are any.
    start: Option<Column>,
    columns: Vec<Column>,
}

impl Grid {
    /// `None` if the trace is no reference string, or is past the limits that `too_large` states.
    pub fn new(setup: &Setup, trace: &Trace) -> Result<Option<Self>> {
        match setup.notation {
            Notation::Trace => Ok(None),
            _ => Self::of_any(setup, trace),
        }
    }

    /// A grid can name the pages of any trace, unless they belong to several processes.
    pub fn of_any(setup: &Setup, trace: &Trace) -> Result<Option<Self>> {
        let too_large = trace.len() > MAX_GRID || setup.frames > MAX_FRAMES;
        if too_large || trace.entries.iter().any(|entry| entry.touch.process != 0) {
            return Ok(None);
        }
        let mut player = Player::ready_for(setup, trace)?;
        let start = (!trace.initial.is_empty()).then(|| Column::of(setup, &player));
        let mut columns = Vec::new();
        for entry in trace.entries.iter() {
            let outcome = player.play(&entry)?.outcome;
            columns.push(Column {
                reference: setup.notation.reference(entry.touch),
                fault: outcome.loaded().then_some(outcome.frame.0),
                written: outcome.wrote_back(),
                ..Column::of(setup, &player)
            });
        }
        Ok(Some(Self {
            name: narrate::title(setup),
            frames: setup.frames,
            has_writes: trace.has_writes(),
            start,
            columns,
        }))
    }

    pub fn too_large() -> String {
        format!("no grid is drawn for more than {MAX_GRID} references or {MAX_FRAMES} frames")
    }
}
