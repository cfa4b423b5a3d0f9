//! The traces on which solutions are judged. All stay within the course driver's limits.

mod tour;

use crate::course::{DRIVER_FRAMES, DRIVER_PAGES, DRIVER_POLICIES, Edition, Player, Setup};
use crate::engine::{Access, Frame, Kind, Offset};
use crate::grade::Run;
use crate::grade::diagnose::compare::Symptom;
use crate::grade::diagnose::mistakes::Form;
use crate::grade::diagnose::shrink::shrink;
use crate::grade::diagnose::without;
use crate::trace::Entry;
use crate::trace::generate::Random;
use anyhow::Result;

/// Even at three rows for each access, a log fits the smallest driver's 1,000.
const RANDOM_LEN: usize = 300;
/// However much room the driver has: a wrong victim spoils the rest of a run.
const TOUR_LEN: usize = 4000;
/// Past what a 16-bit counter holds, with a number of frames that does not divide it.
const LONG_EVICTIONS: usize = 70_500;
const LONG_FRAMES: u32 = 5;
const LONG_LEN: usize = 76_000;
const THOROUGH_LEN: usize = 1_000_000;

/// A random trace over a few more pages than frames, where hits and evictions are both common.
fn crowded(random: &mut Random, len: usize, frames: u32) -> Vec<Entry> {
    let pages = (u64::from(frames) + 1 + random.below(4)).min(DRIVER_PAGES);
    let (first, writes) = (
        random.below(DRIVER_PAGES),
        [0.2, 0.4, 0.6][random.below(3) as usize],
    );
    // 7 and 16 have no common factor, so the pages are distinct and not neighbours.
    let entry = |_| {
        let page = (first + 7 * random.below(pages)) % DRIVER_PAGES;
        random.entry(page, writes)
    };
    (0..len).map(entry).collect()
}

/// Short random traces, and then longer ones, which shrink less well.
fn candidates(frames: u32, count: usize) -> impl Iterator<Item = Vec<Entry>> {
    let mut random = Random(1);
    (0..count).map(move |attempt| crowded(&mut random, 12 + attempt / 20, frames))
}

/// Reads the first int of every page and writes the last, up the region and then down it.
fn every_page() -> Vec<Entry> {
    let pages = (0..DRIVER_PAGES).chain((0..DRIVER_PAGES).rev());
    pages
        .flat_map(|page| {
            [
                Entry::new(page, Offset(0), Access::Read),
                Entry::new(page, Offset(4092), Access::Write),
            ]
        })
        .collect()
}

/// A trace with this many evictions, in which a resident page is touched only now and then, if at all.
fn evicting(
    setup: &Setup,
    random: &mut Random,
    evictions: usize,
    hits: bool,
) -> Result<Vec<Entry>> {
    let (mut player, mut entries) = (Player::new(setup)?, Vec::new());
    while player.totals().evictions < evictions as u64 {
        let page = random.below(DRIVER_PAGES);
        let resident = (0..setup.frames).any(|frame| {
            player
                .slot(Frame(frame))
                .is_some_and(|slot| slot.page == page)
        });
        if !resident || (hits && random.below(10) == 0) {
            entries.push(random.entry(page, 0.3));
            player.play(&entries[entries.len() - 1])?;
        }
    }
    Ok(entries)
}

/// A short trace on which a solution with `forms` shows what `form` does: `symptom` if possible, and if
/// possible before any other mistake shows.
pub fn witness(
    setup: &Setup,
    forms: &[Form],
    form: Form,
    symptom: Symptom,
) -> Result<Option<Vec<Entry>>> {
    let rest = without(forms, form);
    // Less is better.
    let rank = |trace: &[Entry]| {
        let run = Run::imagined(setup, forms, trace);
        let own = run
            .against(&rest, usize::MAX)
            .slips
            .into_iter()
            .filter(|slip| slip.symptom != Symptom::Unfulfilled);
        let slip = own.min_by_key(|slip| slip.symptom != symptom)?;
        let others = Run::imagined(setup, &rest, &trace[..trace.len().min(slip.access + 1)])
            .against(&[], usize::MAX);
        Some((
            (slip.symptom != symptom, !others.slips.is_empty()),
            slip.access,
        ))
    };
    let mut ranked: Vec<_> = candidates(setup.frames, 1500)
        .filter_map(|trace| Some((rank(&trace)?, trace)))
        .collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    let mut shrunk = Vec::new();
    for ((quality, _), trace) in ranked.into_iter().take(6) {
        let holds = |trace: &[Entry]| Ok(rank(trace).is_some_and(|(other, _)| other <= quality));
        shrunk.push((quality, shrink(trace, holds, || false)?));
    }
    Ok(shrunk
        .into_iter()
        .min_by_key(|(quality, trace)| (*quality, trace.len()))
        .map(|(_, trace)| trace))
}

/// What a mistake does by itself.
pub fn symptoms(setup: &Setup, form: Form) -> impl Iterator<Item = Symptom> + use<> {
    let (setup, mut random) = (*setup, Random(1));
    let runs = (0..20)
        .map(move |_| Run::imagined(&setup, &[form], &crowded(&mut random, 100, setup.frames)));
    runs.flat_map(|run| run.against(&[], usize::MAX).slips)
        .map(|slip| slip.symptom)
}

