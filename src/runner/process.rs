//! Running a program within its limits, and leaving none of its children behind.

use super::confine::Enclosure;
use super::interrupts::unblock_all;
use super::meter::{Meter, restrain};
use super::timeouts::{self, PATROL};
use super::usage;
use super::{Ending, Limits, Tail, catch_interrupts, interrupted, machine, seccomp};
use crate::sys::{Errno, Fd, check};
use anyhow::{Context, Result, bail, ensure};
use libc::pid_t;
use std::ffi::OsString;
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{io, mem, ptr};

/// How many programs are running, on all threads.
static RUNNING: Mutex<usize> = Mutex::new(0);

const UNREAD: &str = "cannot read what the program prints";

pub struct Supervisor {
    /// Children that we inherited, as from a shell's process substitution, and must leave alone.
    bystanders: Vec<pid_t>,
    /// Where its programs are started, if they are confined.
    pub(super) enclosure: Option<Enclosure>,
}

impl Supervisor {
    pub fn new() -> Result<Self> {
        // A solution has its own process group, so the terminal's signals reach only us.
        catch_interrupts()?;
        seccomp::do_without_clone3_if_refused().context("cannot do without clone3")?;
        // Orphans now become our children, where we can find them. QEMU 7.2 and older gVisor refuse
        // that, which loses us only an orphan that has also left its program's process group.
        // SAFETY: this option takes one integer.
        let _ = check(unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1_usize) });
        Ok(Self {
            bystanders: usage::children(),
            enclosure: None,
        })
    }

    /// What its programs get for this variable, unless their command sets it.
    pub fn variable(&self, name: &str) -> Option<OsString> {
        match &self.enclosure {
            Some(enclosure) => enclosure.variable(name),
            None => std::env::var_os(name),
        }
    }

    /// Runs a program until it ends, passes a limit, or `hopeless`, which is given its id, says
    /// that there is no use in waiting. An error is never the program's doing: it is Ctrl-C, or the
    /// machine's trouble. The `tails` that it prints to are drained meanwhile.
    pub fn watch(
        &self,
        command: &mut Command,
        limits: Limits,
        tails: &mut [Tail],
        hopeless: impl FnMut(pid_t) -> bool,
    ) -> Result<Ending> {
        let program = start(command, self.enclosure.as_ref())?;
        let stopped = follow(program, limits, tails, hopeless);
        // SAFETY: `kill` takes only integers. The ids are still the program's, as we have not yet
        // waited for it. A call fails when nobody is left to kill, which is the aim.
        unsafe {
            libc::kill(-program, libc::SIGKILL);
            libc::kill(program, libc::SIGKILL);
        }
        let reaped = reap(program, limits);
        // Children that left the group cannot be told from another thread's program, so they are
        // sought only when no program is running.
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        *running -= 1;
        if *running == 0 {
            self.stop_descendants();
        }
        drop(running);
        machine::ensure_fit_to_go_on()?;
        tails.iter_mut().try_for_each(Tail::drain).context(UNREAD)?;
        let by_itself = reaped.context("cannot wait for the program")?;
        Ok(stopped?.unwrap_or(by_itself))
    }

    fn stop_descendants(&self) {
        // Usually there is no child at all, which is quicker to ask than to search for.
        while has_exited(libc::P_ALL, 0).is_ok() {
            let mut left = usage::children();
            left.retain(|child| !self.bystanders.contains(child));
            // SAFETY: `kill` takes only integers.
            left.retain(|&child| unsafe { libc::kill(child, libc::SIGKILL) } == 0);
            if left.is_empty() {
                return;
            }
            // Each one's own children come to us as it dies.
            for child in left {
                // SAFETY: the status may be null. If the wait fails, the next round tries again.
                unsafe { libc::waitpid(child, ptr::null_mut(), 0) };
            }
        }
    }
}

