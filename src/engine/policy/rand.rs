//! A uniformly random frame goes. The draws are those of glibc's `rand()` after `srand(seed)`, from
//! a private generator that leaves the host's alone.

use super::{Options, Replacement};
use crate::engine::{Bit, Frame, Frames, Observer, Page};
use crate::table::NoMemory;

/// The generator is r[i] = r[i - 31] + r[i - 3], modulo 2^32, without the lowest bit.
const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;
const RANGE: u32 = 1 << 31;

pub struct Rand {
    history: [u32; LONG_LAG],
    next: usize,
    /// Draws from here up would favour the low frames.
    limit: u32,
}

impl Rand {
    pub fn new(frames: u32, options: Options) -> Result<Self, NoMemory> {
        let mut history = [0; LONG_LAG];
        let mut word = i64::from(options.seed.max(1) as i32);
        for slot in &mut history {
            *slot = word as u32;
            word = (word * 16807).rem_euclid(i64::from(i32::MAX));
        }
        let mut policy = Self {
            history,
            next: SHORT_LAG,
            limit: RANGE - RANGE % frames,
        };
        for _ in 0..10 * LONG_LAG {
            policy.draw();
        }
        Ok(policy)
    }

    #[inline]
    fn draw(&mut self) -> u32 {
        let recent = self.history[(self.next + LONG_LAG - SHORT_LAG) % LONG_LAG];
        let value = self.history[self.next].wrapping_add(recent);
        self.history[self.next] = value;
        self.next = (self.next + 1) % LONG_LAG;
        value >> 1
    }
}

impl Replacement for Rand {
    #[inline]
    fn victim(&mut self, frames: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        loop {
            let value = self.draw();
            let frame = Frame(value % frames.count());
            if value < self.limit && !frames.has(frame, Bit::Pinned) {
                return frame;
            }
        }
    }
}
