//! What a region tells its user.

#![forbid(unsafe_code)]

use crate::engine::{Access, Fault, Totals};
use crate::pager;

/// Totals since a region was created.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Pages loaded, first touches included.
    pub faults: u64,
    /// Pages evicted.
    pub evictions: u64,
    /// Evicted pages that were dirty.
    pub write_backs: u64,
    /// Signals taken in the region, for any reason.
    pub signals: u64,
}

/// Why the pager had to see an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The page was not resident.
    Load,
    /// A resident clean page was written.
    FirstWrite,
    /// The access only set the reference bit.
    Reference,
}

/// An access that the pager had to see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// Why it had to.
    pub kind: EventKind,
    /// Whether the access was a write.
    pub write: bool,
    /// The page, counted from the region's start.
    pub page: usize,
    /// The frame that now holds it.
    pub frame: usize,
    /// The page that made way, if any.
    pub evicted: Option<usize>,
    /// Whether that page was dirty.
    pub write_back: bool,
}

impl Counters {
    pub(crate) fn of(region: &pager::Region) -> Self {
        let Totals {
            loads,
            evictions,
            write_backs,
            ..
        } = region.totals;
        Self {
            faults: loads,
            evictions,
            write_backs,
            signals: region.signals,
        }
    }
}

impl Event {
    pub(crate) fn of(event: &pager::Event) -> Self {
        let outcome = event.outcome;
        Self {
            kind: match outcome.fault {
                Some(Fault::Load(_)) => EventKind::Load,
                Some(Fault::FirstWrite { .. }) => EventKind::FirstWrite,
                _ => EventKind::Reference,
            },
            write: event.access == Access::Write,
            page: event.page.index(),
            frame: outcome.frame.index(),
            evicted: outcome.evicted.map(|eviction| eviction.page.index()),
            write_back: outcome.wrote_back(),
        }
    }
}
