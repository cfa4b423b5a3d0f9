//! Second chance over the pages in order of loading, whichever frames they are in.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Queues;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct SecondChanceQueue {
    queue: Queues<1>,
}

impl SecondChanceQueue {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            queue: Queues::new(frames)?,
        })
    }
}

impl Replacement for SecondChanceQueue {
    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.queue.push(0, frame);
    }

    fn victim(&mut self, frames: &mut Frames, _: Page, observer: &mut impl Observer) -> Frame {
        loop {
            let frame = self.queue.pop(0);
            if !frames.clear_referenced(frame, observer) {
                return frame;
            }
            self.queue.push(0, frame);
        }
    }

    fn withdraw(&mut self, frame: Frame) {
        self.queue.remove(frame);
    }
}
