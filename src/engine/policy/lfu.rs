//! Least frequently used since it was loaded; among equals, least recently used.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Heap;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub type Lfu = Frequency<false>;

pub struct Frequency<const BY_RANK: bool> {
    /// Keyed by uses, then by time of last use or by inverted rank.
    heap: Heap,
    now: u64,
}

impl<const BY_RANK: bool> Frequency<BY_RANK> {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            heap: Heap::new(frames)?,
            now: 0,
        })
    }

    fn tie_break(&mut self, rank: u64) -> u64 {
        self.now += 1;
        if BY_RANK { !rank } else { self.now }
    }
}

impl<const BY_RANK: bool> Replacement for Frequency<BY_RANK> {
    fn loaded(&mut self, _: &mut Frames, frame: Frame, arrival: Arrival, _: &mut impl Observer) {
        let key = [1, self.tie_break(arrival.rank)];
        self.heap.push(frame, key);
    }

    fn touched(&mut self, _: &mut Frames, frame: Frame, rank: u64, _: &mut impl Observer) {
        let key = [self.heap.key(frame)[0] + 1, self.tie_break(rank)];
        self.heap.update(frame, key);
    }

    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.heap.pop()
    }

    fn withdraw(&mut self, frame: Frame) {
        self.heap.remove(frame);
    }
}
