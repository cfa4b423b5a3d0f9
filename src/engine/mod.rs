//! The paging engine: given this page and this kind of access, what happens?
//!
//! It does no I/O and knows no course. It takes memory only in [`Engine::new`], [`Engine::reserve`]
//! and [`Engine::switch_policy`], so everything else may run in a signal handler.

#![forbid(unsafe_code)]

mod collections;
mod frames;
mod policy;
mod replacement;
mod serve;
mod types;

pub use frames::{Bit, Frames};
pub use policy::{Kind, Needs, Options, Ties, Variant};
pub use types::{
    Access, AllPinned, Eviction, Fault, Frame, Observer, Offset, Outcome, Page, Protection,
    Reference, Step, Totals, unobserved,
};

use crate::table::NoMemory;
use policy::Policy;
use replacement::{Arrival, Replacement};

/// The most pages or frames an engine can number.
pub const MAX_PAGES: u32 = 1 << 30;

pub struct Engine {
    frames: Frames,
    policy: Policy,
    pinned: u32,
}

impl Engine {
    /// `frames` is at least 1, and neither count is above [`MAX_PAGES`].
    pub fn new(kind: Kind, options: Options, pages: u32, frames: u32) -> Result<Self, NoMemory> {
        Ok(Self {
            frames: Frames::new(pages, frames)?,
            policy: Policy::new(kind, frames, options)?,
            pinned: 0,
        })
    }

    /// Makes room for pages up to `pages`, for a caller that meets them as it goes.
    pub fn reserve(&mut self, pages: u32) -> Result<(), NoMemory> {
        self.frames.reserve(pages)
    }

    pub fn frames(&self) -> &Frames {
        &self.frames
    }

    /// Where the next search for a victim starts, under a policy that has such a place.
    pub fn hand(&self) -> Option<Frame> {
        self.policy.hand()
    }

    /// The most that the page may allow without an access going unnoticed.
    pub fn protection(&self, page: Page) -> Protection {
        match self.frames.frame_of(page) {
            Some(frame) if self.frames.has(frame, Bit::Referenced) => {
                if self.frames.has(frame, Bit::Modified) {
                    Protection::ReadWrite
                } else {
                    Protection::Read
                }
            }
            _ => Protection::None,
        }
    }

    #[inline]
    pub fn access(
        &mut self,
        reference: Reference,
        observer: &mut impl Observer,
    ) -> Result<Outcome, AllPinned> {
        serve::access(
            &mut self.frames,
            &mut self.policy,
            self.pinned,
            reference,
            observer,
        )
    }

    /// As [`Self::access`] for each reference, but picks the policy's code once for them all.
    pub fn run(
        &mut self,
        references: impl Iterator<Item = Reference> + Clone,
        totals: &mut Totals,
    ) -> Result<(), AllPinned> {
        self.policy
            .run(&mut self.frames, self.pinned, references, totals)
    }

    /// A timer interrupt, for the policies that age pages by the clock.
    pub fn tick(&mut self, observer: &mut impl Observer) {
        self.policy.tick(&mut self.frames, observer);
    }

    /// How many frames are pinned.
    pub fn pinned(&self) -> u32 {
        self.pinned
    }

    /// Keeps the page in a used frame from being evicted, and its R bit from being cleared.
    pub fn pin(&mut self, frame: Frame) {
        if !self.frames.has(frame, Bit::Pinned) {
            self.policy.withdraw(frame);
            self.frames.set(frame, Bit::Pinned, true);
            self.pinned += 1;
        }
    }

    /// Gives an absent page a frame that is pinned from the start, as a page table's is. It is no
    /// access, and the policy never hears of the page.
    pub fn claim(
        &mut self,
        page: Page,
        observer: &mut impl Observer,
    ) -> Result<(Frame, Option<Eviction>), AllPinned> {
        let (frame, evicted) = serve::make_way(
            &mut self.frames,
            &mut self.policy,
            self.pinned,
            page,
            observer,
        )?;
        self.frames.occupy(frame, page);
        self.frames.set(frame, Bit::Pinned, true);
        self.pinned += 1;
        Ok((frame, evicted))
    }

    /// Hands a pinned page back to the policy, as if it had just been loaded.
    pub fn unpin(&mut self, frame: Frame, observer: &mut impl Observer) {
        if self.frames.has(frame, Bit::Pinned) {
            self.frames.set(frame, Bit::Pinned, false);
            self.pinned -= 1;
            self.policy
                .loaded(&mut self.frames, frame, Arrival::default(), observer);
        }
    }

    /// Evicts a page of the caller's choosing and frees its frame.
    pub fn release(&mut self, page: Page) -> Option<Eviction> {
        let frame = self.frames.frame_of(page)?;
        self.pin(frame);
        self.pinned -= 1;
        let eviction = self.frames.vacate(frame, false);
        self.frames.give_back(frame);
        Some(eviction)
    }

    /// Overrides R, for a caller that brings its own policy.
    pub fn set_referenced(&mut self, frame: Frame, on: bool) {
        self.frames.set(frame, Bit::Referenced, on);
    }

    /// Overrides M, for a caller that has saved the page or brings its own policy.
    pub fn set_modified(&mut self, frame: Frame, on: bool) {
        self.frames.set(frame, Bit::Modified, on);
    }

    /// Changes the policy in mid-run. `residents` lists every unpinned used frame with its rank,
    /// in the order in which the new policy is to think that they were loaded.
    pub fn switch_policy(
        &mut self,
        kind: Kind,
        residents: impl Iterator<Item = (Frame, u64)>,
        observer: &mut impl Observer,
    ) -> Result<(), NoMemory> {
        self.policy = Policy::new(kind, self.frames.count(), Options::default())?;
        for (frame, rank) in residents {
            self.frames.touch(frame, false);
            let arrival = Arrival { rank, note: None };
            self.policy
                .loaded(&mut self.frames, frame, arrival, observer);
        }
        Ok(())
    }
}
