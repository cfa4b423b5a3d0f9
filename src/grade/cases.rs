//! The traces on which solutions are judged. All stay within the course driver's limits.

use super::shrink::shrink;
use super::{Misreading, Setup};
use crate::course::Edition;
use crate::course::{DRIVER_FRAMES, DRIVER_PAGES};
use crate::engine::{Access, Kind, Offset};
use crate::trace::Entry;
use crate::trace::generate::Random;
use anyhow::Result;

/// Even at three rows for each access, a log fits the driver's 1,000.
const LONG: usize = 300;

/// A random trace over a few more pages than frames, where hits and evictions are both common.
fn crowded(random: &mut Random, len: usize, frames: u32) -> Vec<Entry> {
    let pages = (u64::from(frames) + 1 + random.below(4)).min(DRIVER_PAGES);
    let (first, writes) = (random.below(DRIVER_PAGES), [0.2, 0.4, 0.6][random.below(3) as usize]);
    // 7 and 16 have no common factor, so the pages are distinct and not neighbours.
    let entry = |_| {
        let page = (first + 7 * random.below(pages)) % DRIVER_PAGES;
        random.entry(page, writes)
    };
    (0..len).map(entry).collect()
}

/// Reads the first int of every page and writes the last, up the region and then down it.
fn every_page() -> Vec<Entry> {
    let pages = (0..DRIVER_PAGES).chain((0..DRIVER_PAGES).rev());
    pages
        .flat_map(|page| [Entry::new(page, Offset(0), Access::Read), Entry::new(page, Offset(4092), Access::Write)])
        .collect()
}

/// A short trace on which `form` gives a log that no other misreading gives, nor the right reading.
fn witness(right: &Setup, misreading: &Misreading, form: &Setup) -> Result<Option<Vec<Entry>>> {
    let others = Misreading::ALL.iter().filter(|other| other.id != misreading.id).flat_map(|other| other.forms(right));
    let rivals: Vec<Setup> = [*right].into_iter().chain(others).collect();
    let singles_out = |trace: &[Entry]| {
        let rows = form.rows(trace)?;
        rivals.iter().try_fold(true, |alone, rival| Ok(alone && rival.rows(trace)? != rows))
    };
    let mut random = Random(1);
    // Short ones come first, as they shrink furthest.
    for attempt in 0..2000 {
        let trace = crowded(&mut random, 12 + attempt / 40, right.frames);
        if singles_out(&trace)? {
            return shrink(trace, singles_out).map(Some);
        }
    }
    Ok(None)
}

/// One short trace for each misreading, one over every page, and `long` random ones, all for 4 frames.
pub fn suite(edition: Edition, seed: u64, long: usize) -> Result<Vec<Vec<Entry>>> {
    let right = Setup::course(Kind::ThirdChance, edition);
    let mut traces = Vec::new();
    for misreading in Misreading::ALL {
        if let Some(form) = misreading.forms(&right).first() {
            traces.extend(witness(&right, misreading, form)?.filter(|trace| !traces.contains(trace)));
        }
    }
    traces.push(every_page());
    let mut random = Random(seed);
    traces.extend((0..long).map(|_| crowded(&mut random, LONG, DRIVER_FRAMES)));
    Ok(traces)
}

/// Traces and their frame counts: the suite, and if `vary_frames`, others from 1 frame to more than there are pages.
pub fn exam(edition: Edition, seed: u64, vary_frames: bool) -> Result<Vec<(u32, Vec<Entry>)>> {
    let fixed = suite(edition, seed, if vary_frames { 10 } else { 24 })?;
    let mut cases: Vec<_> = fixed.into_iter().map(|trace| (DRIVER_FRAMES, trace)).collect();
    if vary_frames {
        let mut random = Random(!seed);
        cases.extend(
            (1..=DRIVER_PAGES as u32 + 1)
                .map(|frames| (frames, [crowded(&mut random, LONG - 64, frames), every_page()].concat())),
        );
    }
    Ok(cases)
}