/// Starts a program in a process group of its own, and counts it as running.
fn start(command: &mut Command, enclosure: Option<&Enclosure>) -> Result<pid_t> {
    unblock_all()?;

    command.process_group(0);
    let name = command.get_program().display().to_string();
    let mut pauses = timeouts::pauses();
    loop {
        ensure!(!interrupted(), "interrupted");
        let mut running = RUNNING.lock().unwrap_or_else(PoisonError::into_inner);
        let started = match enclosure {
            Some(enclosure) => enclosure.spawn(command),
            None => command.spawn(),
        };
        let error = match started {
            Ok(child) => {
                *running += 1;
                return Ok(child.id() as pid_t);
            }
            Err(error) => error,
        };
        drop(running);
        match error.raw_os_error() {
            Some(libc::EAGAIN | libc::ENOMEM) => match pauses.next() {
                Some(pause) => std::thread::sleep(pause),
                None => bail!("cannot run '{name}': {}", machine::SHORTAGE),
            },
            _ => return Err(error).context(format!("cannot run '{name}'")),
        }
    }
}

/// Waits for the program to exit, which gives `None`, or for a reason to stop it.
fn follow(
    program: pid_t,
    limits: Limits,
    tails: &mut [Tail],
    mut hopeless: impl FnMut(pid_t) -> bool,
) -> Result<Option<Ending>> {
    restrain(program, limits).context("cannot set the program's limits")?;
    let exit = exit_notice(program);
    let mut meter = Meter::new(program, limits);
    let start = Instant::now();
    loop {
        pause(exit.as_ref(), tails, start.elapsed()).context(UNREAD)?;
        let exited = has_exited(libc::P_PID, program).context("cannot wait for the program")?;
        if exited || interrupted() {
            return Ok(None);
        }
        if let Some(limit) = meter.limit_passed(tails)? {
            return Ok(Some(limit));
        }
        if hopeless(program) {
            return Ok(Some(Ending::GivenUp));
        }
    }
}

/// Whether such a child has exited. It is left to be waited for. Fails if there is no such child.
fn has_exited(kind: libc::idtype_t, id: pid_t) -> Result<bool, Errno> {
    let options = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
    // SAFETY: the structure is plain data and a valid place to write. Its process id stays 0
    // unless a child has exited.
    unsafe {
        let mut about: libc::siginfo_t = mem::zeroed();
        check(libc::waitid(kind, id as libc::id_t, &mut about, options))?;
        Ok(about.si_pid() != 0)
    }
}

/// Waits for a program that has ended. One that passed a limit just before its end is told so too,
/// so that the result does not depend on when we happened to look.
fn reap(program: pid_t, limits: Limits) -> Result<Ending, Errno> {
    let mut status = 0;
    // SAFETY: the structure is plain data.
    let [mut used, mut ours]: [libc::rusage; 2] = unsafe { mem::zeroed() };
    // SAFETY: both are valid places to write. Our handlers let the call restart.
    check(unsafe { libc::wait4(program, &mut status, 0, &mut used) })?;
    let duration = |time: libc::timeval| {
        Duration::from_secs(time.tv_sec as u64) + Duration::from_micros(time.tv_usec as u64)
    };
    // A program's peak starts at that of the process that started it.
    // SAFETY: the structure is a valid place to write.
    check(unsafe { libc::getrusage(libc::RUSAGE_SELF, &mut ours) })?;
    let is_its_own = used.ru_maxrss > ours.ru_maxrss;
    Ok(
        if is_its_own && used.ru_maxrss as u64 * 1024 > limits.memory {
            Ending::OutOfMemory
        } else if duration(used.ru_utime) + duration(used.ru_stime) > limits.time {
            Ending::OutOfCpuTime
        } else if libc::WIFEXITED(status) {
            Ending::Exited(ExitStatus::from_raw(status))
        } else {
            Ending::Crashed(ExitStatus::from_raw(status))
        },
    )
}

