//! How much a program may use.

use super::Ending;
use std::time::Duration;

/// The most that a program may write to any one file, unless its trace is long.
const MAX_OUTPUT: u64 = 8 << 20;
/// Longer than the stalls of a busy server, and short enough to sit through.
const GRACE: Duration = Duration::from_secs(15);

#[derive(Clone, Copy)]
pub struct Limits {
    /// CPU time, of the program and its descendants together. Unlike the time on the clock, it
    /// does not grow when the machine is busy.
    pub time: Duration,
    /// Bytes in any one file.
    pub output: u64,
}

impl Limits {
    /// Bytes that a program and its descendants may have in memory. Address space that is only
    /// reserved does not count: AddressSanitizer and Java reserve far more than they use.
    pub const MEMORY: u64 = 2 << 30;

    pub fn of(time: Duration) -> Self {
        Self {
            time,
            output: MAX_OUTPUT,
        }
    }

    /// The time again for every 20,000 accesses, and room for a few lines of debug output at each.
    pub fn grown_for(self, accesses: usize) -> Self {
        Self {
            time: self.time.mul_f64(1.0 + accesses as f64 / 20_000.0),
            output: self.output + 512 * accesses as u64,
        }
    }

    /// How long the program may be asleep or stopped, by the clock. Time in which it runs, or
    /// waits its turn for a processor or a disk, does not count.
    pub fn wall_time(self) -> Duration {
        self.time + GRACE
    }

    /// The limit that a run passed to end like this, in words that can follow "it".
    pub fn passed(self, ending: Ending) -> Option<String> {
        let seconds = |time: Duration| time.as_millis() as f64 / 1000.0;
        Some(match ending {
            Ending::OutOfCpuTime => format!("used over {} s of CPU time", seconds(self.time)),
            Ending::Overslept => format!("slept for over {} s", seconds(self.wall_time())),
            Ending::OutOfMemory => format!("used over {} GiB of memory", Self::MEMORY >> 30),
            _ => return None,
        })
    }
}
