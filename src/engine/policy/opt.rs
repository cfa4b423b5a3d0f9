//! Belady's optimum: the page whose next use is furthest off goes. Among pages that are never used
//! again, a clean one goes before a dirty one, and then the one in the lowest frame.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Heap;
use crate::engine::{Bit, Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct Opt {
    heap: Heap,
}

impl Opt {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            heap: Heap::new(frames)?,
        })
    }
}

/// The least key goes first: the latest next use, then a clean page, then the lowest frame.
fn key(frames: &Frames, frame: Frame, next_use: u64) -> [u64; 2] {
    let dirty = u64::from(frames.has(frame, Bit::Modified));
    let tie_break = dirty << 32 | u64::from(frame.0);
    [u64::MAX - next_use, tie_break]
}

impl Replacement for Opt {
    fn loaded(
        &mut self,
        frames: &mut Frames,
        frame: Frame,
        arrival: Arrival,
        _: &mut impl Observer,
    ) {
        self.heap.push(frame, key(frames, frame, arrival.rank));
    }

    fn touched(&mut self, frames: &mut Frames, frame: Frame, rank: u64, _: &mut impl Observer) {
        self.heap.update(frame, key(frames, frame, rank));
    }

    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.heap.pop()
    }

    fn withdraw(&mut self, frame: Frame) {
        self.heap.remove(frame);
    }
}
