//! Making a failing trace small.

use crate::engine::{Access, Offset};
use crate::trace::Entry;
use anyhow::Result;

/// Traces up to this long also try losing two lines at once, or one line and a change of page.
const THOROUGH: usize = 40;
/// A trace this short is easy enough to follow that those costly tries stop.
const SHORT: usize = 12;

/// Returns a trace that `fails` accepts and from which no single line can be dropped, or the
/// smallest so far once `must_stop` says so.
pub fn shrink(
    trace: Vec<Entry>,
    fails: impl FnMut(&[Entry]) -> Result<bool>,
    must_stop: impl Fn() -> bool,
) -> Result<Vec<Entry>> {
    let mut shrinker = Shrinker {
        trace,
        fails,
        must_stop,
    };
    loop {
        shrinker.drop_runs()?;
        if !((SHORT + 1..=THOROUGH).contains(&shrinker.trace.len()) && shrinker.escape()?) {
            break;
        }
    }
    while shrinker.tidy()? {
        shrinker.drop_runs()?;
    }
    Ok(shrinker.trace)
}

struct Shrinker<F, T> {
    trace: Vec<Entry>,
    fails: F,
    must_stop: T,
}

impl<F: FnMut(&[Entry]) -> Result<bool>, T: Fn() -> bool> Shrinker<F, T> {
    /// Keeps an edit if it changes something and the trace still fails.
    fn attempt(&mut self, edit: impl FnOnce(&mut Vec<Entry>)) -> Result<bool> {
        if (self.must_stop)() {
            return Ok(false);
        }
        let mut candidate = self.trace.clone();
        edit(&mut candidate);
        let keep = candidate != self.trace && (self.fails)(&candidate)?;
        if keep {
            self.trace = candidate;
        }
        Ok(keep)
    }

    /// Drops runs of lines, from half the trace down to single ones, until none can go.
    fn drop_runs(&mut self) -> Result<()> {
        let mut len = self.trace.len().div_ceil(2);
        while len > 0 {
            let before = self.trace.len();
            for start in (0..before)
                .step_by(if before <= THOROUGH { 1 } else { len })
                .rev()
            {
                let end = self.trace.len().min(start + len);
                self.attempt(|trace| drop(trace.drain(start.min(end)..end)))?;
            }
            len = if self.trace.len() == before {
                len / 2
            } else {
                len.min(self.trace.len())
            };
        }
        Ok(())
    }

    /// Tries to get out of a trace from which no run can be dropped. Returns whether it did.
    fn escape(&mut self) -> Result<bool> {
        let len = self.trace.len();
        for (first, second) in
            (0..len).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            let page = self.trace[first].touch.page;
            let both = |trace: &mut Vec<Entry>| {
                trace.remove(second);
                trace.remove(first);
            };
            let merged = |trace: &mut Vec<Entry>| {
                let gone = trace.remove(second).touch.page;
                trace
                    .iter_mut()
                    .filter(|entry| entry.touch.page == gone)
                    .for_each(|entry| entry.touch.page = page);
            };
            if self.attempt(both)? || self.attempt(merged)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Numbers pages from 0, and prefers reads and offset 0. Returns whether anything changed.
    fn tidy(&mut self) -> Result<bool> {
        let before = self.trace.clone();
        self.attempt(|trace| {
            let mut seen = Vec::new();
            for entry in trace {
                if !seen.contains(&entry.touch.page) {
                    seen.push(entry.touch.page);
                }
                entry.touch.page = seen
                    .iter()
                    .take_while(|&&page| page != entry.touch.page)
                    .count() as u64;
            }
        })?;
        self.attempt(|trace| trace.iter_mut().for_each(|entry| entry.offset = Offset(0)))?;
        for index in 0..self.trace.len() {
            self.attempt(|trace| trace[index].touch.access = Access::Read)?;
        }
        Ok(self.trace != before)
    }
}

/// A count of frames that `fails` accepts, as it does `frames`, and that is 1 or one more than a
/// count that it has refused.
pub fn shrink_frames(mut frames: u32, mut fails: impl FnMut(u32) -> Result<bool>) -> Result<u32> {
    let (mut refused, mut next) = (0, 1);
    while next < frames {
        match fails(next)? {
            true => frames = next,
            false => refused = next,
        }
        next = (refused + frames).div_ceil(2);
    }
    Ok(frames)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_count_that_fails_is_found() {
        for first in [1, 2, 101, 299, 300] {
            assert_eq!(
                shrink_frames(300, |frames| Ok(frames >= first)).unwrap(),
                first
            );
        }
        assert_eq!(shrink_frames(300, |frames| Ok(frames == 1)).unwrap(), 1);
    }
}
