//! `N` doubly linked queues over one set of frames. Every operation takes constant time.

use crate::engine::Frame;
use crate::table::{NoMemory, Table};

const OLDER: usize = 0;
const NEWER: usize = 1;

pub struct Queues<const N: usize> {
    /// Node `q` closes queue `q` into a ring, and frame `f` is node `N + f`.
    links: Table<[u32; 2]>,
    /// The queue that each frame is in. Empty when there is only one queue.
    homes: Table<u8>,
    lens: [u32; N],
}

impl<const N: usize> Queues<N> {
    pub fn new(frames: u32) -> Result<Self, NoMemory> {
        let mut links = Table::new(N + frames as usize)?;
        for queue in 0..N {
            links[queue] = [queue as u32; 2];
        }
        Ok(Self {
            links,
            homes: Table::new(if N > 1 { frames as usize } else { 0 })?,
            lens: [0; N],
        })
    }

    #[inline(always)]
    pub fn len(&self, queue: usize) -> u32 {
        self.lens[queue]
    }

    /// The queue that a queued frame is in.
    #[inline(always)]
    pub fn home(&self, frame: Frame) -> usize {
        if N > 1 {
            usize::from(self.homes[frame.index()]) % N
        } else {
            0
        }
    }

    #[inline(always)]
    pub fn oldest(&self, queue: usize) -> Option<Frame> {
        self.links[queue][NEWER].checked_sub(N as u32).map(Frame)
    }

    /// The frame that joined the same queue just after this one.
    #[inline(always)]
    pub fn newer(&self, frame: Frame) -> Option<Frame> {
        self.links[N + frame.index()][NEWER]
            .checked_sub(N as u32)
            .map(Frame)
    }

    /// Adds a frame that is in no queue, as the newest.
    #[inline(always)]
    pub fn push(&mut self, queue: usize, frame: Frame) {
        let node = N as u32 + frame.0;
        let links = &mut *self.links;
        let newest = core::mem::replace(&mut links[queue][OLDER], node);
        links[newest as usize][NEWER] = node;
        links[node as usize] = [newest, queue as u32];
        if N > 1 {
            self.homes[frame.index()] = queue as u8;
        }
        self.lens[queue] += 1;
    }

    /// Takes a queued frame out of its queue.
    #[inline(always)]
    pub fn remove(&mut self, frame: Frame) {
        let links = &mut *self.links;
        let [older, newer] = links[N + frame.index()];
        links[older as usize][NEWER] = newer;
        links[newer as usize][OLDER] = older;
        self.lens[self.home(frame)] -= 1;
    }

    /// Makes a queued frame the newest of `queue`.
    #[inline(always)]
    pub fn requeue(&mut self, queue: usize, frame: Frame) {
        self.remove(frame);
        self.push(queue, frame);
    }

    /// Takes the newest frame from a queue that is not empty.
    #[inline(always)]
    pub fn pop_newest(&mut self, queue: usize) -> Frame {
        let newest = self.links[queue][OLDER].checked_sub(N as u32);
        let frame = Frame(newest.expect("Queues::pop_newest: empty queue"));
        self.remove(frame);
        frame
    }

    /// Takes the oldest frame from a queue that is not empty.
    #[inline(always)]
    pub fn pop(&mut self, queue: usize) -> Frame {
        let frame = self.oldest(queue).expect("Queues::pop: empty queue");
        let links = &mut *self.links;
        let newer = links[N + frame.index()][NEWER];
        links[queue][NEWER] = newer;
        links[newer as usize][OLDER] = queue as u32;
        self.lens[queue] -= 1;
        frame
    }
}
