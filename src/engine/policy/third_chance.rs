//! Third chance: a clock that passes an unreferenced page once more if it is dirty.

use super::{Options, Replacement};
use crate::engine::{Bit, Frame, Frames, Observer, Page, Step};
use crate::table::NoMemory;

pub struct ThirdChance {
    hand: Frame,
}

impl ThirdChance {
    pub fn new(_: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self { hand: Frame(0) })
    }
}

/// Shows the hand one frame. Returns whether its page stays.
#[inline]
fn passes(frames: &mut Frames, frame: Frame, observer: &mut impl Observer) -> bool {
    if frames.clear_referenced(frame, observer) {
        frames.set(frame, Bit::Spared, false);
        return true;
    }
    if !frames.has(frame, Bit::Modified) || frames.has(frame, Bit::Spared) {
        return false;
    }
    frames.set(frame, Bit::Spared, true);
    observer.step(Step::Spared(frame, frames.page_in(frame)));
    true
}

impl Replacement for ThirdChance {
    #[inline]
    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        let mut frame = self.hand;
        while frames.has(frame, Bit::Pinned) || passes(frames, frame, observer) {
            frame = frames.after(frame);
        }
        self.hand = frames.after(frame);
        frame
    }

    fn hand(&self) -> Option<Frame> {
        Some(self.hand)
    }
}
