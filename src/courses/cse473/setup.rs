//! The pager as a year's driver sets it up, and the rows that it logs for a trace.

use super::rows::{Row, rows};
use super::years::{DRIVER_FRAMES, DRIVER_PAGES, Edition};
use crate::engine::{Kind, Page};
use crate::grade::Expected;
use crate::sim::{Player, Setup, Turn};
use crate::trace::{Entry, Trace};
use anyhow::Result;
use arrayvec::ArrayVec;

impl Edition {
    /// The years that log causes are those that split a write in two.
    pub fn setup(self, policy: Kind) -> Setup {
        Setup {
            pages: DRIVER_PAGES,
            splits_writes: self.logs_causes(),
            ..Setup::new(policy, DRIVER_FRAMES)
        }
    }
}

/// The policy as the course's driver is told it.
pub fn policy_number(policy: Kind) -> u8 {
    if policy == Kind::Fifo { 1 } else { 2 }
}

/// The rows of one access. The outcome's page numbers are not used, as a trace has its own.
#[inline]
pub fn rows_of(setup: &Setup, step: &Expected) -> ArrayVec<Row, 2> {
    let renumbered = |row: Row| Row {
        page: step.entry.touch.page.into(),
        evicted: step
            .victim
            .filter(|_| row.evicted >= 0)
            .map_or(-1, i128::from),
        ..row
    };
    let (offset, page_size) = (step.entry.offset, setup.page_size as usize);
    let rows = rows(step.splits_writes, Page(0), offset, page_size, step.outcome);
    rows.map(renumbered).collect()
}

pub fn rows_at(setup: &Setup, entry: &Entry, turn: &Turn) -> ArrayVec<Row, 2> {
    rows_of(setup, &Expected::of(setup, entry, turn))
}

/// Shows `visit` each row of a trace's log, with the index of its access.
pub fn each_row(setup: &Setup, trace: &Trace, mut visit: impl FnMut(usize, Row)) -> Result<()> {
    let mut player = Player::ready_for(setup, trace)?;
    for (access, entry) in trace.entries.iter().enumerate() {
        for row in rows_at(setup, &entry, &player.play(&entry)?) {
            visit(access, row);
        }
    }
    Ok(())
}

pub fn count_rows(setup: &Setup, trace: &Trace) -> Result<usize> {
    let mut count = 0;
    each_row(setup, trace, |_, _| count += 1).map(|()| count)
}
