//! What every replacement policy must do.

use super::frames::Frames;
use super::types::{Frame, Observer, Page};

/// What is known of a page as it joins a policy.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    pub rank: u64,
    /// The note that the policy left when it evicted the page, if it still stands.
    pub note: Option<u32>,
}

/// A policy orders its members, which are the used frames that are not pinned.
pub trait Replacement {
    /// A frame becomes a member. Its bits are already set.
    fn loaded(&mut self, _: &mut Frames, _: Frame, _: Arrival, _: &mut impl Observer) {}

    /// A member was accessed. Its bits are already set.
    fn touched(&mut self, _: &mut Frames, _: Frame, _rank: u64, _: &mut impl Observer) {}

    /// Picks the member that makes way for `incoming`, and drops it. No frame is free, and there is
    /// at least one member.
    fn victim(
        &mut self,
        frames: &mut Frames,
        incoming: Page,
        observer: &mut impl Observer,
    ) -> Frame;

    /// Whether `victim` itself writes the evicted page's note. If not, the engine erases it.
    fn leaves_notes(&self) -> bool {
        false
    }

    /// A member leaves for another reason: it is pinned or released.
    fn withdraw(&mut self, _: Frame) {}

    /// A timer interrupt.
    fn tick(&mut self, _: &mut Frames, _: &mut impl Observer) {}

    /// Where the next search for a victim starts, if the policy has such a place.
    fn hand(&self) -> Option<Frame> {
        None
    }
}
