//! Clean clock: one lap that clears R bits and stops at the first page that is unreferenced and
//! clean. If there is none, the page where the hand started goes.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::BitSet;
use crate::engine::{Bit, Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct CleanClock {
    hand: Frame,
    /// The frames that are referenced or clean. A lap changes nothing in the others, and skipping
    /// them keeps a memory full of dirty pages from costing a scan for every fault.
    stops: BitSet,
    load_referenced: bool,
}

impl CleanClock {
    pub fn new(frames: u32, options: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            hand: Frame(0),
            stops: BitSet::new(frames)?,
            load_referenced: options.load_referenced,
        })
    }

    /// Sweeps the frames from `from` up to `end`.
    fn sweep(
        &mut self,
        frames: &mut Frames,
        mut from: Frame,
        end: u32,
        observer: &mut impl Observer,
    ) -> Option<Frame> {
        while let Some(frame) = self.stops.next(from).filter(|frame| frame.0 < end) {
            if !frames.clear_referenced(frame, observer) {
                return Some(frame);
            }
            self.stops.set(frame, !frames.has(frame, Bit::Modified));
            from = Frame(frame.0 + 1);
        }
        None
    }
}

impl Replacement for CleanClock {
    fn loaded(&mut self, frames: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        if !self.load_referenced {
            frames.set(frame, Bit::Referenced, false);
        }
        let stops_here = self.load_referenced || !frames.has(frame, Bit::Modified);
        self.stops.set(frame, stops_here);
    }

    #[inline]
    fn touched(&mut self, _: &mut Frames, frame: Frame, _: u64, _: &mut impl Observer) {
        self.stops.set(frame, true);
    }

    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        let start = self.hand;
        let mut victim = self
            .sweep(frames, start, frames.count(), observer)
            .or_else(|| self.sweep(frames, Frame(0), start.0, observer))
            .unwrap_or(start);
        while frames.has(victim, Bit::Pinned) {
            victim = frames.after(victim);
        }
        self.hand = frames.after(victim);
        victim
    }

    fn withdraw(&mut self, frame: Frame) {
        self.stops.set(frame, false);
    }

    fn hand(&self) -> Option<Frame> {
        Some(self.hand)
    }
}
