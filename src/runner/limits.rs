//! How much a program may use.

use super::{Ending, timeouts};
use std::time::Duration;

/// The most that a program may write to any one file, unless its trace is long.
const MAX_OUTPUT: u64 = 8 << 20;
/// Room for a screen of debug output at each access, up to a most.
const OUTPUT_PER_ACCESS: u64 = 4 << 10;
const MAX_LONG_OUTPUT: u64 = 1 << 30;
const MAX_BUILD_OUTPUT: u64 = 256 << 20;

#[derive(Clone, Copy)]
pub struct Limits {
    /// CPU time, of the program and its descendants together. Unlike the time on the clock, it
    /// does not grow when the machine is busy.
    pub time: Duration,
    /// How long it may be asleep or stopped. Time in which it runs, or waits its turn for a
    /// processor or a disk, does not count.
    pub sleep: Duration,
    /// Bytes in any one file.
    pub output: u64,
    /// Bytes that it and its descendants may have in memory. Address space that is only reserved
    /// does not count: AddressSanitizer and Java reserve far more than they use.
    pub memory: u64,
}

impl Limits {
    /// The default of `--memory`, in MiB.
    pub const MEMORY_MIB: u64 = 2048;

    pub fn of(time: Duration) -> Self {
        Self {
            time,
            sleep: timeouts::asleep(time),
            output: MAX_OUTPUT,
            memory: Self::MEMORY_MIB << 20,
        }
    }

    /// With more time, and more room for output.
    pub fn for_accesses(short_run: Duration, accesses: usize) -> Self {
        Self {
            output: MAX_LONG_OUTPUT.min(MAX_OUTPUT + OUTPUT_PER_ACCESS * accesses as u64),
            ..Self::of(timeouts::for_accesses(short_run, accesses))
        }
    }

    pub fn for_build() -> Self {
        Self {
            output: MAX_BUILD_OUTPUT,
            ..Self::of(timeouts::BUILD)
        }
    }

    /// The limit that a run passed to end like this, in words that can follow "it".
    pub fn passed(self, ending: Ending) -> Option<String> {
        let seconds = |time: Duration| time.as_millis() as f64 / 1000.0;
        Some(match ending {
            Ending::OutOfCpuTime => format!("used over {} s of CPU time", seconds(self.time)),
            Ending::Overslept => format!("slept for over {} s", seconds(self.sleep)),
            Ending::OutOfMemory => format!("used over {} MiB of memory", self.memory >> 20),
            _ => return None,
        })
    }
}
