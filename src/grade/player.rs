//! Playing a trace as the course's pager would, or as one that has misread the rules.

use crate::course::{DRIVER_FRAMES, Edition, Row};
use crate::engine::{Access, Bit, Fault, Frame, Kind, Offset, Options, Outcome, Page, Step, Totals};
use crate::sim::Machine;
use crate::trace::{DEFAULT_PAGE_SIZE, Entry};
use anyhow::Result;

/// A mistake that changes the rows but not the choice of victims.
#[derive(Clone, Copy, PartialEq)]
pub enum Slip {
    /// A first write is logged as a plain write reference: always, or only when R was clear.
    FirstWriteAsReference { always: bool },
    /// A read reopens a dirty page read-only, and the next write is logged as this.
    ReopensReadOnly(Fault),
    /// The trace's offset is used as it stands, for the address within the page and perhaps for the page too.
    OffsetInBytes { keeps_page: bool },
}

#[derive(Clone, Copy)]
pub struct Setup {
    pub policy: Kind,
    pub options: Options,
    pub frames: u32,
    pub edition: Edition,
    pub page_size: u64,
    pub slip: Option<Slip>,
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
            slip: None,
        }
    }

    /// The policy as the course's driver is told it.
    pub fn policy_number(&self) -> u8 {
        if self.policy == Kind::Fifo { 1 } else { 2 }
    }

    /// The whole log of a trace.
    pub fn rows(&self, entries: &[Entry]) -> Result<Vec<Row>> {
        let mut player = Player::ready_for(self, entries)?;
        let mut rows = Vec::new();
        for entry in entries {
            rows.extend(player.play(entry)?.rows);
        }
        Ok(rows)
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
    pub rows: Vec<Row>,
}

pub struct Player {
    setup: Setup,
    machine: Machine,
    /// The frames whose dirty pages a slip has left read-only.
    read_only: foldhash::HashSet<u32>,
}

impl Player {
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            setup: *setup,
            machine: Machine::new(setup.policy, setup.options, setup.frames)?,
            read_only: Default::default(),
        })
    }

    /// A player for exactly these entries.
    pub fn ready_for(setup: &Setup, entries: &[Entry]) -> Result<Self> {
        let mut player = Self::new(setup)?;
        player.foresee(entries.iter().copied().map(Ok)).map(drop)?;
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
        let entry = self.as_read(*entry);
        let mut steps = Vec::new();
        let mut outcome = self.machine.access(&entry.touch, &mut |step| steps.push(step))?;
        let dirty = self.machine.engine.frames().has(outcome.frame, Bit::Modified);
        outcome.fault = self.as_logged(outcome, entry.touch.access, dirty);

        let name = |page: Page| self.machine.name(page).page;
        let moves = steps.into_iter().map(|step| {
            let (Step::Cleared(frame, page) | Step::Spared(frame, page)) = step;
            Move { frame, page: name(page), spared: matches!(step, Step::Spared(..)) }
        });
        let victim = outcome.evicted.map(|eviction| name(eviction.page));
        let rows =
            self.setup.edition.rows(Page(0), entry.offset, self.setup.page_size as usize, outcome).map(|row| Row {
                page: entry.touch.page.into(),
                evicted: victim.filter(|_| row.evicted >= 0).map_or(-1, i128::from),
                ..row
            });
        Ok(Turn { outcome, moves: moves.collect(), victim, dirty, rows: rows.collect() })
    }

    fn as_read(&self, mut entry: Entry) -> Entry {
        if let Some(Slip::OffsetInBytes { keeps_page }) = self.setup.slip {
            let skipped = if keeps_page { 0 } else { entry.pages_skipped };
            let offset = (u64::from(skipped) * self.setup.page_size + u64::from(entry.offset.0)) / 4;
            entry.touch.page = entry.touch.page - u64::from(skipped) + offset / self.setup.page_size;
            entry.offset = Offset((offset % self.setup.page_size) as u32);
        }
        entry
    }

    fn as_logged(&mut self, outcome: Outcome, access: Access, dirty: bool) -> Option<Fault> {
        match (self.setup.slip, outcome.fault) {
            (Some(Slip::FirstWriteAsReference { always }), Some(Fault::FirstWrite { referenced }))
                if always || !referenced =>
            {
                Some(Fault::Reference(Access::Write))
            }
            (Some(Slip::ReopensReadOnly(extra)), None) => {
                (access == Access::Write && self.read_only.remove(&outcome.frame.0)).then_some(extra)
            }
            (Some(Slip::ReopensReadOnly(_)), Some(fault)) => {
                self.read_only.remove(&outcome.frame.0);
                self.read_only.extend((fault == Fault::Reference(Access::Read) && dirty).then_some(outcome.frame.0));
                Some(fault)
            }
            (_, fault) => fault,
        }
    }
}
