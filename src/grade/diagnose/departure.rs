//! The place where a run first differs from what was expected of it.

use crate::courses::cse473::{DRIVER_FRAMES, Row, Setup};
use crate::grade::observe::{Output, Run};
use crate::trace::Entry;
use arrayvec::ArrayVec;
use std::ops::RangeInclusive;

/// What one access should do.
#[derive(Clone, Default, PartialEq)]
pub struct Expected {
    pub rows: ArrayVec<Row, 2>,
    /// Signals beyond one for each row. The rules never ask for any, but some mistakes do.
    pub needless_signals: u8,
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
    WrongAddress,
    WrongType,
    ExtraRow,
    ExtraSignal,
    /// The header gives another page size or number of frames.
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
    /// In a log, the row that is wrong or too many, or before which one is missing.
    pub row: usize,
    pub expected: Option<Row>,
    pub found: Option<Row>,
}

impl Departure {
    /// One that involves no row.
    pub fn at(access: usize, symptom: Symptom) -> Self {
        Self {
            symptom,
            access,
            row: 0,
            expected: None,
            found: None,
        }
    }
}

/// A course's way of judging its solutions' output.
pub trait Judge: Output {
    /// The frame counts with which a named mistake may be shown.
    const EXAMPLE_FRAMES: &[u32] = &[DRIVER_FRAMES];

    /// Where the output first differs from what `expect` gives for each access in turn. The search
    /// may end after `horizon` accesses.
    fn departure(
        run: &Run<Self>,
        horizon: usize,
        expect: impl FnMut(Entry) -> Expected,
    ) -> Option<Departure>;

    /// The output of a solution that does exactly this at each access.
    fn imagined(setup: &Setup, steps: &[Expected]) -> Self;

    /// Whether this is one of the course's named mistakes.
    fn can_name(id: &str) -> bool;

    /// How many signals an access with these rows may take. `None` if signals are not judged.
    fn signals_due(setup: &Setup, entry: &Entry, rows: &[Row]) -> Option<RangeInclusive<u8>>;

    /// Whether the output says what happened at each access, and not only in all.
    fn shows_each_access(_: &Run<Self>) -> bool {
        true
    }

    /// A symptom that is as grave as this one, for choosing which to show.
    fn gravity(symptom: Symptom) -> Symptom {
        symptom
    }
}
