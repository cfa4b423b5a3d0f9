//! Third chance: a clock that passes an unreferenced page once more if it is dirty.

use super::{Options, Replacement};
use crate::engine::{Bit, Frame, Frames, Observer, Page, Step};
use crate::sys::Errno;

/// The sweep as specified, or with one thing changed. A checker replays a log under the changed ones
/// to find out which reading produced it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    Standard,
    HandStays,
    SparingSticks,
    SparingClearsModified,
    ClearsBothBits,
}

pub struct ThirdChance {
    hand: Frame,
    sweep: Sweep,
}

impl ThirdChance {
    pub fn new(_: u32, options: Options) -> Result<Self, Errno> {
        Ok(Self { hand: Frame(0), sweep: options.sweep })
    }

    /// Shows the hand one frame. Returns whether its page stays.
    #[inline]
    fn passes(&self, frames: &mut Frames, frame: Frame, observer: &mut impl Observer) -> bool {
        if frames.clear_referenced(frame, observer) {
            if self.sweep != Sweep::SparingSticks {
                frames.set(frame, Bit::Spared, false);
            }
            if self.sweep == Sweep::ClearsBothBits {
                frames.set(frame, Bit::Modified, false);
            }
            return true;
        }
        if !frames.has(frame, Bit::Modified) || frames.has(frame, Bit::Spared) {
            return false;
        }
        frames.set(frame, Bit::Spared, true);
        frames.set(frame, Bit::Modified, self.sweep != Sweep::SparingClearsModified);
        observer.step(Step::Spared(frame, frames.page_in(frame)));
        true
    }
}

impl Replacement for ThirdChance {
    #[inline]
    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        let mut frame = self.hand;
        while frames.has(frame, Bit::Pinned) || self.passes(frames, frame, observer) {
            frame = frames.after(frame);
        }
        self.hand = if self.sweep == Sweep::HandStays { frame } else { frames.after(frame) };
        frame
    }

    fn hand(&self) -> Option<Frame> {
        Some(self.hand)
    }
}
