//! Telling which access each recorded SIGSEGV came from.

use crate::course::{DRIVER_PAGES, Player, Setup};
use crate::engine::Access;
use crate::runner::Signal;
use crate::trace::Trace;
use anyhow::Result;

/// A right pager takes no signal for a long time only if every page fits.
const MAX_SKIP: usize = 100_000;
const MAX_STRAYS: usize = 100;

pub struct Attribution {
    pub per_access: Vec<u8>,
    /// The access of the last signal, if it has one.
    pub last: Option<usize>,
    /// Whether the last signal was in the region, and yet from none of the accesses.
    pub after_trace: bool,
}

pub fn attribute(setup: &Setup, trace: &Trace, signals: &[Signal]) -> Result<Attribution> {
    let (size, len) = (setup.page_size, trace.len());
    let mut player = Player::new(setup)?;
    let due = trace
        .entries
        .iter()
        .map(|entry| Ok(player.play(&entry)?.rows.len() as u8))
        .collect::<Result<Vec<u8>>>()?;
    // The region is aligned, and the first access that faults has the first signal's offset.
    let first = trace
        .entries
        .iter()
        .find(|entry| u64::from(entry.offset.0) == signals[0].address % size);
    let region = signals[0]
        .address
        .wrapping_sub(first.map_or(0, |entry| entry.byte(size)));

    let mut found = Attribution {
        per_access: vec![0; len],
        last: None,
        after_trace: false,
    };
    let (mut current, mut strays) = (None::<usize>, 0);
    for signal in signals {
        let byte = signal.address.wrapping_sub(region);
        let fits = |index: &usize| {
            let entry = trace.entries.at(*index);
            entry.byte(size) == byte && (entry.touch.access == Access::Write) == signal.write
        };
        // The same line may come twice, so the accesses that are due a signal have the first claim.
        let later = current.map_or(0, |index| index + 1)..len;
        let unfinished = current.filter(|&index| found.per_access[index] < due[index]);
        let next_due = later.clone().take(MAX_SKIP).find(|&index| due[index] > 0);
        let others = current
            .into_iter()
            .chain(later.take(if strays < MAX_STRAYS { MAX_SKIP } else { 0 }));
        found.last = unfinished
            .into_iter()
            .chain(next_due)
            .chain(others)
            .find(fits);
        found.after_trace = found.last.is_none() && byte < DRIVER_PAGES * size;
        match found.last {
            Some(index) => {
                (current, found.per_access[index]) =
                    (found.last, found.per_access[index].saturating_add(1))
            }
            None => strays += 1,
        }
    }
    Ok(found)
}
