//! Judging the counters of the years up to 2016.
//!
//! Only what those years' tests settle is judged. 2013 and 2014 do not count signals. 2016 does,
//! but none of its tests writes to a dirty page that the hand has passed, so such a write may take
//! one signal more than the later years allow.

use crate::courses::cse473::Row;
use crate::courses::cse473::counters::{Counters, Counts, Details};
use crate::courses::cse473::mistakes::of_second_chance;
use crate::courses::cse473::setup::rows_of;
use crate::engine::{Access, Kind};
use crate::grade::{Departure, Expected, Judge, Mistake, Run, Symptom};
use crate::sim::Setup;
use crate::trace::Entry;
use std::ops::RangeInclusive;

/// The causes in 2019's rows, which these years count.
const LOAD: i64 = 0;
const FIRST_WRITE: i64 = 1;

impl Counts {
    pub fn at_start(per_page: bool) -> Self {
        Self {
            details: per_page.then(Details::default),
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

fn may_take_a_signal_more(setup: &Setup, step: &Expected) -> bool {
    let finds_page_dirty = rows_of(setup, step)
        .iter()
        .all(|row| row.code != FIRST_WRITE);
    setup.policy == Kind::Clock && step.entry.touch.access == Access::Write && finds_page_dirty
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

impl<const PER_PAGE: bool> Judge for Counters<PER_PAGE> {
    const MAY_REOPEN_READ_ONLY: bool = true;

    fn departure(
        run: &Run<Self>,
        horizon: usize,
        mut expect: impl FnMut(Entry) -> Expected,
    ) -> Option<Departure> {
        let setup = &run.setup;
        let mut before = Counts::at_start(PER_PAGE);
        if run.log.0.first() != Some(&before) {
            return Some(Departure::at(0, Symptom::WrongCount));
        }
        let entries = run.trace.entries.iter().take(run.logged.min(horizon));
        for (access, entry) in entries.enumerate() {
            let step = expect(entry);
            let Some(&found) = run.log.0.get(access + 1) else {
                return Some(Departure::at(access, Symptom::WrongCount));
            };
            let leeway = u64::from(may_take_a_signal_more(setup, &step));
            let taken = run.judged_signals().map(|signals| signals[access]);
            let due = Self::signals_due(setup, &step);
            let is_needless = taken
                .zip(due)
                .is_some_and(|(taken, due)| taken > *due.end());
            let symptom = symptom(&before.after(&rows_of(setup, &step)), &found, leeway);
            if let Some(symptom) = symptom.or(is_needless.then_some(Symptom::ExtraSignal)) {
                return Some(Departure::at(access, symptom));
            }
            before = found;
        }
        None
    }

    fn imagined(setup: &Setup, steps: &[Expected]) -> Self {
        let mut all = vec![Counts::at_start(PER_PAGE)];
        for (index, step) in steps.iter().enumerate() {
            all.push(all[index].after(&rows_of(setup, step)));
        }
        Self(all)
    }

    fn mistakes() -> Vec<&'static Mistake> {
        of_second_chance()
    }

    fn shows_alike(setup: &Setup, one: &Expected, other: &Expected) -> bool {
        rows_of(setup, one) == rows_of(setup, other)
    }

    fn signals_due(setup: &Setup, step: &Expected) -> Option<RangeInclusive<u8>> {
        let most = step.faults() + u8::from(may_take_a_signal_more(setup, step));
        PER_PAGE.then(|| step.faults().min(1)..=most)
    }
}