/// A descriptor that becomes readable when the program ends. Linux has them from 5.3 on.
fn exit_notice(program: pid_t) -> Option<Fd> {
    // SAFETY: the call takes two integers.
    Fd::opened(unsafe { libc::syscall(libc::SYS_pidfd_open, program, 0) } as i32).ok()
}

/// Waits until the program ends or is due for another look, and drains its pipes meanwhile.
fn pause(exit: Option<&Fd>, tails: &mut [Tail], elapsed: Duration) -> io::Result<()> {
    let length = match exit {
        Some(_) => PATROL,
        None => (elapsed / 8).clamp(PATROL / 10, PATROL),
    };
    let end = Instant::now() + length;
    let readable = |fd| libc::pollfd {
        fd,
        events: libc::POLLIN,
        revents: 0,
    };
    // A negative descriptor is passed over.
    let mut wanted = vec![readable(exit.map_or(-1, |exit| exit.0))];
    wanted.extend(tails.iter().map(|tail| readable(tail.pipe.as_raw_fd())));
    while let Some(left) = end.checked_duration_since(Instant::now()) {
        let milliseconds = left.as_micros().div_ceil(1000) as i32;
        // SAFETY: the entries are valid. However the wait ends, the caller looks again.
        let ready = unsafe { libc::poll(wanted.as_mut_ptr(), wanted.len() as _, milliseconds) };
        if ready <= 0 || wanted[0].revents != 0 {
            break;
        }
        tails.iter_mut().try_for_each(Tail::drain)?;
    }
    Ok(())
}

/// Has a command that is one of our own asked to stop when we end.
pub fn tether(command: &mut Command) -> &mut Command {
    let ask = || {
        // SAFETY: this option takes one integer.
        let result = unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as usize) };
        match check(result) {
            Ok(_) => Ok(()),
            Err(errno) => Err(io::Error::from_raw_os_error(errno.0)),
        }
    };
    // SAFETY: between `fork` and `exec` there is only that one system call.
    unsafe { command.pre_exec(ask) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ending(script: &str, limits: Limits) -> Ending {
        let folder = tempfile::tempdir().unwrap();
        let mut shell = Command::new("sh");
        shell
            .args(["-c", script])
            .current_dir(&folder)
            .stderr(std::process::Stdio::null());
        // Not `watch`, which would also end the children of the other tests in this process.
        let program = start(&mut shell, None).unwrap();
        let stopped = follow(program, limits, &mut [], |_| false).unwrap();
        // SAFETY: `kill` takes only integers, and the group is our child's.
        unsafe { libc::kill(-program, libc::SIGKILL) };
        stopped.unwrap_or(reap(program, limits).unwrap())
    }

    #[test]
    fn the_processor_time_of_a_child_counts() {
        let limits = Limits::of(Duration::from_millis(50));
        assert_eq!(
            ending("(while :; do :; done); exit", limits),
            Ending::OutOfCpuTime
        );
    }

    #[test]
    fn sleep_has_a_limit_of_its_own() {
        let limits = Limits::of(Duration::from_millis(400));
        assert!(ending("sleep 0.6", limits).is_success());
        let sleep = Duration::from_millis(200);
        assert_eq!(
            ending("sleep 20", Limits { sleep, ..limits }),
            Ending::Overslept
        );
    }

    #[test]
    fn our_own_memory_is_not_counted_as_the_programs() {
        let _ours = std::hint::black_box(vec![1_u8; 80 << 20]);
        let memory = 64 << 20;
        let limits = Limits::of(Duration::from_secs(5));
        assert!(ending("true", Limits { memory, ..limits }).is_success());
    }

    #[test]
    fn an_exit_is_told_from_a_crash() {
        let limits = Limits::of(Duration::from_secs(5));
        let ids = ["exit 139", "kill -KILL $$"].map(|script| ending(script, limits).id());
        assert_eq!(ids, ["exit-status", "crash"]);
    }
}
