//! What is expected of an access, and the place where a run first differs from that.

use crate::engine::Outcome;
use crate::sim::{Setup, Turn, faults};
use crate::trace::Entry;

/// What one access should do. Each course has its own way to show that.
#[derive(Clone, Copy)]
pub struct Expected {
    /// The access as the pager sees it.
    pub entry: Entry,
    pub outcome: Outcome,
    pub victim: Option<u64>,
    /// As in [`Setup`], which a mistake may have changed.
    pub splits_writes: bool,
    /// Signals beyond one for each fault. The rules never ask for any, but some mistakes do.
    pub needless_signals: u8,
}

impl Expected {
    pub fn of(setup: &Setup, entry: &Entry, turn: &Turn) -> Self {
        Self {
            entry: *entry,
            outcome: turn.outcome,
            victim: turn.victim,
            splits_writes: setup.splits_writes,
            needless_signals: 0,
        }
    }

    pub fn faults(&self) -> u8 {
        faults(self.outcome, self.splits_writes)
    }
}

/// From the gravest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symptom {
    /// The program crashed, hung or was stopped.
    Stopped,
    WrongWriteBack,
    WrongVictim,
    /// A count of faults or of signals, where there are no rows.
    WrongCount,
    MissingRow,
    /// A wrong page column counts as this too.
    WrongAddress,
    WrongType,
    ExtraRow,
    ExtraSignal,
    /// The output gives another page size or number of frames.
    WrongHeader,
}

impl Symptom {
    /// Stable, for programs.
    pub fn id(self) -> Option<&'static str> {
        Some(match self {
            Self::WrongWriteBack => "wrong-write-back",
            Self::WrongVictim => "wrong-victim",
            Self::WrongCount => "wrong-count",
            Self::MissingRow => "missing-row",
            Self::WrongAddress => "wrong-address",
            Self::WrongType => "wrong-type",
            Self::ExtraRow => "extra-row",
            Self::ExtraSignal => "extra-signal",
            Self::Stopped | Self::WrongHeader => return None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Departure {
    pub symptom: Symptom,
    /// The trace's length, for what belongs to no one access.
    pub access: usize,
    /// Of the output's rows, the one that is wrong or too many, or before which one is missing.
    pub row: usize,
    /// How many of that access's own rows are right before it.
    pub part: usize,
}

impl Departure {
    /// One that involves no row.
    pub fn at(access: usize, symptom: Symptom) -> Self {
        Self {
            symptom,
            access,
            row: 0,
            part: 0,
        }
    }
}
