//! Holding a running program to its limits.

use super::timeouts::{self, CENSUS, LONGEST_GAP};
use super::usage::{self, Process};
use super::{Ending, Limits, Tail};
use crate::sys::{Errno, check};
use anyhow::{Result, ensure};
use libc::pid_t;
use std::ptr;
use std::time::{Duration, Instant};

/// Holds what a program and its descendants use against their limits.
pub struct Meter {
    program: pid_t,
    limits: Limits,
    last_census: Instant,
    /// For how long we have watched, and for how much of that none of them was at work.
    watched: Duration,
    asleep: Duration,
}

impl Meter {
    pub fn new(program: pid_t, limits: Limits) -> Self {
        Self {
            program,
            limits,
            last_census: Instant::now(),
            watched: Duration::ZERO,
            asleep: Duration::ZERO,
        }
    }

    pub fn limit_passed(&mut self, tails: &[Tail]) -> Result<Option<Ending>> {
        let processes = if self.last_census.elapsed() >= CENSUS {
            self.take_census(tails)
        } else {
            Vec::from_iter(Process::with_id(self.program))
        };
        let memory: u64 = processes.iter().map(|it| it.memory).sum();
        let cpu_time: Duration = processes.iter().map(|it| it.cpu_time).sum();
        // This one is known even where there is no `/proc`.
        let own_time = processor_time(self.program).unwrap_or_default();
        if memory > self.limits.memory {
            return Ok(Some(Ending::OutOfMemory));
        }
        if cpu_time.max(own_time) > self.limits.time {
            return Ok(Some(Ending::OutOfCpuTime));
        }
        if self.asleep > self.limits.sleep {
            return Ok(Some(Ending::Overslept));
        }
        ensure!(
            self.watched <= timeouts::starved(self.limits.time),
            "the machine is too busy: a program has waited {} minutes for a processor or a disk; \
             try again later, or run less at once",
            self.watched.as_secs() / 60
        );
        Ok(None)
    }

    fn take_census(&mut self, tails: &[Tail]) -> Vec<Process> {
        let family = usage::family(self.program);
        let gap = self.last_census.elapsed().min(LONGEST_GAP);
        self.last_census = Instant::now();
        self.watched += gap;
        if !family.iter().any(Process::is_at_work) && !tails.iter().any(Tail::may_be_full) {
            self.asleep += gap;
        }
        // A child that was started before the program got its limits has not inherited them. If
        // this fails, the limits on time and memory still hold.
        for process in &family {
            let _ = restrain(process.id, self.limits);
        }
        family
    }
}

/// The processor time that a process has used.
pub fn processor_time(pid: pid_t) -> Option<Duration> {
    let mut clock = 0;
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: both are valid places to write.
    let known = unsafe {
        libc::clock_getcpuclockid(pid, &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0
    };
    known.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

/// Has the kernel limit a process. This is done from outside, just after the start: to do it before
/// would take a `fork`, which costs as much as a short run.
pub fn restrain(process: pid_t, limits: Limits) -> Result<(), Errno> {
    for (resource, most) in [
        (libc::RLIMIT_FSIZE, limits.output),
        (libc::RLIMIT_CORE, 0),
        (libc::RLIMIT_CPU, timeouts::kernel_seconds(limits.time)),
    ] {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: the limit is a valid place to read and write.
        let set = unsafe {
            check(libc::getrlimit(resource, &mut limit))?;
            limit.rlim_cur = limit.rlim_cur.min(most);
            check(libc::prlimit(process, resource, &limit, ptr::null_mut()))
        };
        // It may have ended already, or be set-user-ID.
        if let Err(errno) = set
            && !matches!(errno.0, libc::ESRCH | libc::EPERM)
        {
            return Err(errno);
        }
    }
    Ok(())
}