/// A short trace on which `form` gives a log that no other mistake gives, nor the right rules.
fn telltale(setup: &Setup, form: Form) -> Result<Option<Vec<Entry>>> {
    let singles_out = |trace: &[Entry]| {
        let run = Run {
            signals: None,
            ..Run::imagined(setup, &[form], trace)
        };
        let differs = |forms: &[Form]| !run.against(forms, usize::MAX).slips.is_empty();
        differs(&[]) && Form::named().all(|other| other.rivals(form) || differs(&[other]))
    };
    let found = candidates(setup.frames, 600).find(|trace| singles_out(trace));
    found
        .map(|trace| shrink(trace, |trace| Ok(singles_out(trace)), || false))
        .transpose()
}

/// One short trace for each mistake, one over every page, and `long` random ones, all for 4 frames.
pub fn suite(edition: Edition, seed: u64, long: usize) -> Result<Vec<Vec<Entry>>> {
    let (mut traces, mut forms) = (Vec::new(), Form::named().collect::<Vec<_>>());
    forms.dedup_by(|a, b| a.rivals(*b));
    for form in forms {
        let mut found = None;
        for policy in [Kind::ThirdChance, Kind::Fifo] {
            found = if found.is_some() {
                found
            } else {
                telltale(&Setup::course(policy, edition), form)?
            };
        }
        traces.extend(found.filter(|trace| !traces.contains(trace)));
    }
    traces.push(every_page());
    let mut random = Random(seed);
    traces.extend((0..long).map(|_| crowded(&mut random, RANDOM_LEN, DRIVER_FRAMES)));
    Ok(traces)
}

/// What an exam may ask of a driver.
#[derive(Clone, Copy)]
pub struct Plan {
    pub edition: Edition,
    /// Both, if `None`.
    pub policy: Option<Kind>,
    pub seed: u64,
    pub vary_frames: bool,
    /// How many rows the driver holds.
    pub rows: usize,
    pub thorough: bool,
}

pub struct Case {
    pub setup: Setup,
    pub entries: Vec<Entry>,
}

/// What an exam covers.
#[derive(Default)]
pub struct Coverage {
    /// The frame counts whose every state is visited, and how many states those are under all policies.
    pub toured: Vec<u32>,
    pub states: usize,
    pub most_frames: u32,
    /// The evictions and frames of the long runs.
    pub long: Option<(usize, u32)>,
}

impl Plan {
    /// The most accesses in a trace: even a solution that logs every access in full must not overflow the driver.
    pub fn room(&self) -> usize {
        self.rows / if self.edition.logs_causes() { 2 } else { 1 }
    }

    pub fn policies(&self) -> Vec<Kind> {
        self.policy
            .map_or(DRIVER_POLICIES.into(), |policy| vec![policy])
    }

    /// The cases, with the quick ones first.
    pub fn cases(&self) -> Result<(Vec<Case>, Coverage)> {
        let (mut cases, mut coverage, mut random) =
            (Vec::new(), Coverage::default(), Random(self.seed));
        let setups = |frames: u32| {
            self.policies().into_iter().map(move |policy| Setup {
                frames,
                ..Setup::course(policy, self.edition)
            })
        };
        let others = (1..=DRIVER_PAGES as u32 + 1)
            .filter(|&frames| self.vary_frames && frames != DRIVER_FRAMES);
        for frames in [DRIVER_FRAMES; 3].into_iter().chain(others) {
            let mut entries =
                [crowded(&mut random, RANDOM_LEN - 64, frames), every_page()].concat();
            entries.truncate(self.room());
            cases.extend(setups(frames).map(|setup| Case {
                setup,
                entries: entries.clone(),
            }));
            coverage.most_frames = frames;
        }
        // These add no coverage, but show what a mistake does not need.
        for setup in setups(DRIVER_FRAMES) {
            for _ in 0..3 {
                cases.push(Case {
                    setup,
                    entries: evicting(&setup, &mut random, RANDOM_LEN, false)?,
                });
            }
            for access in [Access::Read, Access::Write] {
                let only = |entry: Entry| Entry::new(entry.touch.page, entry.offset, access);
                cases.push(Case {
                    setup,
                    entries: crowded(&mut random, RANDOM_LEN, setup.frames)
                        .into_iter()
                        .map(only)
                        .collect(),
                });
            }
        }
        coverage.toured = (1..=tour::MAX_FRAMES)
            .filter(|&frames| self.vary_frames || frames == DRIVER_FRAMES)
            .collect();
        for setup in coverage.toured.iter().flat_map(|&frames| setups(frames)) {
            // A few rows are left for the driver's last `free`.
            let (states, traces) = tour::tour(
                setup.policy,
                setup.frames,
                TOUR_LEN.min(self.room() - 4),
                &mut random,
            );
            coverage.states += states;
            cases.extend(traces.into_iter().map(|entries| Case { setup, entries }));
        }
        let frames = if self.vary_frames {
            LONG_FRAMES
        } else {
            DRIVER_FRAMES
        };
        for setup in setups(frames).filter(|_| self.room() >= LONG_LEN) {
            cases.push(Case {
                setup,
                entries: evicting(&setup, &mut random, LONG_EVICTIONS, true)?,
            });
            coverage.long = Some((LONG_EVICTIONS, frames));
        }
        let len = self.room().min(THOROUGH_LEN);
        for setup in setups(if self.vary_frames { 7 } else { frames }).filter(|_| self.thorough) {
            cases.extend((0..THOROUGH_LEN.div_ceil(len)).map(|_| Case {
                setup,
                entries: crowded(&mut random, len, setup.frames),
            }));
        }
        Ok((cases, coverage))
    }
}
