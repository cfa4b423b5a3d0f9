//! Judging the counters of the years up to 2016.
//!
//! Only what those years' tests settle is judged. 2013 and 2014 do not count signals. 2016 does,
//! but none of its tests writes to a dirty page that the hand has passed, so such a write may take
//! one signal more than the later years allow.

use crate::courses::cse473::counters::{Counters, Counts, Details};
use crate::courses::cse473::{Driver, Row, Setup};
use crate::engine::{Access, Kind};
use crate::grade::diagnose::departure::{Departure, Expected, Judge, Symptom};
use crate::grade::observe::Run;
use crate::trace::Entry;
use std::ops::RangeInclusive;

/// The causes in 2019's rows, which these years count.
const LOAD: i64 = 0;
const FIRST_WRITE: i64 = 1;

/// The mistakes whose names and remedies are true of plain second chance too.
const MISTAKES: [&str; 5] = [
    "hand-stays-on-victim",
    "other-policy",
    "hand-in-first-touch-order",
    "fifo-evicting-write-left-clean",
    "read-load-leaves-r-clear",
];

fn counts_signals(setup: &Setup) -> bool {
    setup.edition.year().driver == Driver::TestPrograms { per_page: true }
}

impl Counts {
    pub fn at_start(setup: &Setup) -> Self {
        Self {
            details: counts_signals(setup).then(Details::default),
            ..Self::default()
        }
    }

    /// The counts after an access with these rows.
    pub fn after(mut self, rows: &[Row]) -> Self {
        for row in rows {
            self.faults += u64::from(row.code == LOAD);
            self.write_backs += row.write_back as u64;
            if let Some(details) = &mut self.details {
                details.signals += 1;
                if let Ok(victim) = usize::try_from(row.evicted) {
                    details.evictions[victim] += 1;
                }
            }
        }
        self
    }
}

fn may_take_a_signal_more(setup: &Setup, entry: &Entry, rows: &[Row]) -> bool {
    let finds_page_dirty = rows.iter().all(|row| row.code != FIRST_WRITE);
    setup.policy == Kind::Clock && entry.touch.access == Access::Write && finds_page_dirty
}

/// What differs, apart from a count of signals that is too high by up to `leeway`.
fn symptom(expected: &Counts, found: &Counts, leeway: u64) -> Option<Symptom> {
    if found.faults != expected.faults {
        return Some(Symptom::WrongCount);
    }
    let details = expected.details.zip(found.details);
    if details.is_some_and(|(ours, theirs)| ours.evictions != theirs.evictions) {
        return Some(Symptom::WrongVictim);
    }
    if found.write_backs != expected.write_backs {
        return Some(Symptom::WrongWriteBack);
    }
    let (ours, theirs) = details?;
    let allowed = ours.signals..=ours.signals + leeway;
    (!allowed.contains(&theirs.signals)).then_some(Symptom::WrongCount)
}

impl Judge for Counters {
    fn departure(
        run: &Run<Self>,
        horizon: usize,
        mut expect: impl FnMut(Entry) -> Expected,
    ) -> Option<Departure> {
        let setup = &run.setup;
        let mut before = Counts::at_start(setup);
        if run.log.0.first() != Some(&before) {
            return Some(Departure::at(0, Symptom::WrongCount));
        }
        let entries = run.trace.entries.iter().take(run.logged.min(horizon));
        for (access, entry) in entries.enumerate() {
            let rows = expect(entry).rows;
            let Some(&found) = run.log.0.get(access + 1) else {
                return Some(Departure::at(access, Symptom::WrongCount));
            };
            let leeway = u64::from(may_take_a_signal_more(setup, &entry, &rows));
            let taken = run.judged_signals().map(|signals| signals[access]);
            let due = Self::signals_due(setup, &entry, &rows);
            let is_needless = taken
                .zip(due)
                .is_some_and(|(taken, due)| taken > *due.end());
            let symptom = symptom(&before.after(&rows), &found, leeway);
            if let Some(symptom) = symptom.or(is_needless.then_some(Symptom::ExtraSignal)) {
                return Some(Departure::at(access, symptom));
            }
            before = found;
        }
        None
    }

    fn imagined(setup: &Setup, steps: &[Expected]) -> Self {
        let mut all = vec![Counts::at_start(setup)];
        for (index, step) in steps.iter().enumerate() {
            all.push(all[index].after(&step.rows));
        }
        Self(all)
    }

    fn can_name(id: &str) -> bool {
        MISTAKES.contains(&id)
    }

    fn signals_due(setup: &Setup, entry: &Entry, rows: &[Row]) -> Option<RangeInclusive<u8>> {
        let most = rows.len() as u8 + u8::from(may_take_a_signal_more(setup, entry, rows));
        counts_signals(setup).then(|| u8::from(!rows.is_empty())..=most)
    }
}
