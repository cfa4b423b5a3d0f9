//! A log, as the output of a graded run from 2019 on.

use super::log::Log;
use crate::grade::{MAX_LINES, Output, Run};
use crate::sim::Setup;
use crate::trace::{Format, Lines};
use anyhow::Result;

/// A solution may print this many lines of debug output at each access.
const DEBUG_LINES: usize = 16;

impl Output for Log {
    const FORMAT: Format = Format::Cse473;
    const TAKES_SIGNALS: bool = true;

    fn read(lines: Lines, setup: &Setup, accesses: usize) -> Result<Self> {
        let mut log = Log::read(lines, MAX_LINES + DEBUG_LINES * accesses)?;
        log.check_header(setup);
        Ok(log)
    }

    fn exists(&self) -> bool {
        Log::exists(self)
    }

    fn is_finished(&self) -> bool {
        Log::is_finished(self)
    }

    fn is_tidy(&self) -> bool {
        self.remarks.is_empty()
    }

    fn faults(&self) -> usize {
        self.rows.len()
    }

    fn agrees_with(&self, other: &Self) -> bool {
        self.rows.iter().eq(other.rows.iter())
    }
}

impl Run<Log> {
    /// The numbers in the header that are not the setup's: what each is, the log's value and ours.
    pub fn wrong_sizes(&self) -> impl Iterator<Item = (&'static str, u64, u64)> + use<> {
        self.log.wrong_sizes(&self.setup)
    }
}
