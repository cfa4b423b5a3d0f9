//! Traces that go over all the driver's pages, for the exam and the suite.

use crate::courses::cse473::DRIVER_PAGES;
use crate::engine::{Access, Frame, Offset};
use crate::sim::{Player, Setup};
use crate::trace::Entry;
use crate::trace::generate::Random;
use anyhow::Result;

/// Even at three rows for each access, a log of this many fits the smallest driver's 1,000.
pub const RANDOM_LEN: usize = 300;

/// Reads the first int of every page and writes the last, up the region and then down it.
pub fn every_page() -> Vec<Entry> {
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

/// A trace with this many evictions, in which a resident page is touched only now and then, if at
/// all.
pub fn evicting(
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
