//! Judging memsim's totals, and its debug lines where they are in the course's form.
//!
//! Under `rand` with F frames, the totals need only hold for some choice of victims:
//!
//! - The disk reads are at least the optimal policy's, and at most the accesses that can miss.
//! - Each read beyond the first F is an eviction. The disk writes are at most the evictions, and at
//!   most the `W` lines.
//! - The disk writes are at least the evictions less the `R` lines, and at least the pages written
//!   less F.
//!
//! With one frame every total is exact. Only then can a run be replayed with a mistake, so
//! `--allow` does not excuse the other runs of `rand`.

use super::format::{self, EVENTS, Event, FRAMES, RATE, READS, Style, WRITES};
use super::miscounts;
use super::mistakes::MISTAKES;
use super::output::{EventLine, MemsimOutput, Total};
use crate::engine::{Access, Kind};
use crate::grade::{Departure, Expected, Judge, Mistake, Run, Symptom};
use crate::sim::{Player, Setup};
use crate::trace::Entry;
use anyhow::Result;
use foldhash::HashSet;
use std::ops::RangeInclusive;

/// What each of the four counts may be. Only under `rand` is there more than one value.
pub type Allowed = [RangeInclusive<u64>; RATE];

/// The debug lines of an access.
pub fn events_of(step: &Expected) -> impl Iterator<Item = (Event, u64)> + use<> {
    let victim = step.victim.map(|page| (page, step.outcome.wrote_back()));
    let touch = step.entry.touch;
    format::events(touch.page, touch.access, step.outcome.loaded(), victim).into_iter()
}

/// The four counts of a run with these steps.
fn counts(setup: &Setup, steps: impl Iterator<Item = Expected>) -> [u64; RATE] {
    let mut counts = [setup.frames.into(), 0, 0, 0];
    for step in steps {
        counts[EVENTS] += 1;
        counts[READS] += u64::from(step.outcome.loaded());
        counts[WRITES] += u64::from(step.outcome.wrote_back());
    }
    counts
}

impl Run<MemsimOutput> {
    /// What the rules allow its counts to be.
    pub fn allowed_counts(&self) -> Result<Allowed> {
        if self.setup.has_choices() {
            return self.allowed_by_any_victims(self.log.count(READS));
        }
        let mut player = Player::ready_for(&self.setup, &self.trace)?;
        for entry in self.trace.entries.iter() {
            player.play(&entry)?;
        }
        let totals = player.totals();
        let counts = [
            self.setup.frames.into(),
            totals.references,
            totals.loads,
            totals.write_backs,
        ];
        Ok(counts.map(|count| count..=count))
    }

    /// The same, with each total taken alone.
    pub fn possible_counts(&self) -> Result<Allowed> {
        match self.setup.has_choices() {
            true => self.allowed_by_any_victims(None),
            false => self.allowed_counts(),
        }
    }

    /// A number of `reads` narrows the bounds on the writes.
    fn allowed_by_any_victims(&self, reads: Option<u64>) -> Result<Allowed> {
        let frames = u64::from(self.setup.frames);
        let events = self.trace.len() as u64;
        let optimal = Setup {
            policy: Kind::Opt,
            ..self.setup
        };
        let mut player = Player::ready_for(&optimal, &self.trace)?;
        let (mut pages, mut written) = (HashSet::default(), HashSet::default());
        let (mut most_reads, mut write_accesses, mut previous) = (0, 0, None);
        for entry in self.trace.entries.iter() {
            player.play(&entry)?;
            let page = entry.touch.page;
            // Until the first eviction nothing can have gone, and the latest page is always there.
            let is_new = pages.insert(page);
            let may_have_gone = pages.len() as u64 > frames && previous != Some(page);
            most_reads += u64::from(is_new || may_have_gone);
            previous = Some(page);
            if entry.touch.access == Access::Write {
                write_accesses += 1;
                written.insert(page);
            }
        }
        let fewest_reads = player.totals().loads;
        let evictions = |otherwise: u64| {
            let reads = reads.unwrap_or(otherwise).clamp(fewest_reads, most_reads);
            reads.saturating_sub(frames)
        };
        // A victim is clean only if a read loaded it, and only so many dirty pages can stay.
        let fewest_writes = (evictions(fewest_reads).saturating_sub(events - write_accesses))
            .max((written.len() as u64).saturating_sub(frames));
        Ok([
            frames..=frames,
            events..=events,
            fewest_reads..=most_reads,
            fewest_writes..=evictions(most_reads).min(write_accesses),
        ])
    }

    /// Whether its debug lines are held against the course's. The Python and Java skeletons leave
    /// those to the student, and under `rand` there are no right ones.
    pub fn has_judged_events(&self) -> bool {
        let output = &self.log;
        let is_exact = output.stray.is_none() && output.misfit().is_none();
        self.setup.policy != Kind::Rand
            && output.events.iter().any(EventLine::ends_access)
            && (is_exact || has_course_lines(output))
    }
}

/// Whether, however they are spaced, its debug lines are in the course's order, and there is one
/// for each access, fault and victim that its own totals count.
fn has_course_lines(output: &MemsimOutput) -> bool {
    let (mut accesses, mut faults, mut victims, mut previous) = (0, 0, 0, None);
    for line in &output.events {
        match line.event {
            Event::Reading | Event::Writing => accesses += 1,
            Event::PageFault => faults += 1,
            Event::DiskWrite | Event::Discard if previous == Some(Event::PageFault) => victims += 1,
            _ => return false,
        }
        previous = Some(line.event);
    }
    let frames = output.count(FRAMES).unwrap_or(0);
    output.events[0].event == Event::PageFault
        && output.count(EVENTS) == Some(accesses)
        && output.count(READS) == Some(faults)
        && faults.saturating_sub(frames) == victims
}

