//! Judging a log of rows: finding the first that differs, and the access that it belongs to.
//!
//! A row that is not the expected one may be wrong, or one too many, or the next after a missing
//! one. Any column may be the faulty one, so no single column decides which.

use crate::courses::cse473::Row;
use crate::courses::cse473::log::Log;
use crate::courses::cse473::mistakes::{
    MISTAKES, OFFSETS_AS_BYTES, OTHER_POLICY, REOPENED_READ_ONLY, WRITE_TAKEN_FOR_READ, listed,
};
use crate::courses::cse473::setup::rows_of;
use crate::engine::{Access, Fault};
use crate::grade::{Bug, Departure, Expected, Judge, Mistake, Run, Scene, Symptom};
use crate::sim::Setup;
use crate::trace::Entry;
use std::ops::{Range, RangeInclusive};

/// How many rows are compared to see whether the two logs stay in step. A row more or less shifts
/// the rest, which shows in several columns within a few rows.
const ROWS_AHEAD: usize = 16;
/// Three things tie a row to an access: the page, the offset, and whether it is a read or a write.
const NOTHING_FITS: usize = 3;

impl Judge for Log {
    fn departure(
        run: &Run<Log>,
        horizon: usize,
        mut expect: impl FnMut(Entry) -> Expected,
    ) -> Option<Departure> {
        let mut place = Place {
            run,
            row: 0,
            previous_access: 0,
        };
        for (access, entry) in run.trace.entries.iter().enumerate().take(run.logged) {
            if access == horizon {
                return None;
            }
            let expected = expect(entry);
            let rows = rows_of(&run.setup, &expected);
            for (part, &row) in rows.iter().enumerate() {
                if place.found(0) != Some(row) {
                    let due = rows_due(run, access, &rows[part..], expect);
                    return Some(Departure {
                        part,
                        ..place.differing_row(&due)
                    });
                }
                place.row += 1;
                place.previous_access = access;
            }
            // A 2019 solution may log two rows in one signal, so fewer signals are no mistake.
            let needless = |taken: &[u8]| taken[access].saturating_sub(rows.len() as u8);
            if run
                .judged_signals()
                .is_some_and(|it| needless(it) != expected.needless_signals)
            {
                return Some(place.extra_signal(access, &rows_due(run, access, &[], expect)));
            }
        }
        if place.found(0).is_some() {
            return Some(place.row_after_the_last());
        }
        let wrong_header = Departure::at(run.trace.len(), Symptom::WrongHeader);
        run.wrong_sizes().next().map(|_| wrong_header)
    }

    fn mistakes() -> Vec<&'static Mistake> {
        MISTAKES.iter().collect()
    }

    fn commonest_mistake() -> Option<&'static Mistake> {
        Some(listed(REOPENED_READ_ONLY))
    }

    fn imagined(setup: &Setup, steps: &[Expected]) -> Self {
        let rows = steps.iter().flat_map(|step| rows_of(setup, step));
        Self {
            rows: rows.collect(),
            ..Self::default()
        }
    }

    fn shows_alike(setup: &Setup, one: &Expected, other: &Expected) -> bool {
        rows_of(setup, one) == rows_of(setup, other)
    }

    /// Offsets that are a quarter of the right ones have no other explanation. And a log that is
    /// exactly the other policy's is just that, if no other mistake gives it too.
    fn is_evident(bug: Bug, set: &[Bug]) -> bool {
        bug.mistake().id == OFFSETS_AS_BYTES || (*bug.mistake() == OTHER_POLICY && set == [bug])
    }

    /// A write that is served as a read faults again. Where reads get a write's type too,
    /// the types are mixed up, and that is another mistake.
    fn shown_by_output(
        run: &Run<Self>,
        departure: &Departure,
        runs: &[&Run<Self>],
    ) -> Option<&'static Mistake> {
        let takes_read_for_write = |run: &&Run<Self>| {
            run.departure(&[]).and_then(|it| mistaken_access(run, &it)) == Some(Access::Read)
        };
        (logs_first_write_as_read(run, departure)
            && faults_again(run, departure)
            && !runs.iter().any(takes_read_for_write))
        .then(|| listed(WRITE_TAKEN_FOR_READ))
    }

    fn signals_due(_: &Setup, step: &Expected) -> Option<RangeInclusive<u8>> {
        Some(step.faults().min(1)..=step.faults())
    }

    fn claims_write_back(run: &Run<Self>, departure: &Departure) -> bool {
        found_row(run, departure).is_some_and(|row| row.write_back != 0)
    }
}

