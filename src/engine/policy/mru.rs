//! Most recently used: the page of the latest access goes.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Queues;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct Mru {
    /// In order of use, since the latest may be pinned.
    queue: Queues<1>,
}

impl Mru {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            queue: Queues::new(frames)?,
        })
    }
}

impl Replacement for Mru {
    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.queue.push(0, frame);
    }

    fn touched(&mut self, _: &mut Frames, frame: Frame, _: u64, _: &mut impl Observer) {
        self.queue.requeue(0, frame);
    }

    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.queue.pop_newest(0)
    }

    fn withdraw(&mut self, frame: Frame) {
        self.queue.remove(frame);
    }
}
