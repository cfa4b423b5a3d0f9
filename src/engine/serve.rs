//! What an access does to the tables, under any policy.

use super::frames::{Bit, Frames};
use super::replacement::{Arrival, Replacement};
use super::types::{
    Access, AllPinned, Eviction, Fault, Frame, Observer, Outcome, Page, Reference, Totals,
    unobserved,
};

/// How many references ahead of time a table entry is fetched into the cache.
const LOOKAHEAD: usize = 24;

/// Carries out one access, and loads its page if that is absent.
#[inline(always)]
pub fn access(
    frames: &mut Frames,
    policy: &mut impl Replacement,
    pinned: u32,
    reference: Reference,
    observer: &mut impl Observer,
) -> Result<Outcome, AllPinned> {
    let Reference { page, access, rank } = reference;
    if let Some(frame) = frames.frame_of(page) {
        return Ok(hit(frames, policy, frame, reference, observer));
    }

    let (frame, evicted) = make_way(frames, policy, pinned, page, observer)?;
    let arrival = Arrival {
        rank,
        note: frames.note(page),
    };
    frames.occupy(frame, page);
    frames.touch(frame, access == Access::Write);
    policy.loaded(frames, frame, arrival, observer);
    Ok(Outcome {
        fault: Some(Fault::Load(access)),
        frame,
        evicted,
    })
}

/// An access to the page in `frame`.
#[inline(always)]
fn hit(
    frames: &mut Frames,
    policy: &mut impl Replacement,
    frame: Frame,
    reference: Reference,
    observer: &mut impl Observer,
) -> Outcome {
    let write = reference.access == Access::Write;
    let referenced = frames.has(frame, Bit::Referenced);
    let fault = if write && !frames.has(frame, Bit::Modified) {
        Some(Fault::FirstWrite { referenced })
    } else {
        (!referenced).then_some(Fault::Reference(reference.access))
    };
    frames.touch(frame, write);
    if !frames.has(frame, Bit::Pinned) {
        policy.touched(frames, frame, reference.rank, observer);
    }
    Outcome {
        fault,
        frame,
        evicted: None,
    }
}

/// Finds a frame for an absent page: the lowest free one, or else a victim's.
#[inline(always)]
pub fn make_way(
    frames: &mut Frames,
    policy: &mut impl Replacement,
    pinned: u32,
    page: Page,
    observer: &mut impl Observer,
) -> Result<(Frame, Option<Eviction>), AllPinned> {
    match frames.take_free() {
        Some(frame) => Ok((frame, None)),
        None if pinned == frames.count() => Err(AllPinned),
        None => {
            let frame = policy.victim(frames, page, observer);
            let eviction = frames.vacate(frame, policy.leaves_notes());
            Ok((frame, Some(eviction)))
        }
    }
}

/// Carries out many accesses, and adds their outcomes to `totals`.
#[inline(never)]
pub fn run(
    policy: &mut impl Replacement,
    frames: &mut Frames,
    pinned: u32,
    mut references: impl Iterator<Item = Reference> + Clone,
    totals: &mut Totals,
) -> Result<(), AllPinned> {
    let mut sum = *totals;
    let mut far_ahead = references.clone();
    far_ahead.nth(LOOKAHEAD);
    // The processor cannot predict whether a page is resident. Looking that up one step early
    // makes a wrong prediction cheaper. The answer may be stale by the time it is used, so it only
    // chooses what is tried first.
    let mut next = references.next();
    let mut next_looks_resident = false;
    while let Some(reference) = next {
        if let Some(coming) = far_ahead.next() {
            frames.prefetch(coming.page);
        }
        next = references.next();
        let looks_resident = next_looks_resident;
        next_looks_resident = next.is_some_and(|next| frames.frame_of(next.page).is_some());
        if looks_resident && let Some(frame) = frames.frame_of(reference.page) {
            let outcome = hit(frames, policy, frame, reference, &mut unobserved);
            sum.count(&outcome);
        } else {
            let outcome = access(frames, policy, pinned, reference, &mut unobserved)?;
            sum.count(&outcome);
        }
    }
    *totals = sum;
    Ok(())
}
