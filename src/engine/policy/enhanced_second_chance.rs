//! The textbook's enhanced second chance, which prefers a victim that needs no write-back.
//!
//! 1. The hand looks for a page with R and M both clear, and changes nothing.
//! 2. If there is none, it looks for a page with R clear, and clears the R bits that it passes.
//! 3. If there is none either, every R bit is now clear, and it starts again.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::BitSet;
use crate::engine::{Bit, Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct EnhancedSecondChance {
    hand: Frame,
    /// The frames with R and M both clear, so that step 1 need not go round the circle.
    idle: BitSet,
    load_referenced: bool,
}

impl EnhancedSecondChance {
    pub fn new(frames: u32, options: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            hand: Frame(0),
            idle: BitSet::new(frames)?,
            load_referenced: options.load_referenced,
        })
    }

    /// Step 1.
    fn first_idle(&self) -> Option<Frame> {
        let ahead = self.idle.next(self.hand);
        ahead.or_else(|| self.idle.next(Frame(0)))
    }

    /// Step 2.
    fn clearing_lap(&mut self, frames: &mut Frames, observer: &mut impl Observer) -> Option<Frame> {
        let mut frame = self.hand;
        for _ in 0..frames.count() {
            if !frames.has(frame, Bit::Pinned) {
                if !frames.clear_referenced(frame, observer) {
                    return Some(frame);
                }
                self.idle.set(frame, !frames.has(frame, Bit::Modified));
            }
            frame = frames.after(frame);
        }
        None
    }
}

impl Replacement for EnhancedSecondChance {
    fn loaded(&mut self, frames: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        if !self.load_referenced {
            frames.set(frame, Bit::Referenced, false);
        }
        let in_use = frames.has(frame, Bit::Referenced) || frames.has(frame, Bit::Modified);
        self.idle.set(frame, !in_use);
    }

    #[inline]
    fn touched(&mut self, _: &mut Frames, frame: Frame, _: u64, _: &mut impl Observer) {
        self.idle.set(frame, false);
    }

    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        loop {
            let idle = self.first_idle();
            if let Some(victim) = idle.or_else(|| self.clearing_lap(frames, observer)) {
                self.withdraw(victim);
                self.hand = frames.after(victim);
                return victim;
            }
        }
    }

    fn withdraw(&mut self, frame: Frame) {
        self.idle.set(frame, false);
    }

    fn hand(&self) -> Option<Frame> {
        Some(self.hand)
    }
}
