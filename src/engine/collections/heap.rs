//! A binary min-heap of frames whose keys can change.

use crate::engine::Frame;
use crate::table::{NoMemory, Table};

/// Compared first element first.
pub type Key = [u64; 2];

pub struct Heap {
    order: Table<u32>,
    places: Table<u32>,
    keys: Table<Key>,
    len: usize,
}

impl Heap {
    pub fn new(frames: u32) -> Result<Self, NoMemory> {
        let frames = frames as usize;
        Ok(Self {
            order: Table::new(frames)?,
            places: Table::new(frames)?,
            keys: Table::new(frames)?,
            len: 0,
        })
    }

    pub fn key(&self, frame: Frame) -> Key {
        self.keys[frame.index()]
    }

    pub fn push(&mut self, frame: Frame, key: Key) {
        self.len += 1;
        self.keys[frame.index()] = key;
        self.settle(self.len - 1, frame.0);
    }

    /// Gives a frame that is in the heap a new key.
    pub fn update(&mut self, frame: Frame, key: Key) {
        self.keys[frame.index()] = key;
        self.settle(self.places[frame.index()] as usize, frame.0);
    }

    pub fn remove(&mut self, frame: Frame) {
        self.len -= 1;
        let last = self.order[self.len];
        if last != frame.0 {
            self.settle(self.places[frame.index()] as usize, last);
        }
    }

    /// Takes the frame with the least key from a heap that is not empty.
    pub fn pop(&mut self) -> Frame {
        let frame = Frame(self.order[0]);
        self.remove(frame);
        frame
    }

    /// Moves the hole at `place` up or down to where `frame` belongs, and puts it there.
    fn settle(&mut self, mut place: usize, frame: u32) {
        let key = self.keys[frame as usize];
        while place > 0 && key < self.key_at((place - 1) / 2) {
            self.put(place, self.order[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        while 2 * place + 1 < self.len {
            let left = 2 * place + 1;
            let child = left
                + usize::from(left + 1 < self.len && self.key_at(left + 1) < self.key_at(left));
            if key <= self.key_at(child) {
                break;
            }
            self.put(place, self.order[child]);
            place = child;
        }
        self.put(place, frame);
    }

    fn key_at(&self, place: usize) -> Key {
        self.keys[self.order[place] as usize]
    }

    fn put(&mut self, place: usize, frame: u32) {
        self.order[place] = frame;
        self.places[frame as usize] = place as u32;
    }
}
