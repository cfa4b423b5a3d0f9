//! Exact least recently used.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::Queues;
use crate::engine::{Bit, Frame, Frames, Observer, Page};
use crate::table::NoMemory;

/// Frames in order of use, in one queue, or in two: the clean ones, then the dirty ones.
///
/// Only the latest page keeps its R bit. Touching that page again cannot change the order and
/// touching any other one faults, so the order is exact on real faults too.
pub struct Recency<const QUEUES: usize> {
    queues: Queues<QUEUES>,
    latest: Option<Frame>,
}

pub type Lru = Recency<1>;

impl<const QUEUES: usize> Recency<QUEUES> {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            queues: Queues::new(frames)?,
            latest: None,
        })
    }

    #[inline(always)]
    fn make_latest(&mut self, frames: &mut Frames, frame: Frame, observer: &mut impl Observer) {
        self.queues.push(
            usize::from(QUEUES > 1 && frames.has(frame, Bit::Modified)),
            frame,
        );
        if let Some(earlier) = self
            .latest
            .replace(frame)
            .filter(|&earlier| earlier != frame)
        {
            frames.clear_referenced(earlier, observer);
        }
    }
}

impl<const QUEUES: usize> Replacement for Recency<QUEUES> {
    #[inline(always)]
    fn loaded(
        &mut self,
        frames: &mut Frames,
        frame: Frame,
        _: Arrival,
        observer: &mut impl Observer,
    ) {
        self.make_latest(frames, frame, observer);
    }

    #[inline(always)]
    fn touched(&mut self, frames: &mut Frames, frame: Frame, _: u64, observer: &mut impl Observer) {
        self.queues.remove(frame);
        self.make_latest(frames, frame, observer);
    }

    #[inline(always)]
    fn victim(&mut self, _: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        self.queues
            .pop(usize::from(QUEUES > 1 && self.queues.len(0) == 0))
    }

    fn withdraw(&mut self, frame: Frame) {
        self.queues.remove(frame);
        self.latest.take_if(|latest| *latest == frame);
    }
}
