//! The lines that memsim prints, in each of its forms.

use crate::engine::{Access, Kind};
use arrayvec::ArrayVec;
use std::io::{self, Write};

/// The policies that the staff run.
pub const POLICIES: [Kind; 3] = [Kind::Lru, Kind::Clock, Kind::Rand];

/// The labels of the totals, in order. All but the rate are counts.
pub const LABELS: [&str; 5] = [
    "total memory frames",
    "events in trace",
    "total disk reads",
    "total disk writes",
    "page fault rate",
];
pub const FRAMES: usize = 0;
pub const EVENTS: usize = 1;
pub const READS: usize = 2;
pub const WRITES: usize = 3;
pub const RATE: usize = 4;

/// Whose output it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// The C skeleton's, and the samples'.
    Course,
    /// The handout's program's.
    Extended,
    /// The Python and Java skeletons'.
    Skeleton,
}

/// What a line of the debug mode says of a page.
#[derive(Clone, Copy, PartialEq)]
pub enum Event {
    PageFault,
    DiskWrite,
    Discard,
    Reading,
    Writing,
}

/// The lines for one access. A victim comes with whether it is dirty.
pub fn events(
    page: u64,
    access: Access,
    loaded: bool,
    victim: Option<(u64, bool)>,
) -> ArrayVec<(Event, u64), 3> {
    let mut events = ArrayVec::new();
    events.extend(loaded.then_some((Event::PageFault, page)));
    events.extend(victim.map(|victim| match victim {
        (page, true) => (Event::DiskWrite, page),
        (page, false) => (Event::Discard, page),
    }));
    events.push(match access {
        Access::Read => (Event::Reading, page),
        Access::Write => (Event::Writing, page),
    });
    events
}

impl Style {
    pub const ALL: [Self; 3] = [Self::Course, Self::Extended, Self::Skeleton];

    pub fn event_label(self, event: Event) -> &'static str {
        match event {
            Event::PageFault => "Page fault",
            Event::DiskWrite => "Disk write",
            Event::Discard => "Discard",
            Event::Reading => "reading",
            Event::Writing if self == Self::Extended => "writing",
            Event::Writing => "writting", // as the course's program spells it
        }
    }

    pub fn write_event(self, out: &mut impl Write, event: Event, page: u64) -> io::Result<()> {
        let end = if self == Self::Extended { "" } else { " " };
        writeln!(out, "{:<10} {page:8}{end}", self.event_label(event))
    }

    /// `total` is an index of `LABELS`.
    pub fn write_total(self, out: &mut impl Write, total: usize, value: &str) -> io::Result<()> {
        let is_percentage = self == Self::Extended && total == RATE;
        let label = format!(
            "{}{}:",
            LABELS[total],
            if is_percentage { " (%)" } else { "" }
        );
        match self {
            Self::Course => writeln!(out, "{label:<22}{value}"),
            Self::Extended => writeln!(out, "{label:<28} {value:>10}"),
            Self::Skeleton => writeln!(out, "{label} {value}"),
        }
    }

    pub fn rate(self, reads: u64, events: u64) -> String {
        let events = events.max(1);
        match self {
            // The course divides in single precision, which shows in the last digit.
            Self::Course => format!("{:.4}", reads as f32 / events as f32),
            Self::Extended => format!("{:.4}", reads as f64 / events as f64 * 100.0),
            Self::Skeleton => format!("{:.4}", reads as f64 / events as f64),
        }
    }
}
