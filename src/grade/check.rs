//! Comparing a log with the engine's, and finding the access behind the first difference.

use super::log::{self, Blemish, Log};
use super::{Misreading, Player, Setup, Slot, Turn};
use crate::course::Row;
use crate::engine::Frame;
use crate::trace::{Entry, Trace};
use anyhow::Result;

/// With more frames than this, only the ones that the access involves are shown.
const FRAMES_SHOWN: usize = 16;

pub struct Verdict {
    pub setup: Setup,
    pub trace: Trace,
    pub log: Log,
    pub expected_rows: usize,
    pub difference: Option<Difference>,
    /// Empty until the caller names them, from this log or from several.
    pub misreadings: Vec<&'static Misreading>,
}

pub struct Difference {
    /// How many rows agree before it.
    pub row: usize,
    /// `None` if the log's row should not be there.
    pub expected: Option<Row>,
    /// `None` if the log lacks the row.
    pub found: Option<Row>,
    /// `None` for a row that comes after the whole trace and matches none of its last accesses.
    pub scene: Option<Scene>,
}

/// An access, and the state just before it.
pub struct Scene {
    /// Its place in the trace's entries.
    pub index: usize,
    pub frames: Vec<(Frame, Option<Slot>)>,
    pub hand: Option<Frame>,
    pub turn: Turn,
}

impl Verdict {
    pub fn new(setup: &Setup, trace: Trace, mut log: Log) -> Result<Self> {
        let entries = &trace.entries;
        let mut player = Player::ready_for(setup, entries)?;
        let mut expected = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            expected.extend(player.play(entry)?.rows.into_iter().map(|row| (index, row)));
        }
        let agreed = expected.iter().zip(&log.rows).take_while(|((_, ours), theirs)| ours == *theirs).count();
        let differs = agreed < expected.len().max(log.rows.len());
        let difference = differs.then(|| locate(setup, entries, &expected, &log.rows, agreed)).transpose()?;
        if log.header != log::header(setup) && wrong_sizes(setup, &log).next().is_none() {
            log.remark(Blemish::Header, None);
        }
        Ok(Self { setup: *setup, trace, log, expected_rows: expected.len(), difference, misreadings: Vec::new() })
    }

    /// Names the misreadings that give this one log, at the cost of a replay for each.
    pub fn with_misreadings(mut self) -> Result<Self> {
        if self.difference.is_some() {
            self.misreadings = Misreading::fitting(&[(self.setup, &self.trace.entries, &self.log.rows)])?;
        }
        Ok(self)
    }

    /// The numbers in the header that are not the setup's: what each is, the log's value and ours.
    pub fn wrong_sizes(&self) -> impl Iterator<Item = (&'static str, u64, u64)> {
        wrong_sizes(&self.setup, &self.log)
    }

    /// Whether the log says the right thing, however untidily.
    pub fn right(&self) -> bool {
        self.difference.is_none() && self.wrong_sizes().next().is_none()
    }
}

fn wrong_sizes(setup: &Setup, log: &Log) -> impl Iterator<Item = (&'static str, u64, u64)> + use<> {
    let sizes = [("page size", log.page_size, setup.page_size), ("number of frames", log.frames, setup.frames.into())];
    sizes.into_iter().filter_map(|(what, theirs, ours)| Some((what, theirs.filter(|&theirs| theirs != ours)?, ours)))
}

/// Decides whether the log's row at `row` is one too many, stands in for a missing one, or is wrong.
fn locate(
    setup: &Setup,
    entries: &[Entry],
    expected: &[(usize, Row)],
    found: &[Row],
    row: usize,
) -> Result<Difference> {
    let (ours, theirs) = (expected.get(row).copied(), found.get(row).copied());
    let previous = row.checked_sub(1).map(|row| expected[row].0);
    let silent = previous.map_or(0, |index| index + 1)..ours.map_or(entries.len(), |(index, _)| index);
    // How well a row fits an access: 1 for its page, 2 for its offset too.
    let fit = |index: usize, row: Row| {
        let entry = &entries[index];
        u8::from(row.page == entry.touch.page.into())
            << u8::from(row.address % setup.page_size == u64::from(entry.offset.0))
    };
    let ours_comes_next = ours.is_some_and(|(_, ours)| found.get(row + 1) == Some(&ours));
    let culprit = theirs.and_then(|theirs| {
        let to_beat = ours.filter(|_| !ours_comes_next).map_or(0, |(index, _)| fit(index, theirs));
        // Among equals: a write, which is what needless signals come from, and then the earliest.
        let rank = |&index: &usize| (fit(index, theirs), entries[index].touch.access as u8, std::cmp::Reverse(index));
        let best = silent.max_by_key(rank).filter(|&index| fit(index, theirs) > to_beat);
        best.or(previous.filter(|&index| fit(index, theirs) > to_beat && fit(index, theirs) == 2))
    });
    let skipped = theirs.is_some() && theirs == expected.get(row + 1).map(|&(_, next)| next);
    let (index, expected, found) = match ours {
        Some((index, ours)) if skipped && !ours_comes_next => (Some(index), Some(ours), None),
        Some((index, ours)) if culprit.is_none() => (Some(index), Some(ours), theirs),
        _ => (culprit, None, theirs),
    };
    Ok(Difference { row, expected, found, scene: index.map(|index| scene(setup, entries, index)).transpose()? })
}

fn scene(setup: &Setup, entries: &[Entry], index: usize) -> Result<Scene> {
    let just_before = || {
        let mut player = Player::ready_for(setup, entries)?;
        entries[..index].iter().try_for_each(|entry| player.play(entry).map(drop)).map(|()| player)
    };
    let (before, turn) = (just_before()?, just_before()?.play(&entries[index])?);
    let mut shown: Vec<u32> = if setup.frames as usize <= FRAMES_SHOWN {
        (0..setup.frames).collect()
    } else {
        let passed = turn.moves.iter().map(|step| step.frame);
        [turn.outcome.frame]
            .into_iter()
            .chain(before.hand())
            .chain(passed)
            .take(FRAMES_SHOWN)
            .map(|frame| frame.0)
            .collect()
    };
    shown.sort_unstable();
    shown.dedup();
    let frames = shown.into_iter().map(Frame).map(|frame| (frame, before.slot(frame))).collect();
    Ok(Scene { index, frames, hand: before.hand(), turn })
}
