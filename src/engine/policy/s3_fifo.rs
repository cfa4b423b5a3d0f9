//! S3-FIFO (Yang and others, SOSP 2023): new pages serve a trial in a small queue, and only those
//! that are hit twice there, or come back soon after, enter the main one. There a page goes to the
//! back once for each hit, up to three.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::{Ghosts, Queues};
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::{NoMemory, Table};

const SMALL: usize = 0;
const MAIN: usize = 1;
const MAX_HITS: u8 = 3;
const HITS_TO_PROMOTE: u8 = 2;

pub struct S3Fifo {
    resident: Queues<2>,
    ghosts: Ghosts<1>,
    hits: Table<u8>,
    /// A tenth of the frames, and at least one. The rest is also the number of ghosts.
    small_share: u32,
}

impl S3Fifo {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        Ok(Self {
            resident: Queues::new(frames)?,
            ghosts: Ghosts::new(frames + 1)?,
            hits: Table::new(frames as usize)?,
            small_share: (frames / 10).max(1),
        })
    }
}

impl Replacement for S3Fifo {
    #[inline]
    fn loaded(
        &mut self,
        frames: &mut Frames,
        frame: Frame,
        arrival: Arrival,
        _: &mut impl Observer,
    ) {
        self.hits[frame.index()] = 0;
        self.resident
            .push(if arrival.note.is_some() { MAIN } else { SMALL }, frame);
        match arrival.note {
            Some(note) => self.ghosts.remove(note),
            None if self.ghosts.len(0) > frames.count() - self.small_share => {
                self.ghosts.forget_oldest(0, frames)
            }
            None => {}
        }
    }

    #[inline]
    fn touched(&mut self, _: &mut Frames, frame: Frame, _: u64, _: &mut impl Observer) {
        let hits = &mut self.hits[frame.index()];
        *hits = MAX_HITS.min(*hits + 1);
    }

    #[inline]
    fn victim(&mut self, frames: &mut Frames, _: Page, _: &mut impl Observer) -> Frame {
        loop {
            let from_small =
                self.resident.len(SMALL) >= self.small_share || self.resident.len(MAIN) == 0;
            let frame = self.resident.pop(if from_small { SMALL } else { MAIN });
            let hits = &mut self.hits[frame.index()];
            match (from_small, *hits) {
                (true, HITS_TO_PROMOTE..) => *hits = 0,
                (true, _) => {
                    self.ghosts.add(0, frames.page_in(frame), frames);
                    return frame;
                }
                (false, 0) => {
                    frames.set_note(frames.page_in(frame), None);
                    return frame;
                }
                (false, _) => *hits -= 1,
            }
            self.resident.push(MAIN, frame);
        }
    }

    fn leaves_notes(&self) -> bool {
        true
    }

    fn withdraw(&mut self, frame: Frame) {
        self.resident.remove(frame);
    }
}
