//! Setting a log beside what some rules expect, and saying at which accesses and how they differ.

use crate::course::Row;
use crate::grade::Run;
use crate::trace::Entry;
use arrayvec::ArrayVec;
use std::collections::VecDeque;

/// How many accesses are searched for a log's row that skips some.
const LOOKAHEAD: usize = 32;
/// After this many differences, more would tell nothing new.
const MAX_SLIPS: usize = 50_000;

/// What one access should do.
#[derive(Clone, Default, PartialEq)]
pub struct Expected {
    pub rows: ArrayVec<Row, 2>,
    /// Signals beyond one for each row.
    pub needless_signals: u8,
}

/// From the gravest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symptom {
    /// The program crashed or hung.
    Stopped,
    WrongWriteBack,
    WrongVictim,
    MissingRow,
    WrongAddress,
    WrongType,
    ExtraRow,
    ExtraSignal,
    /// A mistake would have caused a needless signal that did not come. The right rules never give this.
    Unfulfilled,
}

impl Symptom {
    /// Stable, for programs.
    pub fn id(self) -> Option<&'static str> {
        Some(match self {
            Self::WrongWriteBack => "wrong-write-back",
            Self::WrongVictim => "wrong-victim",
            Self::MissingRow => "missing-row",
            Self::WrongAddress => "wrong-address",
            Self::WrongType => "wrong-type",
            Self::ExtraRow => "extra-row",
            Self::ExtraSignal => "extra-signal",
            Self::Stopped | Self::Unfulfilled => return None,
        })
    }
}

/// One way in which a run differs at one access.
#[derive(Clone, Copy)]
pub struct Slip {
    pub symptom: Symptom,
    /// The trace's length, for what belongs to no access.
    pub access: usize,
    /// The log's row that is wrong or too many, or before which one is missing.
    pub row: usize,
    /// Which of the access's expected rows is wrong or missing.
    pub nth: Option<u8>,
}

pub struct Comparison {
    /// In the order of their accesses.
    pub slips: Vec<Slip>,
    /// How many accesses were judged. Once the two hold different pages, all the rest merely follows.
    pub reach: usize,
}

/// Judges at most the first `horizon` accesses. `expect` is called for each access in turn.
pub fn compare(run: &Run, horizon: usize, expect: impl FnMut(Entry) -> Expected) -> Comparison {
    let mut comparer = Comparer {
        run,
        expect,
        end: run.logged.min(horizon),
        played: 0,
        ahead: VecDeque::new(),
        allowances: Vec::new(),
        row: 0,
        previous: None,
        slips: Vec::new(),
    };
    let mut reach = comparer.rows();
    comparer.signals(reach);
    if reach == run.logged && reach <= horizon {
        reach += comparer.ending();
    }
    comparer.slips.sort_by_key(|slip| slip.access);
    Comparison {
        slips: comparer.slips,
        reach,
    }
}

struct Comparer<'a, F> {
    run: &'a Run,
    expect: F,
    end: usize,
    played: usize,
    /// The next expected rows, each with its access and its place among that access's rows.
    ahead: VecDeque<(usize, u8, Row)>,
    /// If signals were counted: for each access, its rows and its needless signals.
    allowances: Vec<(u8, u8)>,
    /// The log's next row, and the access of the one before.
    row: usize,
    previous: Option<usize>,
    slips: Vec<Slip>,
}

