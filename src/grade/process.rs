//! Running a program within bounds of time and output, and leaving none of its children behind.

use crate::sys::check;
use anyhow::{Context, Result, ensure};
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// The most that a solution may write to any one file. A right log is a few kilobytes.
pub const MAX_OUTPUT: u64 = 8 << 20;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Supervisor {
    /// Children that we inherited, as from a shell's process substitution, and must leave alone.
    bystanders: Vec<libc::pid_t>,
}

impl Supervisor {
    pub fn new() -> Result<Self> {
        extern "C" fn note(_: i32) {
            INTERRUPTED.store(true, Relaxed);
        }
        // A solution has its own process group, so the terminal's signals reach only us.
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
            // SAFETY: the handler only stores to an atomic.
            let earlier = unsafe { libc::signal(signal, note as extern "C" fn(i32) as usize) };
            ensure!(earlier != libc::SIG_ERR, "signal: {}", io::Error::last_os_error());
        }
        // SAFETY: this option takes one integer. Orphans now become our children, where we can find them.
        check(unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1_usize) }).context("prctl")?;
        Ok(Self { bystanders: children() })
    }

    /// Returns `None` if the time ran out.
    pub fn run(&self, command: &mut Command, limit: Duration) -> Result<Option<ExitStatus>> {
        // SAFETY: `restrain` makes only system calls.
        let spawned = unsafe { command.process_group(0).pre_exec(restrain) }.spawn();
        let mut child = spawned.with_context(|| format!("cannot run '{}'", command.get_program().display()))?;
        let start = Instant::now();
        let status = loop {
            let status = child.try_wait();
            if !matches!(status, Ok(None)) || start.elapsed() > limit || INTERRUPTED.load(Relaxed) {
                break status;
            }
            std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(20)));
        };
        self.stop_descendants(child.id() as libc::pid_t);
        ensure!(!INTERRUPTED.load(Relaxed), "interrupted");
        Ok(status?)
    }

    fn stop_descendants(&self, group: libc::pid_t) {
        // SAFETY: these calls take only integers and a null pointer. They fail when there is nobody left
        // to kill or wait for, which is the aim.
        unsafe {
            // Usually the solution has been waited for and there is no child at all, so no need to search.
            if libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) == -1 {
                return;
            }
            libc::kill(-group, libc::SIGKILL);
            loop {
                let mut left = children();
                left.retain(|&child| !self.bystanders.contains(&child) && libc::kill(child, libc::SIGKILL) == 0);
                if left.is_empty() {
                    return;
                }
                // Each one's own children come to us as it dies.
                for child in left {
                    libc::waitpid(child, std::ptr::null_mut(), 0);
                }
            }
        }
    }
}

/// Runs in the child, between `fork` and `exec`.
fn restrain() -> io::Result<()> {
    let lower = |resource, most: u64| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the limit is a valid place to read and write.
        unsafe {
            check(libc::getrlimit(resource, &mut limit))?;
            check(libc::setrlimit(resource, &libc::rlimit { rlim_cur: limit.rlim_cur.min(most), ..limit }))
        }
    };
    // SAFETY: this option takes one integer.
    let die_with_us = || check(unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as usize) });
    let result = lower(libc::RLIMIT_FSIZE, MAX_OUTPUT).and(lower(libc::RLIMIT_CORE, 0)).and(die_with_us());
    result.map(drop).map_err(|errno| io::Error::from_raw_os_error(errno.0))
}

fn children() -> Vec<libc::pid_t> {
    let child = |entry: std::fs::DirEntry| {
        let pid = entry.file_name().to_str()?.parse().ok()?;
        let stat = std::fs::read(entry.path().join("stat")).ok()?;
        // The line is "PID (NAME) STATE PARENT ...", and the name may hold anything.
        let parent = String::from_utf8_lossy(&stat).rsplit_once(") ")?.1.split(' ').nth(1)?.parse::<u32>().ok()?;
        (parent == std::process::id()).then_some(pid)
    };
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(child).collect()
}
