//! Playing a trace as the course's pager would.

use super::{DRIVER_FRAMES, Edition, Row};
use crate::engine::{Bit, Frame, Kind, Options, Outcome, Page, Step, Totals};
use crate::sim::Machine;
use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Notation, Trace};
use anyhow::Result;
use arrayvec::ArrayVec;

#[derive(Clone, Copy)]
pub struct Setup {
    pub policy: Kind,
    pub options: Options,
    pub frames: u32,
    pub edition: Edition,
    pub page_size: u64,
    pub notation: Notation,
}

impl Setup {
    /// As the course's driver runs.
    pub fn course(policy: Kind, edition: Edition) -> Self {
        Self {
            policy,
            options: Options::default(),
            frames: DRIVER_FRAMES,
            edition,
            page_size: DEFAULT_PAGE_SIZE,
            notation: Notation::Trace,
        }
    }

    /// The policy as the course's driver is told it.
    pub fn policy_number(&self) -> u8 {
        Self::number_of(self.policy)
    }

    pub fn number_of(policy: Kind) -> u8 {
        if policy == Kind::Fifo { 1 } else { 2 }
    }

    /// The rows of one access. The outcome's page numbers are not used, as a trace has its own.
    #[inline]
    pub fn rows_of(
        &self,
        entry: &Entry,
        outcome: Outcome,
        victim: Option<u64>,
    ) -> ArrayVec<Row, 2> {
        let renumbered = |row: Row| Row {
            page: entry.touch.page.into(),
            evicted: victim.filter(|_| row.evicted >= 0).map_or(-1, i128::from),
            ..row
        };
        self.edition
            .rows(Page(0), entry.offset, self.page_size as usize, outcome)
            .map(renumbered)
            .collect()
    }

    /// Shows `visit` each row of a trace's log.
    pub fn each_row(&self, trace: &Trace, mut visit: impl FnMut(Row)) -> Result<()> {
        let mut player = Player::ready_for(self, trace)?;
        for entry in trace.entries.iter() {
            let turn = player.play(&entry)?;
            turn.rows.into_iter().for_each(&mut visit);
        }
        Ok(())
    }

    pub fn count_rows(&self, trace: &Trace) -> Result<usize> {
        let mut count = 0;
        self.each_row(trace, |_| count += 1).map(|()| count)
    }
}

/// A used frame.
#[derive(Clone, Copy)]
pub struct Slot {
    pub page: u64,
    pub referenced: bool,
    pub modified: bool,
    pub spared: bool,
}

/// One of the engine's steps, with the trace's page number.
#[derive(Clone, Copy)]
pub struct Move {
    pub frame: Frame,
    pub page: u64,
    /// Spared, or else had its R bit cleared.
    pub spared: bool,
}

/// What one access did.
pub struct Turn {
    pub outcome: Outcome,
    pub moves: Vec<Move>,
    pub victim: Option<u64>,
    /// Whether the page is dirty afterwards.
    pub dirty: bool,
    pub rows: ArrayVec<Row, 2>,
}

pub struct Player {
    setup: Setup,
    machine: Machine,
}

impl Player {
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            setup: *setup,
            machine: Machine::new(setup.policy, setup.options, setup.frames)?,
        })
    }

    /// A player for exactly this trace.
    pub fn ready_for(setup: &Setup, trace: &Trace) -> Result<Self> {
        let mut player = Self::new(setup)?;
        player.foresee(trace.entries.iter().map(Ok)).map(drop)?;
        Ok(player)
    }

    /// See [`Machine::foresee`].
    pub fn foresee<'a>(
        &mut self,
        entries: impl Iterator<Item = Result<Entry>> + 'a,
    ) -> Result<Box<dyn Iterator<Item = Result<Entry>> + 'a>> {
        self.machine.foresee(entries, |entry| Some(entry.touch))
    }

    pub fn totals(&self) -> Totals {
        self.machine.totals
    }

    pub fn hand(&self) -> Option<Frame> {
        self.machine.engine.hand()
    }

    pub fn slot(&self, frame: Frame) -> Option<Slot> {
        let frames = self.machine.engine.frames();
        frames.has(frame, Bit::Used).then(|| Slot {
            page: self.machine.name(frames.page_in(frame)).page,
            referenced: frames.has(frame, Bit::Referenced),
            modified: frames.has(frame, Bit::Modified),
            spared: frames.has(frame, Bit::Spared),
        })
    }

    pub fn play(&mut self, entry: &Entry) -> Result<Turn> {
        let mut steps = Vec::new();
        let outcome = self
            .machine
            .access(&entry.touch, &mut |step| steps.push(step))?;
        let dirty = self
            .machine
            .engine
            .frames()
            .has(outcome.frame, Bit::Modified);

        let name = |page: Page| self.machine.name(page).page;
        let moves = steps.into_iter().map(|step| {
            let (Step::Cleared(frame, page) | Step::Spared(frame, page)) = step;
            Move {
                frame,
                page: name(page),
                spared: matches!(step, Step::Spared(..)),
            }
        });
        let victim = outcome.evicted.map(|eviction| name(eviction.page));
        Ok(Turn {
            outcome,
            moves: moves.collect(),
            victim,
            dirty,
            rows: self.setup.rows_of(entry, outcome, victim),
        })
    }
}
