//! Aging: every tick shifts each page's R bit into the top of a 16-bit history. The page with the
//! least history goes; among equals, the one loaded first.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Heap;
use crate::engine::{Bit, Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub type Aging = History<16, false>;

/// With `AT_REPLACEMENT`, choosing a victim starts with a tick.
pub struct History<const BITS: u32, const AT_REPLACEMENT: bool> {
    /// Keyed by history, then by order of loading.
    heap: Heap,
    loads: u64,
}

impl<const BITS: u32, const AT_REPLACEMENT: bool> History<BITS, AT_REPLACEMENT> {
    const TOP: u64 = 1 << (BITS - 1);

    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            heap: Heap::new(frames)?,
            loads: 0,
        })
    }
}

impl<const BITS: u32, const AT_REPLACEMENT: bool> Replacement for History<BITS, AT_REPLACEMENT> {
    /// A new page counts as used at the last tick, or it would be the next victim, unless a tick
    /// comes first.
    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.loads += 1;
        self.heap.push(
            frame,
            [if AT_REPLACEMENT { 0 } else { Self::TOP }, self.loads],
        );
    }

    fn tick(&mut self, frames: &mut Frames, observer: &mut impl Observer) {
        for frame in (0..frames.count()).map(Frame) {
            if frames.has(frame, Bit::Used) && !frames.has(frame, Bit::Pinned) {
                let [history, order] = self.heap.key(frame);
                let used = frames.clear_referenced(frame, observer);
                self.heap.update(
                    frame,
                    [history >> 1 | if used { Self::TOP } else { 0 }, order],
                );
            }
        }
    }

    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        if AT_REPLACEMENT {
            self.tick(frames, observer);
        }
        self.heap.pop()
    }

    fn withdraw(&mut self, frame: Frame) {
        self.heap.remove(frame);
    }
}
