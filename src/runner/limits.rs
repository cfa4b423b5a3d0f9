//! How much a program may use, and the ways in which its run can end.

use std::process::ExitStatus;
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
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ended {
    /// By itself, with an exit code or a signal.
    Exited(ExitStatus),
    /// It used more than [`Limits::time`].
    OutOfCpuTime,
    /// It slept for more than [`Limits::wall_time`].
    OutOfWallTime,
    /// It held more than [`Limits::MEMORY`].
    OutOfMemory,
    /// The caller saw that there was no use in waiting.
    GivenUp,
}

impl Ended {
    /// `None` if the program did not end by itself within its limits.
    pub fn status(self) -> Option<ExitStatus> {
        match self {
            Self::Exited(status) => Some(status),
            _ => None,
        }
    }

    /// The limit that was passed, in words that can follow "it".
    pub fn limit_passed(self, limits: Limits) -> Option<String> {
        let seconds = |time: Duration| time.as_millis() as f64 / 1000.0;
        match self {
            Self::Exited(_) | Self::GivenUp => None,
            Self::OutOfCpuTime => Some(format!("used over {} s of CPU time", seconds(limits.time))),
            Self::OutOfWallTime => {
                Some(format!("slept for over {} s", seconds(limits.wall_time())))
            }
            Self::OutOfMemory => Some(format!("used over {} GiB of memory", Limits::MEMORY >> 30)),
        }
    }
}
