//! Second chance: the hand clears R bits until it meets a frame whose R bit is already clear.

use super::{Arrival, Options, Replacement};
use crate::engine::{Bit, Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct Clock {
    hand: Frame,
    load_referenced: bool,
}

impl Clock {
    pub fn new(_: u32, options: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            hand: Frame(0),
            load_referenced: options.load_referenced,
        })
    }
}

impl Replacement for Clock {
    #[inline]
    fn loaded(&mut self, frames: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        if !self.load_referenced {
            frames.set(frame, Bit::Referenced, false);
        }
    }

    #[inline]
    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        loop {
            let frame = self.hand;
            self.hand = frames.after(frame);
            if !frames.has(frame, Bit::Pinned) && !frames.clear_referenced(frame, observer) {
                return frame;
            }
        }
    }

    fn hand(&self) -> Option<Frame> {
        Some(self.hand)
    }
}