impl<F: FnMut(Entry) -> Expected> Comparer<'_, F> {
    /// The expected row that is `skip` after the next one.
    fn ours(&mut self, skip: usize) -> Option<(usize, u8, Row)> {
        while self.ahead.len() <= skip && self.played < self.end {
            let expected = (self.expect)(self.run.trace.entries.at(self.played));
            if self.run.signals.is_some() {
                self.allowances
                    .push((expected.rows.len() as u8, expected.needless_signals));
            }
            self.ahead.extend(
                (0..)
                    .zip(expected.rows)
                    .map(|(nth, row)| (self.played, nth, row)),
            );
            self.played += 1;
        }
        self.ahead.get(skip).copied()
    }

    fn note(&mut self, symptom: Symptom, access: usize, nth: Option<u8>) {
        self.slips.push(Slip {
            symptom,
            access,
            row: self.row,
            nth,
        });
    }

    /// Returns how many accesses it judged.
    fn rows(&mut self) -> usize {
        loop {
            let (ours, theirs) = (self.ours(0), self.run.log.rows.get(self.row));
            let (access, goes_on) = match (ours, theirs) {
                (Some((access, _, ours)), Some(theirs)) if ours == theirs => {
                    (self.advance(access), true)
                }
                (None, None) => return self.end,
                (None, Some(_)) if self.end < self.run.logged => return self.end,
                (Some((access, nth, _)), None) => self.missing(access, nth),
                (_, Some(theirs)) => self.difference(ours, theirs),
            };
            if !goes_on || self.slips.len() >= MAX_SLIPS {
                return self.run.logged.min(access + 1);
            }
            self.previous = Some(access);
        }
    }

    fn advance(&mut self, access: usize) -> usize {
        self.ahead.pop_front();
        self.row += 1;
        access
    }

    /// How well a row fits an access: 1 for its page, 2 for its offset too.
    fn fit(&self, access: usize, row: Row) -> u8 {
        let entry = self.run.trace.entries.at(access);
        u8::from(row.page == entry.touch.page.into())
            << u8::from(row.address % self.run.setup.page_size == u64::from(entry.offset.0))
    }

    /// Decides whether the log's row is one too many, stands in for a missing one, or is wrong. Returns the
    /// access, and whether both sides still hold the same pages.
    fn difference(&mut self, ours: Option<(usize, u8, Row)>, theirs: Row) -> (usize, bool) {
        let ours_comes_next =
            ours.is_some_and(|(.., ours)| self.run.log.rows.get(self.row + 1) == Some(ours));
        let ours = ours.filter(|_| !ours_comes_next);
        let run = self.run;
        let signalled = |access: &usize| {
            run.signals
                .as_ref()
                .is_none_or(|signals| signals[*access] > 0)
        };
        let candidate = ours.map(|(access, ..)| access).filter(signalled);
        let to_beat = candidate.map_or(0, |access| self.fit(access, theirs));
        let next = self.ours(0).map_or(self.end, |(access, ..)| access);
        let silent = (self.previous.map_or(0, |access| access + 1)..next).filter(signalled);
        // Among equals: a write, which is what needless signals come from, and then the earliest.
        let rank = |&access: &usize| {
            (
                self.fit(access, theirs),
                self.run.trace.entries.at(access).touch.access as u8,
                std::cmp::Reverse(access),
            )
        };
        let fits_later = ours.is_some() && to_beat == 0 && self.fits_later(next, theirs);
        let culprit = silent
            .max_by_key(rank)
            .filter(|&access| self.fit(access, theirs) > to_beat.max(fits_later.into()));
        let culprit = culprit.or(self
            .previous
            .filter(|&access| to_beat < 2 && self.fit(access, theirs) == 2));
        let skipped = (culprit.is_none() && (candidate.is_none() || fits_later))
            || self.ours(1).is_some_and(|(.., next)| next == theirs);
        match (ours, culprit) {
            (Some((access, nth, _)), _) if skipped => self.missing(access, nth),
            (Some((access, nth, ours)), None) => self.wrong(access, nth, ours, theirs),
            _ => self.extra(
                culprit.or(self.ahead.front().map(|&(access, ..)| access)),
                theirs,
            ),
        }
    }

    fn fits_later(&self, access: usize, theirs: Row) -> bool {
        (access + 1..self.run.logged)
            .take(LOOKAHEAD)
            .any(|later| self.fit(later, theirs) == 2)
    }

    /// If the signal came all the same, only the logging is at fault.
    fn missing(&mut self, access: usize, nth: u8) -> (usize, bool) {
        self.note(Symptom::MissingRow, access, Some(nth));
        let evicts = self
            .ahead
            .pop_front()
            .is_some_and(|(.., row)| row.evicted >= 0);
        (
            access,
            !evicts
                && self
                    .run
                    .signals
                    .as_ref()
                    .is_some_and(|signals| signals[access] > nth),
        )
    }

    fn wrong(&mut self, access: usize, nth: u8, ours: Row, theirs: Row) -> (usize, bool) {
        let same_victim = ours.evicted == theirs.evicted;
        let symptoms = [
            (Symptom::WrongVictim, !same_victim),
            (
                Symptom::WrongWriteBack,
                same_victim && ours.write_back != theirs.write_back,
            ),
            (
                Symptom::WrongAddress,
                ours.page != theirs.page || (same_victim && ours.address != theirs.address),
            ),
            (
                Symptom::WrongType,
                ours.code != theirs.code && (same_victim || ours.evicted.min(theirs.evicted) >= 0),
            ),
        ];
        for (symptom, _) in symptoms.into_iter().filter(|(_, shows)| *shows) {
            self.note(symptom, access, Some(nth));
        }
        (
            self.advance(access),
            same_victim && ours.page == theirs.page,
        )
    }

    fn extra(&mut self, access: Option<usize>, theirs: Row) -> (usize, bool) {
        let place = access.unwrap_or(self.run.trace.len());
        self.note(Symptom::ExtraRow, place, None);
        self.row += 1;
        if let Some((rows, _)) = self.allowances.get_mut(place) {
            *rows = rows.saturating_add(1);
        }
        (place, access.is_some() && theirs.evicted < 0)
    }

    fn signals(&mut self, reach: usize) {
        let Some(signals) = &self.run.signals else {
            return;
        };
        for (access, &taken) in signals
            .iter()
            .enumerate()
            .take(reach.min(self.allowances.len()))
        {
            let (rows, needless) = self.allowances[access];
            match taken.saturating_sub(rows).cmp(&needless) {
                std::cmp::Ordering::Greater => self.note(Symptom::ExtraSignal, access, None),
                std::cmp::Ordering::Less => self.note(Symptom::Unfulfilled, access, None),
                std::cmp::Ordering::Equal => {}
            }
        }
    }

    /// Judges a crash or a hang that came after all that was logged. Returns how many accesses that adds.
    fn ending(&mut self) -> usize {
        let Some(failure) = &self.run.failure else {
            return 0;
        };
        self.note(
            Symptom::Stopped,
            failure.access.unwrap_or(self.run.trace.len()),
            None,
        );
        usize::from(failure.access == Some(self.run.logged))
    }
}
