//! CLOCK/LRU: a FIFO queue in which every tick sends the referenced pages to the back.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Queues;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct ClockLru(Queues<1>);

impl ClockLru {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Queues::new(frames).map(Self)
    }
}

impl Replacement for ClockLru {
    fn tick(&mut self, frames: &mut Frames, observer: &mut impl Observer) {
        let mut next = self.0.oldest(0);
        for _ in 0..self.0.len(0) {
            let Some(frame) = next else { break };
            next = self.0.newer(frame);
            if frames.clear_referenced(frame, observer) {
                self.0.requeue(0, frame);
            }
        }
    }

    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.0.pop(0)
    }

    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.0.push(0, frame);
    }

    fn withdraw(&mut self, frame: Frame) {
        self.0.remove(frame);
    }
}
