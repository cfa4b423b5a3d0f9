//! Playing a trace one access at a time, for those who want to see each step.

use super::machine::Machine;
use crate::engine::{Access, Bit, Fault, Frame, Kind, Options, Outcome, Page, Step, Totals};
use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Notation, Trace};
use anyhow::Result;

/// The pager that a trace is played on.
#[derive(Clone, Copy)]
pub struct Setup {
    pub policy: Kind,
    pub options: Options,
    pub frames: u32,
    /// How many pages the process has, or 0 if it may use any.
    pub pages: u64,
    pub page_size: u64,
    pub notation: Notation,
    /// Whether a write to a closed, clean page counts as two faults: one that opens the page, and
    /// one that sees the write.
    pub splits_writes: bool,
}

impl Setup {
    pub fn new(policy: Kind, frames: u32) -> Self {
        Self {
            policy,
            options: Options::default(),
            frames,
            pages: 0,
            page_size: DEFAULT_PAGE_SIZE,
            notation: Notation::Trace,
            splits_writes: false,
        }
    }

    /// Whether more than one answer is right. With one frame, `rand` has no choice.
    pub fn has_choices(&self) -> bool {
        self.policy == Kind::Rand && self.frames > 1
    }
}

/// How many faults an outcome counts as.
pub fn faults(outcome: Outcome, splits_writes: bool) -> u8 {
    match outcome.fault {
        None => 0,
        Some(Fault::Load(Access::Write) | Fault::FirstWrite { referenced: false }) => {
            1 + u8::from(splits_writes)
        }
        Some(_) => 1,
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
}

pub struct Player {
    machine: Machine,
}

impl Player {
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            machine: Machine::new(setup.policy, setup.options, setup.frames)?,
        })
    }

    /// A player for exactly this trace, with its initial pages loaded.
    pub fn ready_for(setup: &Setup, trace: &Trace) -> Result<Self> {
        let mut player = Self::new(setup)?;
        player.foresee(trace.played().map(Ok)).map(drop)?;
        for entry in &trace.initial {
            player.play(entry)?;
        }
        player.machine.totals = Totals::default();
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
        })
    }
}
