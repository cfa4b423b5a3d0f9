//! The output of CSE 473's solutions up to 2016: counters, which our driver prints after `mm_init`
//! and after each access.

use super::DRIVER_PAGES;
use crate::grade::Output;
use crate::sim::Setup;
use crate::trace::{Format, Lines};
use anyhow::Result;
use std::fmt;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Counts {
    pub faults: u64,
    pub write_backs: u64,
    /// 2016 has these too.
    pub details: Option<Details>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Details {
    pub evictions: [i32; DRIVER_PAGES as usize],
    pub signals: u64,
}

impl Counts {
    fn parse(line: &str) -> Option<Self> {
        let mut words = line.split(' ');
        let mut counts = Self {
            faults: words.next()?.parse().ok()?,
            write_backs: words.next()?.parse().ok()?,
            details: None,
        };
        if let Some(list) = words.next() {
            let mut numbers = list.split(',');
            let details = counts.details.insert(Details::default());
            for evictions in &mut details.evictions {
                *evictions = numbers.next()?.parse().ok()?;
            }
            details.signals = numbers.next()?.parse().ok()?;
        }
        Some(counts)
    }
}

/// As the course's tests print them.
impl fmt::Display for Counts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {}", self.faults, self.write_backs)?;
        let Some(Details { evictions, signals }) = self.details else {
            return Ok(());
        };
        let evictions = evictions.map(|count| count.to_string());
        write!(out, " {},{signals}", evictions.join(","))
    }
}

/// The counts after `mm_init`, and then after each access. 2016's are `PER_PAGE`.
#[derive(Clone, Default)]
pub struct Counters<const PER_PAGE: bool>(pub Vec<Counts>);

impl<const PER_PAGE: bool> Output for Counters<PER_PAGE> {
    const FORMAT: Format = Format::Cse473;
    const TAKES_SIGNALS: bool = true;

    fn read(mut lines: Lines, _: &Setup, _: usize) -> Result<Self> {
        let mut all = Vec::new();
        while let Some((_, line)) = lines.next()? {
            all.extend(Counts::parse(&String::from_utf8_lossy(line)));
        }
        Ok(Self(all))
    }

    fn exists(&self) -> bool {
        !self.0.is_empty()
    }

    /// Nothing marks the end.
    fn is_finished(&self) -> bool {
        false
    }

    fn is_tidy(&self) -> bool {
        true
    }

    fn faults(&self) -> usize {
        self.0.last().map_or(0, |counts| counts.faults as usize)
    }

    fn agrees_with(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}
