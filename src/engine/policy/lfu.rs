//! Least frequently used since it was loaded. `Options::ties` chooses among equals.

use super::{Arrival, Options, Replacement, Ties};
use crate::engine::collections::Heap;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub type Lfu = Frequency<false, false>;

/// With `MOST`, the page with the most uses goes. With `BY_RANK`, the highest rank loses a tie.
pub struct Frequency<const MOST: bool, const BY_RANK: bool> {
    /// Keyed by a score, and then by a number that breaks ties. The least key goes first.
    heap: Heap,
    ties: Ties,
    now: u64,
}

impl<const MOST: bool, const BY_RANK: bool> Frequency<MOST, BY_RANK> {
    /// The score of a page that has just been loaded, and what each further use adds to it.
    const FIRST_SCORE: u64 = if MOST { u64::MAX } else { 1 };
    const EACH_USE: i64 = if MOST { -1 } else { 1 };

    pub fn new(frames: u32, options: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            heap: Heap::new(frames)?,
            ties: options.ties,
            now: 0,
        })
    }
}

impl<const MOST: bool, const BY_RANK: bool> Replacement for Frequency<MOST, BY_RANK> {
    fn loaded(&mut self, _: &mut Frames, frame: Frame, arrival: Arrival, _: &mut impl Observer) {
        self.now += 1;
        let tie_break = match self.ties {
            _ if BY_RANK => !arrival.rank,
            Ties::Lru | Ties::Fifo => self.now,
            Ties::Frame => frame.0.into(),
        };
        self.heap.push(frame, [Self::FIRST_SCORE, tie_break]);
    }

    fn touched(&mut self, _: &mut Frames, frame: Frame, rank: u64, _: &mut impl Observer) {
        self.now += 1;
        let [score, old_tie_break] = self.heap.key(frame);
        let tie_break = match self.ties {
            _ if BY_RANK => !rank,
            Ties::Lru => self.now,
            Ties::Fifo | Ties::Frame => old_tie_break,
        };
        let score = score.wrapping_add_signed(Self::EACH_USE);
        self.heap.update(frame, [score, tie_break]);
    }

    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.heap.pop()
    }

    fn withdraw(&mut self, frame: Frame) {
        self.heap.remove(frame);
    }
}
