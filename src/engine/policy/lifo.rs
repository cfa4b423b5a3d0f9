//! Last in, first out: the page that was loaded last goes.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Queues;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

pub struct Lifo {
    /// All frames in order of loading, since the newest may be pinned.
    queue: Queues<1>,
}

impl Lifo {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        let queue = Queues::new(frames)?;
        Ok(Self { queue })
    }
}

impl Replacement for Lifo {
    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.queue.push(0, frame);
    }

    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.queue.pop_newest(0)
    }

    fn withdraw(&mut self, frame: Frame) {
        self.queue.remove(frame);
    }
}
