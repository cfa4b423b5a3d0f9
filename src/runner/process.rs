//! Running a program within bounds of time and output, and leaving none of its children behind.

use crate::sys::{Errno, Fd, check};
use anyhow::{Context, Result, ensure};
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The most that a program may write to any one file, unless its trace is long.
const MAX_OUTPUT: u64 = 8 << 20;
/// How often a running program is looked at.
const PATROL: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// Bytes in any one file.
    pub output: u64,
}

impl Limits {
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
}

/// How many programs are running, on all threads.
static RUNNING: Mutex<usize> = Mutex::new(0);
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
            ensure!(
                earlier != libc::SIG_ERR,
                "signal: {}",
                io::Error::last_os_error()
            );
        }
        // SAFETY: this option takes one integer. Orphans now become our children, where we can find them.
        check(unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1_usize) }).context("prctl")?;
        Ok(Self {
            bystanders: children(),
        })
    }

    /// Returns `None` if the time ran out, or `hopeless` said that there is no use in waiting.
    pub fn run(
        &self,
        command: &mut Command,
        limits: Limits,
        mut hopeless: impl FnMut() -> bool,
    ) -> Result<Option<ExitStatus>> {
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let spawned = command.process_group(0).spawn();
        let mut child =
            spawned.with_context(|| format!("cannot run '{}'", command.get_program().display()))?;
        *running += 1;
        drop(running);
        let restrained = restrain(&child, limits);
        let (start, exit) = (Instant::now(), exit_notice(&child));
        let status = loop {
            pause(exit.as_ref(), start.elapsed());
            let status = restrained.map_err(os_error).and_then(|()| child.try_wait());
            if !matches!(status, Ok(None))
                || start.elapsed() > limits.time
                || INTERRUPTED.load(Relaxed)
                || hopeless()
            {
                break status;
            }
        };
        // SAFETY: `kill` takes only integers. It fails when nobody is left in the group, which is the aim.
        unsafe { libc::kill(-(child.id() as libc::pid_t), libc::SIGKILL) };
        let reaped = child.kill().and_then(|()| child.wait());
        // Children that left the group cannot be told from another thread's program, so the last one out seeks them.
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        *running -= 1;
        if *running == 0 {
            self.stop_descendants();
        }
        ensure!(!INTERRUPTED.load(Relaxed), "interrupted");
        reaped.and(status).context("cannot supervise the program")
    }

    fn stop_descendants(&self) {
        // SAFETY: these calls take only integers and a null pointer. They fail when there is nobody left
        // to kill or wait for, which is the aim.
        unsafe {
            // Usually the solution has been waited for and there is no child at all, so no need to search.
            if libc::waitpid(-1, std::ptr::null_mut(), libc::WNOHANG) == -1 {
                return;
            }
            loop {
                let mut left = children();
                left.retain(|&child| {
                    !self.bystanders.contains(&child) && libc::kill(child, libc::SIGKILL) == 0
                });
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

/// A descriptor that becomes readable when the child ends. Linux has them from 5.3 on.
fn exit_notice(child: &Child) -> Option<Fd> {
    // SAFETY: the call takes two integers.
    Fd::opened(unsafe { libc::syscall(libc::SYS_pidfd_open, child.id(), 0) } as i32).ok()
}

fn pause(exit: Option<&Fd>, elapsed: Duration) {
    let Some(exit) = exit else {
        return std::thread::sleep((elapsed / 8).clamp(PATROL / 50, PATROL));
    };
    let mut wanted = libc::pollfd {
        fd: exit.0,
        events: libc::POLLIN,
        revents: 0,
    };
    // SAFETY: there is one valid entry. However the wait ends, the caller looks at the child next.
    unsafe { libc::poll(&mut wanted, 1, PATROL.as_millis() as i32) };
}

/// Has a command that is one of our own asked to stop when we end.
pub fn tether(command: &mut Command) -> &mut Command {
    // SAFETY: between `fork` and `exec` there is only this system call, whose option takes one integer.
    unsafe {
        command.pre_exec(|| {
            check(libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as usize))
                .map(drop)
                .map_err(os_error)
        })
    }
}

/// The processor time that a process has used.
pub fn processor_time(pid: libc::pid_t) -> Option<Duration> {
    let (mut clock, mut time) = (
        0,
        libc::timespec {
            tv_sec: 0,
            tv_nsec: 0,
        },
    );
    // SAFETY: both are valid places to write.
    let known = unsafe {
        libc::clock_getcpuclockid(pid, &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0
    };
    known.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

fn os_error(errno: Errno) -> io::Error {
    io::Error::from_raw_os_error(errno.0)
}

/// Limits are set from outside, just after the start: to set them before it would take a `fork`, which costs
/// as much as a short run. The one on processor time ends a spinning program even if we are killed.
fn restrain(child: &Child, limits: Limits) -> Result<(), Errno> {
    let seconds = 8 * (limits.time.as_secs() + 1);
    for (resource, most) in [
        (libc::RLIMIT_FSIZE, limits.output),
        (libc::RLIMIT_CORE, 0),
        (libc::RLIMIT_CPU, seconds),
    ] {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: the limit is a valid place to read and write.
        let set = unsafe {
            check(libc::getrlimit(resource, &mut limit))?;
            limit.rlim_cur = limit.rlim_cur.min(most);
            check(libc::prlimit(
                child.id() as libc::pid_t,
                resource,
                &limit,
                std::ptr::null_mut(),
            ))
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

fn children() -> Vec<libc::pid_t> {
    let child = |entry: std::fs::DirEntry| {
        let pid = entry.file_name().to_str()?.parse().ok()?;
        let stat = std::fs::read(entry.path().join("stat")).ok()?;
        // The line is "PID (NAME) STATE PARENT ...", and the name may hold anything.
        let parent = String::from_utf8_lossy(&stat)
            .rsplit_once(") ")?
            .1
            .split(' ')
            .nth(1)?
            .parse::<u32>()
            .ok()?;
        (parent == std::process::id()).then_some(pid)
    };
    std::fs::read_dir("/proc")
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(child)
        .collect()
}
