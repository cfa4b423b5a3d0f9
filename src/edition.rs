//! The editions of CSE 473, and the rows that each one logs for an outcome.

#![forbid(unsafe_code)]

use crate::engine::{Access, Fault, Kind, Offset, Outcome, Page};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    /// As 2016, with fewer counters.
    Y2014,
    /// It logs nothing, but counts the rows that 2019 would log.
    Y2016,
    Y2019,
    Y2020,
    Y2022,
    Y2025,
}

/// The arguments of one call to `mm_logger`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    pub code: i64,
    pub page: i128,
    /// -1 if no page was evicted.
    pub evicted: i128,
    pub write_back: i64,
    pub address: u64,
}

impl Edition {
    /// The policy that this edition means by a number.
    pub fn policy(self, number: i32) -> Option<Kind> {
        match (number, self) {
            (1, _) => Some(Kind::Fifo),
            (2, Self::Y2014 | Self::Y2016) => Some(Kind::Clock),
            (2, _) => Some(Kind::ThirdChance),
            _ => None,
        }
    }

    /// Whether a fault is logged as its causes (0 load, 1 first write, 2 reference), not as one type.
    pub fn logs_causes(self) -> bool {
        matches!(self, Self::Y2014 | Self::Y2016 | Self::Y2019)
    }

    fn codes(self, fault: Fault) -> &'static [i64] {
        match (self.logs_causes(), fault) {
            (false, Fault::Load(Access::Read)) => &[0],
            (false, Fault::Load(Access::Write)) => &[1],
            (false, Fault::FirstWrite { .. }) => &[2],
            (false, Fault::Reference(Access::Read)) => &[3],
            (false, Fault::Reference(Access::Write)) => &[4],
            (true, Fault::Load(Access::Read)) => &[0],
            (true, Fault::Load(Access::Write)) => &[0, 1],
            (true, Fault::FirstWrite { referenced: true }) => &[1],
            (true, Fault::FirstWrite { referenced: false }) => &[2, 1],
            (true, Fault::Reference(_)) => &[2],
        }
    }

    /// The rows for an access to `offset` in `page`. Only the first reports an eviction.
    pub fn rows(self, page: Page, offset: Offset, page_size: usize, outcome: Outcome) -> impl Iterator<Item = Row> {
        let codes = outcome.fault.map_or(&[][..], |fault| self.codes(fault));
        codes.iter().enumerate().map(move |(index, &code)| {
            let eviction = outcome.evicted.filter(|_| index == 0);
            Row {
                code,
                page: page.0.into(),
                evicted: eviction.map_or(-1, |eviction| eviction.page.0.into()),
                write_back: eviction.is_some_and(|eviction| eviction.write_back).into(),
                address: outcome.frame.address(offset, page_size),
            }
        })
    }
}
