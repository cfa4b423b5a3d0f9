//! A set of frames that finds its next member without scanning the gap.

use crate::engine::Frame;
use crate::table::{NoMemory, Table};

/// Each level has a bit for every non-zero word of the level below. Five cover 2^30 frames.
const LEVELS: usize = 5;

pub struct BitSet {
    words: Table<u64>,
    /// Where each level starts in `words`.
    starts: [usize; LEVELS],
}

impl BitSet {
    pub fn new(frames: u32) -> Result<Self, NoMemory> {
        let mut starts = [0; LEVELS];
        let (mut total, mut len) = (0, frames as usize);
        for start in &mut starts {
            // One spare word lets a search look just past the end.
            len = len / 64 + 1;
            *start = total;
            total += len + 1;
        }
        Ok(Self {
            words: Table::new(total)?,
            starts,
        })
    }

    #[inline]
    pub fn set(&mut self, frame: Frame, member: bool) {
        let mut bit = frame.index();
        for start in self.starts {
            let word = &mut self.words[start + bit / 64];
            let was_empty = *word == 0;
            *word = *word & !(1 << (bit % 64)) | u64::from(member) << (bit % 64);
            if was_empty == (*word == 0) {
                break;
            }
            bit /= 64;
        }
    }

    /// The first member at or after `from`.
    #[inline]
    pub fn next(&self, from: Frame) -> Option<Frame> {
        let mut bit = from.index();
        for level in 0..LEVELS {
            let rest = self.words[self.starts[level] + bit / 64] >> (bit % 64);
            if rest != 0 {
                bit += rest.trailing_zeros() as usize;
                for &start in self.starts[..level].iter().rev() {
                    bit = bit * 64 + self.words[start + bit].trailing_zeros() as usize;
                }
                return Some(Frame(bit as u32));
            }
            bit = bit / 64 + 1;
        }
        None
    }
}
