//! Queues of ghosts, which are pages that were evicted lately. Each ghost has a numbered slot, and
//! that number is kept as the note in its page's table entry.

use super::Queues;
use crate::engine::{Frame, Frames, Page};
use crate::table::{NoMemory, Table};

pub struct Ghosts<const N: usize> {
    /// Ghosts queue as if their slots were frames.
    queues: Queues<N>,
    /// The page in each used slot; in a freed one, the next free slot.
    pages: Table<u32>,
    /// The latest freed slot, or `fresh` if there is none.
    free: u32,
    /// No slot from here on has been used.
    fresh: u32,
}

impl<const N: usize> Ghosts<N> {
    /// The caller never keeps more than `capacity` ghosts.
    pub fn new(capacity: u32) -> Result<Self, NoMemory> {
        Ok(Self {
            queues: Queues::new(capacity)?,
            pages: Table::new(capacity as usize)?,
            free: 0,
            fresh: 0,
        })
    }

    #[inline(always)]
    pub fn len(&self, queue: usize) -> u32 {
        self.queues.len(queue)
    }

    #[inline(always)]
    pub fn home(&self, note: u32) -> usize {
        self.queues.home(Frame(note))
    }

    #[inline(always)]
    pub fn add(&mut self, queue: usize, page: Page, frames: &mut Frames) {
        let slot = self.free;
        let next = core::mem::replace(&mut self.pages[slot as usize], page.0);
        if slot == self.fresh {
            self.fresh += 1;
            self.free = self.fresh;
        } else {
            self.free = next;
        }
        self.queues.push(queue, Frame(slot));
        frames.set_note(page, Some(slot));
    }

    /// Drops the ghost of a page that is resident again.
    #[inline(always)]
    pub fn remove(&mut self, note: u32) {
        self.queues.remove(Frame(note));
        self.give_back(note);
    }

    /// Puts a slot at the head of the list of free ones.
    #[inline(always)]
    fn give_back(&mut self, slot: u32) {
        self.pages[slot as usize] = self.free;
        self.free = slot;
    }

    #[inline(always)]
    pub fn forget_oldest(&mut self, queue: usize, frames: &mut Frames) {
        if self.len(queue) > 0 {
            let slot = self.queues.pop(queue);
            let page = self.pages[slot.index()];
            self.give_back(slot.0);
            frames.set_note(Page(page), None);
        }
    }
}
