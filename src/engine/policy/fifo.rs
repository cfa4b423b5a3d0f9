//! First in, first out: the page that was loaded longest ago goes.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Queues;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct Fifo {
    queue: Queues<1>,
}

impl Fifo {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            queue: Queues::new(frames)?,
        })
    }
}

impl Replacement for Fifo {
    #[inline]
    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.queue.push(0, frame);
    }

    #[inline]
    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.queue.pop(0)
    }

    fn withdraw(&mut self, frame: Frame) {
        self.queue.remove(frame);
    }

    fn hand(&self) -> Option<Frame> {
        Some(self.queue.oldest(0).unwrap_or(Frame(0)))
    }
}
