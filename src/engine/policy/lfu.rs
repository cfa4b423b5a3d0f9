//! Least frequently used since it was loaded; among equals, least recently used.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Heap;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::sys::Errno;

pub struct Lfu {
    /// Keyed by uses, then by time of last use.
    heap: Heap,
    now: u64,
}

impl Lfu {
    pub fn new(frames: u32, _: Options) -> Result<Self, Errno> {
        Ok(Self { heap: Heap::new(frames)?, now: 0 })
    }
}

impl Replacement for Lfu {
    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.now += 1;
        self.heap.push(frame, [1, self.now]);
    }

    fn touched(&mut self, _: &mut Frames, frame: Frame, _: u64, _: &mut impl Observer) {
        self.now += 1;
        let [uses, _] = self.heap.key(frame);
        self.heap.update(frame, [uses + 1, self.now]);
    }

    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.heap.pop()
    }

    fn withdraw(&mut self, frame: Frame) {
        self.heap.remove(frame);
    }
}
