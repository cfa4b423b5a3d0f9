//! The exam: random traces, a tour of every state, and long runs. All fit the year's driver.

pub mod random;
mod tour;

use super::{DRIVER_FRAMES, DRIVER_PAGES, Edition};
use crate::engine::{Access, Kind, Offset};
use crate::grade::Case;
use crate::grade::exam::random::crowded;
use crate::sim::Setup;
use crate::trace::Entry;
use crate::trace::generate::Random;
use anyhow::Result;
use random::{RANDOM_LEN, every_page, evicting};

/// However much room the driver has: a wrong victim spoils the rest of a run.
const TOUR_LEN: usize = 4000;
/// Past what a 16-bit counter holds, with a number of frames that does not divide it.
const LONG_EVICTIONS: usize = 70_500;
const LONG_FRAMES: u32 = 5;
const LONG_LEN: usize = 76_000;
/// As many accesses as the 2025 staff use, with a number of frames that no other long run has.
const THOROUGH_LEN: usize = 1_000_000;
const THOROUGH_FRAMES: u32 = 7;

/// What an exam covers.
#[derive(Default)]
pub struct Coverage {
    /// The frame counts whose every state is visited.
    pub toured: Vec<u32>,
    /// How many states those are, under all policies.
    pub states: usize,
    pub most_frames: u32,
    /// The evictions and frames of the long runs.
    pub long: Option<(usize, u32)>,
}

/// What an exam may ask of a driver.
#[derive(Clone, Copy)]
pub struct Plan {
    pub edition: Edition,
    /// 1 or 2. Both, if `None`.
    pub policy: Option<u8>,
    pub seed: u64,
    pub vary_frames: bool,
    /// How many rows the driver holds.
    pub rows: usize,
    pub thorough: bool,
}

impl Plan {
    /// The most accesses in a trace. Even if each logs all that it can, the driver has room.
    fn room(&self) -> usize {
        self.rows / if self.edition.logs_causes() { 2 } else { 1 }
    }

    pub fn policies(&self) -> Vec<Kind> {
        let numbers = self.policy.map_or(1..=2, |number| number..=number);
        numbers
            .filter_map(|number| self.edition.policy(number.into()))
            .collect()
    }

    /// One for each policy. A driver that takes no frame count has its own.
    fn setups(&self, frames: u32) -> Vec<Setup> {
        let frames = if self.vary_frames {
            frames
        } else {
            DRIVER_FRAMES
        };
        let setup = |policy| Setup {
            frames,
            ..self.edition.setup(policy)
        };
        self.policies().into_iter().map(setup).collect()
    }

    /// The cases, with the quick ones first.
    pub fn cases(&self) -> Result<(Vec<Case>, Coverage)> {
        let mut random = Random(self.seed);
        let mut coverage = Coverage::default();
        let mut cases = self.random_cases(&mut random, &mut coverage);
        cases.extend(self.narrow_cases(&mut random)?);
        cases.extend(self.tours(&mut random, &mut coverage));
        if self.room() >= LONG_LEN {
            for setup in self.setups(LONG_FRAMES) {
                let entries = evicting(&setup, &mut random, LONG_EVICTIONS, true)?;
                cases.push(Case::new(setup, entries));
                coverage.long = Some((LONG_EVICTIONS, setup.frames));
            }
        }
        if self.thorough {
            let len = self.room().min(THOROUGH_LEN);
            for setup in self.setups(THOROUGH_FRAMES) {
                for _ in 0..THOROUGH_LEN.div_ceil(len) {
                    cases.push(Case::new(setup, crowded(&mut random, len, setup.frames)));
                }
            }
        }
        Ok((cases, coverage))
    }

    /// Random traces that end by touching every page, with up to one frame more than pages.
    fn random_cases(&self, random: &mut Random, coverage: &mut Coverage) -> Vec<Case> {
        let mut frame_counts = vec![DRIVER_FRAMES; 3];
        if self.vary_frames {
            let all = 1..=DRIVER_PAGES as u32 + 1;
            frame_counts.extend(all.filter(|&frames| frames != DRIVER_FRAMES));
        }
        let mut cases = Vec::new();
        for frames in frame_counts {
            let ending = every_page();
            let entries = [crowded(random, RANDOM_LEN - ending.len(), frames), ending].concat();
            let case = |setup| Case::new(setup, entries.clone());
            cases.extend(self.setups(frames).into_iter().map(case));
            coverage.most_frames = frames;
        }
        cases
    }

    /// Traces with no hits, no writes, no reads or no offsets. They cover nothing new, but a
    /// mistake that needs one of those cannot hide the others there.
    fn narrow_cases(&self, random: &mut Random) -> Result<Vec<Case>> {
        let narrowings: [fn(&mut Entry); 3] = [
            |entry| entry.touch.access = Access::Read,
            |entry| entry.touch.access = Access::Write,
            |entry| entry.offset = Offset(0),
        ];
        let mut cases = Vec::new();
        for setup in self.setups(DRIVER_FRAMES) {
            for _ in 0..3 {
                cases.push(Case::new(
                    setup,
                    evicting(&setup, random, RANDOM_LEN, false)?,
                ));
            }
            for narrow in narrowings {
                let mut entries = crowded(random, RANDOM_LEN, setup.frames);
                entries.iter_mut().for_each(narrow);
                cases.push(Case::new(setup, entries));
            }
        }
        Ok(cases)
    }

    fn tours(&self, random: &mut Random, coverage: &mut Coverage) -> Vec<Case> {
        let fewest = if self.vary_frames { 1 } else { DRIVER_FRAMES };
        coverage.toured = (fewest..=tour::MAX_FRAMES).collect();
        // A few rows are left for the driver's last `free`.
        let len = TOUR_LEN.min(self.room() - 4);
        let mut cases = Vec::new();
        for setup in coverage
            .toured
            .iter()
            .flat_map(|&frames| self.setups(frames))
        {
            let (states, traces) = tour::tour(setup.policy, setup.frames, len, random);
            coverage.states += states;
            cases.extend(traces.into_iter().map(|entries| Case::new(setup, entries)));
        }
        cases
    }
}