/// The log's row at a departure. `None` if it lacks one, or if no row is at fault.
pub fn found_row(run: &Run<Log>, departure: &Departure) -> Option<Row> {
    match departure.symptom {
        Symptom::Stopped | Symptom::MissingRow | Symptom::ExtraSignal | Symptom::WrongHeader => {
            None
        }
        _ => run.log.rows.get(departure.row),
    }
}

/// The kind of access that a row's code is for, if it is for only one.
fn access_of(setup: &Setup, row: Row) -> Option<Access> {
    match (setup.splits_writes, row.code) {
        (true, 1) | (false, 1 | 2 | 4) => Some(Access::Write),
        (false, 0 | 3) => Some(Access::Read),
        _ => None,
    }
}

/// The access at a departure, if its first row has its page and the other kind's code.
pub fn mistaken_access(run: &Run<Log>, departure: &Departure) -> Option<Access> {
    let (touch, row) = (
        run.trace.entries.get(departure.access)?.touch,
        found_row(run, departure)?,
    );
    let is_its_row = departure.part == 0 && row.page == i128::from(touch.page);
    (is_its_row && access_of(&run.setup, row)? != touch.access).then_some(touch.access)
}

/// Whether a write that makes its page dirty is logged as a read.
pub fn logs_first_write_as_read(run: &Run<Log>, departure: &Departure) -> bool {
    let makes_dirty = |scene: Scene| {
        let fault = scene.turn.outcome.fault;
        matches!(fault, Some(Fault::Load(_) | Fault::FirstWrite { .. }))
    };
    matches!(departure.symptom, Symptom::WrongType | Symptom::ExtraRow)
        && mistaken_access(run, departure) == Some(Access::Write)
        && Scene::at(&run.setup, &run.trace, departure.access)
            .is_ok_and(|it| it.is_some_and(makes_dirty))
}

/// Whether the access at a departure was seen to take more than one signal.
pub fn faults_again(run: &Run<Log>, departure: &Departure) -> bool {
    let taken = run.signals.as_ref().and_then(|it| it.get(departure.access));
    taken.is_some_and(|&taken| taken > 1)
}

/// An expected row and its access.
#[derive(Clone, Copy)]
struct Due {
    access: usize,
    row: Row,
}

/// The rows that are left of this access, and the next ones.
fn rows_due(
    run: &Run<Log>,
    access: usize,
    left: &[Row],
    mut expect: impl FnMut(Entry) -> Expected,
) -> Vec<Due> {
    let later = (access + 1..run.logged).flat_map(|access| {
        let rows = rows_of(&run.setup, &expect(run.trace.entries.at(access)));
        rows.into_iter().map(move |row| Due { access, row })
    });
    let left = left.iter().map(|&row| Due { access, row });
    left.chain(later).take(ROWS_AHEAD).collect()
}

pub fn differing_columns(ours: Row, theirs: Row) -> [bool; 5] {
    [
        ours.code != theirs.code,
        ours.page != theirs.page,
        ours.evicted != theirs.evicted,
        ours.write_back != theirs.write_back,
        ours.address != theirs.address,
    ]
}

/// A place in a log, before which every row is as expected.
struct Place<'a> {
    run: &'a Run<Log>,
    row: usize,
    /// The access of the row before.
    previous_access: usize,
}

