//! The adaptive replacement cache of Megiddo and Modha (FAST 2003), with a real-valued target.
//!
//! When the list of pages seen once is just at its target size, it gives the victim only if the
//! incoming page is a ghost of the other list.

use super::{Arrival, Options, Replacement};
use crate::engine::collections::{Ghosts, Queues};
use crate::engine::{Frame, Frames, Observer, Page};
use crate::table::NoMemory;

/// Pages seen once lately: the paper's T1, and B1 among the ghosts.
const RECENT: usize = 0;
/// Pages seen at least twice: T2 and B2.
const FREQUENT: usize = 1;

pub struct Arc {
    resident: Queues<2>,
    ghosts: Ghosts<2>,
    /// How many frames `RECENT` should have: the paper's p.
    target: f64,
}

impl Arc {
    pub fn new(frames: u32, _: Options) -> Result<Self, NoMemory> {
        // The victim becomes a ghost before the incoming page stops being one, so one more slot is
        // needed than there are frames.
        Ok(Self {
            resident: Queues::new(frames)?,
            ghosts: Ghosts::new(frames + 1)?,
            target: 0.0,
        })
    }

    /// Makes a ghost of a side's oldest page. Each caller names a constant side, which makes for
    /// quicker code.
    #[inline(always)]
    fn retire(&mut self, side: usize, frames: &mut Frames) -> Frame {
        let frame = self.resident.pop(side);
        self.ghosts.add(side, frames.page_in(frame), frames);
        frame
    }

    /// A ghost was hit, so its side deserved more room.
    #[inline(always)]
    fn adapt(&mut self, side: usize, capacity: u32) {
        let on_this_side = f64::from(self.ghosts.len(side));
        let on_other_side = f64::from(self.ghosts.len(1 - side));
        let step = (on_other_side / on_this_side).max(1.0);
        self.target = if side == RECENT {
            (self.target + step).min(f64::from(capacity))
        } else {
            (self.target - step).max(0.0)
        };
    }
}

impl Replacement for Arc {
    #[inline(always)]
    fn loaded(&mut self, _: &mut Frames, frame: Frame, arrival: Arrival, _: &mut impl Observer) {
        let Some(note) = arrival.note else {
            return self.resident.push(RECENT, frame);
        };
        self.ghosts.remove(note);
        self.resident.push(FREQUENT, frame);
    }

    #[inline(always)]
    fn touched(&mut self, _: &mut Frames, frame: Frame, _: u64, _: &mut impl Observer) {
        self.resident.requeue(FREQUENT, frame);
    }

    #[inline(always)]
    fn victim(&mut self, frames: &mut Frames, incoming: Page, _: &mut impl Observer) -> Frame {
        let capacity = frames.count();
        let recent = self.resident.len(RECENT);
        let ghost_side = frames.note(incoming).map(|note| self.ghosts.home(note));
        match ghost_side {
            Some(side) => self.adapt(side, capacity),
            None if recent == capacity => {
                let frame = self.resident.pop(RECENT);
                frames.set_note(frames.page_in(frame), None);
                return frame;
            }
            None if recent + self.ghosts.len(RECENT) >= capacity => {
                self.ghosts.forget_oldest(RECENT, frames)
            }
            None if self.ghosts.len(RECENT) + self.ghosts.len(FREQUENT) >= capacity => {
                self.ghosts.forget_oldest(FREQUENT, frames);
            }
            None => {}
        }
        let size = f64::from(recent);
        let too_big = size > self.target || (size == self.target && ghost_side == Some(FREQUENT));
        match recent > 0 && (too_big || self.resident.len(FREQUENT) == 0) {
            true => self.retire(RECENT, frames),
            false => self.retire(FREQUENT, frames),
        }
    }

    fn leaves_notes(&self) -> bool {
        true
    }

    fn withdraw(&mut self, frame: Frame) {
        self.resident.remove(frame);
    }
}
