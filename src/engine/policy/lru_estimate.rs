//! An estimate of LRU whose clock is the allocation of frames. Each allocation stamps the
//! referenced pages and clears their R bits. The oldest stamp goes; among equals, the highest rank.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::{Heap, Queues};
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

const STAMPED: usize = 0;
const REFERENCED: usize = 1;

pub struct LruEstimate {
    /// Keyed by stamp, then by inverted rank.
    heap: Heap,
    /// Keeps the referenced frames apart, so that stamping visits only them.
    groups: Queues<2>,
    now: u64,
}

impl LruEstimate {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            heap: Heap::new(frames)?,
            groups: Queues::new(frames)?,
            now: 0,
        })
    }

    fn stamp(&mut self, frames: &mut Frames, observer: &mut impl Observer) {
        self.now += 1;
        while let Some(frame) = self.groups.oldest(REFERENCED) {
            self.groups.requeue(STAMPED, frame);
            frames.clear_referenced(frame, observer);
            self.heap.update(frame, [self.now, self.heap.key(frame)[1]]);
        }
    }
}

impl Replacement for LruEstimate {
    fn loaded(
        &mut self,
        frames: &mut Frames,
        frame: Frame,
        arrival: Arrival,
        observer: &mut impl Observer,
    ) {
        self.stamp(frames, observer);
        self.heap.push(frame, [self.now, !arrival.rank]);
        self.groups.push(REFERENCED, frame);
    }

    fn touched(&mut self, _: &mut Frames, frame: Frame, rank: u64, _: &mut impl Observer) {
        self.groups.requeue(REFERENCED, frame);
        self.heap.update(frame, [self.heap.key(frame)[0], !rank]);
    }

    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        self.stamp(frames, observer);
        let frame = self.heap.pop();
        self.groups.remove(frame);
        frame
    }

    fn withdraw(&mut self, frame: Frame) {
        self.heap.remove(frame);
        self.groups.remove(frame);
    }
}
