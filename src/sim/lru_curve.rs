//! LRU's faults and write-backs for every number of frames at once.
//!
//! A page at depth d of the LRU stack is resident with d frames or more (Mattson and others, 1970),
//! and dirty with as many frames as its greatest depth since it was last written (Thompson and
//! Smith, 1989).

use crate::engine::{Access, Reference};

const CLEAN: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct PageState {
    /// When it was last used, or 0.
    time: u32,
    /// The fewest frames with which it is dirty.
    dirty_from: u32,
}

#[derive(Default)]
pub struct LruCurve {
    pages: Vec<PageState>,
    /// A Fenwick tree over times, with a one at each page's last use.
    marks: Vec<u32>,
    now: u32,
    seen: u32,
    /// By depth: the references found there.
    hits: Vec<u64>,
    /// By number of frames: how many more write-backs than with one frame fewer.
    write_back_steps: Vec<i64>,
}

impl LruCurve {
    pub fn run(&mut self, references: impl Iterator<Item = Reference>, pages: u32) {
        let unused = PageState {
            time: 0,
            dirty_from: CLEAN,
        };
        let pages = pages as usize;
        self.pages.resize(pages, unused);
        self.hits.resize(pages + 1, 0);
        self.write_back_steps.resize(pages + 1, 0);
        for Reference { page, access, .. } in references {
            if self.now as usize + 1 >= self.marks.len() {
                self.renumber();
            }
            let mut state = self.pages[page.index()];
            if state.time == 0 {
                self.seen += 1;
            } else {
                let depth = self.count_write_backs(state);
                self.hits[depth as usize] += 1;
                self.mark(state.time, -1);
                state.dirty_from = state.dirty_from.max(depth);
            }
            self.now += 1;
            self.mark(self.now, 1);
            let dirty_from = if access == Access::Write {
                1
            } else {
                state.dirty_from
            };
            self.pages[page.index()] = PageState {
                time: self.now,
                dirty_from,
            };
        }
    }

    /// The hits and write-backs with 0, 1, 2 ... frames, up to the number of pages.
    pub fn finish(mut self) -> Vec<(u64, u64)> {
        for state in std::mem::take(&mut self.pages) {
            self.count_write_backs(state);
        }
        let mut totals = Vec::with_capacity(self.hits.len());
        let (mut hits, mut write_backs) = (0, 0_u64);
        for (&more_hits, &step) in self.hits.iter().zip(&self.write_back_steps) {
            hits += more_hits;
            write_backs = write_backs.wrapping_add_signed(step);
            totals.push((hits, write_backs));
        }
        totals
    }

    /// Counts a write-back for each number of frames with which the page has been evicted dirty
    /// since its last use. Returns its depth.
    fn count_write_backs(&mut self, state: PageState) -> u32 {
        let depth = self.seen - self.marked_up_to(state.time) + 1;
        if state.dirty_from < depth {
            self.write_back_steps[state.dirty_from as usize] += 1;
            self.write_back_steps[depth as usize] -= 1;
        }
        depth
    }

    fn marked_up_to(&self, mut time: u32) -> u32 {
        let mut count = 0;
        while time > 0 {
            count += self.marks[time as usize];
            time &= time - 1;
        }
        count
    }

    fn mark(&mut self, mut time: u32, change: i32) {
        while let Some(count) = self.marks.get_mut(time as usize) {
            *count = count.wrapping_add_signed(change);
            time += time & time.wrapping_neg();
        }
    }

    /// Squeezes the times into 1 to `seen`, so that memory follows the pages and not the trace's
    /// length.
    fn renumber(&mut self) {
        for index in 0..self.pages.len() {
            self.pages[index].time = self.marked_up_to(self.pages[index].time);
        }
        self.now = self.seen;
        // A node of the tree counts the marks after `start`, up to its own time.
        let marked = |time: u32| {
            let start = time & time.wrapping_sub(1);
            time.min(self.seen) - start.min(self.seen)
        };
        self.marks.clear();
        let times = 3 * self.pages.len() + 1024;
        self.marks.extend((0..times as u32).map(marked));
    }
}