impl Place<'_> {
    fn found(&self, skip: usize) -> Option<Row> {
        self.run.log.rows.get(self.row + skip)
    }

    fn departure(&self, symptom: Symptom, access: usize) -> Departure {
        Departure {
            row: self.row,
            ..Departure::at(access, symptom)
        }
    }

    fn missing(&self, due: Due) -> Departure {
        self.departure(Symptom::MissingRow, due.access)
    }

    fn extra(&self, access: usize) -> Departure {
        self.departure(Symptom::ExtraRow, access)
    }

    fn wrong(&self, due: Due, found: Row) -> Departure {
        let symptom = match differing_columns(due.row, found) {
            [_, _, true, _, _] => Symptom::WrongVictim,
            [_, _, _, true, _] => Symptom::WrongWriteBack,
            [true, false, _, _, _] => Symptom::WrongType,
            _ => Symptom::WrongAddress,
        };
        self.departure(symptom, due.access)
    }

    fn may_have_logged(&self, access: usize) -> bool {
        let signals = self.run.signals.as_ref();
        signals.is_none_or(|signals| signals[access] > 0)
    }

    /// In how many ways a row does not fit an access.
    fn misfit(&self, row: Row, access: usize) -> usize {
        let setup = &self.run.setup;
        let entry = self.run.trace.entries.at(access);
        let kind = access_of(setup, row);
        usize::from(row.page != i128::from(entry.touch.page))
            + usize::from(row.address % setup.page_size != u64::from(entry.offset.0))
            + usize::from(kind.is_some_and(|kind| kind != entry.touch.access))
    }

    /// The same for a row that may be absent, against one that is due or else against the end.
    fn misfit_of(&self, found: Option<Row>, due: Option<&Due>) -> usize {
        match (found, due) {
            (Some(found), Some(due)) => self.misfit(found, due.access),
            (None, None) => 0,
            _ => NOTHING_FITS,
        }
    }

    /// The access that a row fits best, and its misfit. Of equals, one that is due no row is
    /// likelier than the one that has just logged.
    fn best_access(&self, row: Row, accesses: Range<usize>) -> Option<(usize, usize)> {
        let has_logged = |access: usize| self.row > 0 && access == self.previous_access;
        let possible = accesses.filter(|&access| self.may_have_logged(access));
        let rated = possible.map(|access| (access, self.misfit(row, access)));
        rated.min_by_key(|&(access, misfit)| (misfit, has_logged(access)))
    }

    /// Whether the next rows stay in step with those that are due, and differ in one column only.
    fn one_column_is_wrong(&self, due: &[Due]) -> bool {
        let mut wrong = [false; 5];
        for (skip, due) in due.iter().enumerate() {
            let Some(found) = self.found(skip) else {
                return false;
            };
            let differing = differing_columns(due.row, found);
            wrong = std::array::from_fn(|column| wrong[column] || differing[column]);
        }
        let end_together = due.len() == ROWS_AHEAD || self.found(due.len()).is_none();
        end_together && wrong.iter().filter(|&&wrong| wrong).count() == 1
    }

    /// `due` starts with the row that the log does not have here.
    fn differing_row(&self, due: &[Due]) -> Departure {
        let next = due[0];
        let Some(found) = self.found(0).filter(|_| self.may_have_logged(next.access)) else {
            return self.missing(next);
        };
        if self.one_column_is_wrong(due) {
            return self.wrong(next, found);
        }
        let earlier = self.best_access(found, self.previous_access..next.access);
        let own = (next.access, self.misfit(found, next.access));
        if self.found(1) == Some(next.row) {
            let (access, _) = earlier
                .filter(|&(_, misfit)| misfit <= own.1)
                .unwrap_or(own);
            return self.extra(access);
        }
        if due.get(1).is_some_and(|after| after.row == found) {
            return self.missing(next);
        }
        // The rows that follow are not the expected ones either. Take the reading that leaves the
        // least unexplained, and a wrong row if none is better.
        // A row that fits its own access badly may come after several missing ones.
        let last = if own.1 >= 2 {
            due[1..].last()
        } else {
            due.get(1)
        };
        let until = last.map_or(self.run.logged, |after| after.access + 1);
        let later = self.best_access(found, next.access + 1..until);
        match (earlier, later) {
            (Some((_, 1..)), Some((_, 0))) if own.1 > 0 => self.missing(next),
            (Some((access, misfit)), _)
                if misfit < own.1
                    && self.misfit_of(self.found(1), Some(&next))
                        <= self.misfit_of(self.found(1), due.get(1)) =>
            {
                self.extra(access)
            }
            (_, Some((_, misfit))) if misfit + 1 < own.1 || (misfit == 0 && own.1 > 0) => {
                self.missing(next)
            }
            _ => self.wrong(next, found),
        }
    }

    /// An access took a signal too many, which may have logged a row. `due` are the later rows.
    fn extra_signal(&self, access: usize, due: &[Due]) -> Departure {
        let is_last = access + 1 == self.run.logged;
        let is_its_row = |found: Row| {
            let misfit = self.misfit(found, access);
            let is_due = due.first().is_some_and(|next| next.row == found);
            is_last || (!is_due && misfit <= self.misfit_of(Some(found), due.first()).min(1))
        };
        if self.found(0).is_some_and(is_its_row) {
            self.extra(access)
        } else {
            self.departure(Symptom::ExtraSignal, access)
        }
    }

    fn row_after_the_last(&self) -> Departure {
        let accesses = self.previous_access..self.run.logged;
        let best = self.found(0).and_then(|it| self.best_access(it, accesses));
        // With signals counted, no other access can have logged it.
        let fits = |&(_, misfit): &(usize, usize)| misfit == 0 || self.run.signals.is_some();
        let access = best.filter(fits).map(|(access, _)| access);
        self.extra(access.unwrap_or(self.run.trace.len()))
    }
}
