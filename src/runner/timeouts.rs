//! Every time limit of the grader, with its reason.
//!
//! Whatever decides a verdict is processor time or time asleep, as neither grows when the machine
//! is busy. The limits by the clock are backstops.

use std::time::Duration;

/// The default of `--timeout`: the processor time for a short run, which needs some milliseconds in
/// C and a fraction of a second in Java.
pub const RUN_SECONDS: &str = "3";
/// The processor time for a build, which needs a second or two.
pub const BUILD: Duration = Duration::from_secs(60);
/// The processor time for a sample that runs on our own library, where only a hang need be caught.
pub const OWN_LIBRARY: Duration = Duration::from_secs(60);

/// A run gets its time again for every 20,000 accesses, which is far more than they need.
pub fn for_accesses(short_run: Duration, accesses: usize) -> Duration {
    short_run.mul_f64(1.0 + accesses as f64 / 20_000.0)
}

/// How long a program may be asleep or stopped: longer than the stalls of a busy server, and short
/// enough to sit through.
pub fn asleep(processor_time: Duration) -> Duration {
    processor_time + Duration::from_secs(15)
}

/// By the clock. A program that is neither over a limit nor finished by then is being starved, so
/// there is no verdict.
pub fn starved(processor_time: Duration) -> Duration {
    100 * asleep(processor_time)
}

/// The kernel's limit, far above ours. It ends a spinning program even if we are killed.
pub fn kernel_seconds(processor_time: Duration) -> u64 {
    8 * (processor_time.as_secs() + 1)
}

/// How much processor time a program may use between two signals before it is taken to spin.
#[derive(Clone, Copy)]
pub struct Patience {
    pub in_handler: Duration,
    pub outside: Duration,
}

impl Patience {
    /// A handler gets a third of a short run, so that a spin under two policies is confirmed within
    /// one. Elsewhere the loop is sought just before the run's own limit would end it unseen.
    pub fn full(short_run: Duration, this_run: Duration) -> Self {
        Self {
            in_handler: short_run / 3,
            outside: this_run.mul_f64(0.9),
        }
    }

    /// Enough to suspect a spin, as a handler needs some microseconds. The first suspicion is
    /// confirmed with full patience, and after that the program gets less still.
    pub fn brief(short_run: Duration, this_run: Duration, has_hung: bool) -> Self {
        Self {
            in_handler: (short_run / 3).min(Duration::from_millis(20)),
            outside: this_run / if has_hung { 30 } else { 10 },
        }
    }
}

/// The processor time that the probe gets to follow a loop, which is far more than that takes.
pub const FOLLOWING_A_LOOP: Duration = Duration::from_millis(500);

/// The processor time, and the sleep, after which shrinking takes a run for a hang. It is well
/// above the `slowest` short run that ended well, and what shrinking finds is run again with its
/// full time.
pub fn in_haste(slowest: Duration) -> Duration {
    Duration::from_millis(100) + 4 * slowest
}

/// By the clock, for one finding. Shrinking is limited by a count of runs, which takes some
/// seconds.
pub const SHRINKING: Duration = Duration::from_secs(120);

/// By the clock. After this a diff is finished in a rougher way, but is still true.
pub const DIFF: Duration = Duration::from_secs(1);

/// The pauses before each new try when the machine is short of processes or memory. They add up to
/// about 13 seconds, in which a few other runs end.
pub fn pauses() -> impl Iterator<Item = Duration> {
    (0..8).map(|doublings| Duration::from_millis(50 << doublings))
}

/// How often a running program is looked at: often enough to catch a suspected spin in good time.
pub const PATROL: Duration = Duration::from_millis(10);
/// How often its descendants are. Finding them means reading all of `/proc`.
pub const CENSUS: Duration = Duration::from_millis(100);
/// A longer gap between two looks means that we were stopped or starved too, and saw nothing.
pub const LONGEST_GAP: Duration = Duration::from_secs(1);