/// The first total that is not allowed, as an index of `LABELS`.
pub fn wrong_total(output: &MemsimOutput, allowed: &Allowed) -> Option<usize> {
    let is_allowed = |&total: &usize| {
        output
            .count(total)
            .is_some_and(|it| allowed[total].contains(&it))
    };
    let wrong_count = (0..RATE).find(|total| !is_allowed(total));
    wrong_count.or_else(|| (!has_right_rate(output)).then_some(RATE))
}

fn has_right_rate(output: &MemsimOutput) -> bool {
    let (Some(reads), Some(events @ 1..)) = (output.count(READS), output.count(EVENTS)) else {
        return true;
    };
    rate_is(output, reads as f64 / events as f64)
}

/// Whether the rate is this one, rounded either way to two decimals or more.
pub fn rate_is(output: &MemsimOutput, rate: f64) -> bool {
    let scale = if output.rate_is_percentage {
        100.0
    } else {
        1.0
    };
    let exact = scale * rate;
    let half_digit = 0.5 / 10_f64.powi(output.decimals().unwrap_or(0).clamp(2, 20) as i32);
    // The C skeleton divides in single precision.
    let tolerance = half_digit + exact * f64::from(f32::EPSILON);
    let printed = output.value(RATE).and_then(|text| text.parse::<f64>().ok());
    printed.is_some_and(|printed| (printed - exact).abs() <= tolerance)
}

/// How the debug lines of one access differ, and at which line. `next` moves past the right ones.
fn wrong_event(lines: &[EventLine], next: &mut usize, step: &Expected) -> Option<(Symptom, usize)> {
    for (event, page) in events_of(step) {
        let found = lines.get(*next).map(|line| (line.event, line.page));
        let is_victim = |event| matches!(event, Event::DiskWrite | Event::Discard);
        let symptom = match found {
            Some(found) if found == (event, page) => None,
            Some((other, victim)) if is_victim(event) && is_victim(other) => Some(match victim {
                _ if victim == page => Symptom::WrongWriteBack,
                _ => Symptom::WrongVictim,
            }),
            Some((Event::PageFault, _)) if event != Event::PageFault => Some(Symptom::ExtraRow),
            Some((other, _)) if other == event => Some(Symptom::WrongAddress),
            Some((Event::Reading | Event::Writing, _))
                if matches!(event, Event::Reading | Event::Writing) =>
            {
                Some(Symptom::WrongType)
            }
            _ => Some(Symptom::MissingRow),
        };
        if let Some(symptom) = symptom {
            return Some((symptom, *next));
        }
        *next += 1;
    }
    None
}

impl Judge for MemsimOutput {
    const EXAMPLE_FRAMES: &[u32] = &[2, 3, 4];
    const SHRINKS_FRAMES: bool = true;

    /// A wrong total belongs to no one access. Its `row` is the total's place in `LABELS`.
    fn departure(
        run: &Run<Self>,
        _: usize,
        mut expect: impl FnMut(Entry) -> Expected,
    ) -> Option<Departure> {
        let output = &run.log;
        let mut in_events = None;
        let mut next = 0;
        let judges_events = run.has_judged_events();
        let steps = run.trace.entries.iter().enumerate().map(|(access, entry)| {
            let step = expect(entry);
            if judges_events && in_events.is_none() {
                let first = next;
                let wrong = wrong_event(&output.events, &mut next, &step);
                in_events = wrong.map(|(symptom, row)| Departure {
                    row,
                    part: row - first,
                    ..Departure::at(access, symptom)
                });
            }
            step
        });
        let exact = counts(&run.setup, steps).map(|count| count..=count);
        if judges_events && in_events.is_none() && next < output.events.len() {
            in_events = Some(Departure {
                row: next,
                ..Departure::at(run.trace.len(), Symptom::ExtraRow)
            });
        }
        let allowed = match run.setup.has_choices() {
            // Nothing can fail here that did not when the trace was played before.
            true => run.allowed_counts().unwrap_or(exact),
            false => exact,
        };
        let in_totals = wrong_total(output, &allowed).map(|total| {
            let symptom = match total {
                FRAMES => Symptom::WrongHeader,
                WRITES => Symptom::WrongWriteBack,
                _ => Symptom::WrongCount,
            };
            Departure {
                row: total,
                ..Departure::at(run.trace.len(), symptom)
            }
        });
        in_events.or(in_totals)
    }

    fn imagined(setup: &Setup, steps: &[Expected]) -> Self {
        let counts = counts(setup, steps.iter().copied());
        let rate = Style::Skeleton.rate(counts[READS], counts[EVENTS]);
        let mut output = Self::default();
        let values = counts.iter().map(u64::to_string).chain([rate]);
        for ((total, value), line) in output.totals.iter_mut().zip(values).zip(1..) {
            *total = Some(Total { line, value });
        }
        output
    }

    fn mistakes() -> Vec<&'static Mistake> {
        MISTAKES.iter().collect()
    }

    fn shown_by_output(
        run: &Run<Self>,
        departure: &Departure,
        runs: &[&Run<Self>],
    ) -> Option<&'static Mistake> {
        miscounts::shown(run, departure, runs)
    }

    fn shows_each_access(run: &Run<Self>) -> bool {
        run.has_judged_events()
    }

    /// A wrong victim can change either total, so neither is graver than the other.
    fn gravity(symptom: Symptom) -> Symptom {
        match symptom {
            Symptom::WrongWriteBack => Symptom::WrongCount,
            other => other,
        }
    }
}
