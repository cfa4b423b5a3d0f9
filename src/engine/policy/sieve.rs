//! SIEVE (Zhang and others, NSDI 2024): a hand moves from old pages to new ones, unmarking those
//! that were hit since they were loaded, and evicts the first that was not. Survivors keep their
//! place.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Queues;
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::{NoMemory, Table};

pub struct Sieve {
    queue: Queues<1>,
    /// Unlike R, this is clear when a page arrives.
    visited: Table<u8>,
    /// `None` stands for the oldest page.
    hand: Option<Frame>,
}

impl Sieve {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            queue: Queues::new(frames)?,
            visited: Table::new(frames as usize)?,
            hand: None,
        })
    }
}

impl Replacement for Sieve {
    #[inline]
    fn loaded(&mut self, _: &mut Frames, frame: Frame, _: Arrival, _: &mut impl Observer) {
        self.visited[frame.index()] = 0;
        self.queue.push(0, frame);
    }

    #[inline]
    fn touched(&mut self, _: &mut Frames, frame: Frame, _: u64, _: &mut impl Observer) {
        self.visited[frame.index()] = 1;
    }

    #[inline]
    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        loop {
            let frame = self
                .hand
                .or(self.queue.oldest(0))
                .expect("Sieve::victim: no members");
            self.hand = self.queue.newer(frame);
            if core::mem::take(&mut self.visited[frame.index()]) == 0 {
                self.queue.remove(frame);
                return frame;
            }
        }
    }

    fn withdraw(&mut self, frame: Frame) {
        if self.hand == Some(frame) {
            self.hand = self.queue.newer(frame);
        }
        self.queue.remove(frame);
    }
}
