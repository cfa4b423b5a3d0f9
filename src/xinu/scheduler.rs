//! Who runs next: priorities, semaphores, and a clock that jumps ahead when everyone sleeps.
//!
//! The ready process with the highest priority runs, until it blocks, sleeps, ends or readies
//! another. `main` is process 49, with priority 20, and what it returns is ignored.

#![forbid(unsafe_code)]

use super::{NPROC, NULL_PROCESS, Pid, Sys, SysErr, require};
use crate::sys::{Message, complain};
use core::cmp::Reverse;

const NSEM: usize = 4096;

#[derive(Clone, Copy)]
pub struct Name([u8; Self::LEN]);

impl Name {
    const LEN: usize = 24;

    pub fn new(text: &[u8]) -> Self {
        let printable = |byte: &u8| {
            if (b' '..=b'~').contains(byte) {
                *byte
            } else {
                b'?'
            }
        };
        Self(core::array::from_fn(|index| {
            text.get(index).map_or(b' ', printable)
        }))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Free,
    Running,
    Ready,
    Suspended,
    Receiving,
    Sleeping { until: u64 },
    Waiting { semaphore: usize },
}

#[derive(Clone, Copy)]
struct Process {
    state: State,
    priority: i32,
    /// When it entered its state. Among equals, the earliest goes first.
    ticket: u64,
    name: Name,
    message: Option<i32>,
}

pub struct Scheduler {
    processes: [Process; NPROC],
    current: Pid,
    /// Pids are handed out downward from here, and wrap around.
    last_pid: usize,
    tickets: u64,
    /// Milliseconds of virtual time.
    pub(super) now: u64,
    /// Each one's count; below zero, how many wait.
    semaphores: [i32; NSEM],
    semaphores_made: usize,
}

impl Scheduler {
    pub fn new() -> Self {
        let free = Process {
            state: State::Free,
            priority: 0,
            ticket: 0,
            name: Name::new(b""),
            message: None,
        };
        Self {
            processes: [free; NPROC],
            current: NULL_PROCESS,
            last_pid: 0,
            tickets: 0,
            now: 0,
            semaphores: [0; NSEM],
            semaphores_made: 0,
        }
    }

    pub fn current(&self) -> Pid {
        self.current
    }

    pub fn describe(&self, pid: Pid) -> Message {
        let name = core::str::from_utf8(&self.processes[pid.0].name.0).unwrap_or_default();
        Message::new(format_args!(
            "process {} ({})",
            pid.0,
            name.trim_ascii_end()
        ))
    }

    fn all(&self) -> impl Iterator<Item = (Pid, &Process)> {
        self.processes
            .iter()
            .enumerate()
            .map(|(pid, process)| (Pid(pid), process))
    }

    fn living(&self, pid: Pid) -> Sys<Process> {
        self.processes
            .get(pid.0)
            .copied()
            .filter(|process| process.state != State::Free)
            .ok_or(SysErr)
    }

    fn set(&mut self, pid: Pid, state: State) {
        self.tickets += 1;
        self.processes[pid.0].state = state;
        self.processes[pid.0].ticket = self.tickets;
    }

    pub(super) fn unused_pid(&self) -> Option<Pid> {
        let downward = (1..=NPROC).map(|step| Pid((self.last_pid + NPROC - step) % NPROC));
        downward
            .filter(|&pid| pid != NULL_PROCESS)
            .find(|&pid| self.living(pid).is_err())
    }

    pub(super) fn admit(&mut self, pid: Pid, priority: i32, name: Name) {
        self.processes[pid.0] = Process {
            state: State::Suspended,
            priority,
            ticket: 0,
            name,
            message: None,
        };
        self.last_pid = pid.0;
    }

    pub(super) fn remove(&mut self, pid: Pid) -> Sys {
        if let State::Waiting { semaphore } = self.living(pid)?.state {
            self.semaphores[semaphore] += 1;
        }
        self.set(pid, State::Free);
        Ok(())
    }

    /// Returns the process's priority.
    pub fn resume(&mut self, pid: Pid) -> Sys<i32> {
        let priority = self.change(pid, &[State::Suspended], State::Ready)?;
        self.give_way();
        Ok(priority)
    }

    /// Returns the process's priority.
    pub fn suspend(&mut self, pid: Pid) -> Sys<i32> {
        self.change(pid, &[State::Running, State::Ready], State::Suspended)
    }

    fn change(&mut self, pid: Pid, from: &[State], to: State) -> Sys<i32> {
        let process = self.living(pid)?;
        require(from.contains(&process.state))?;
        self.set(pid, to);
        Ok(process.priority)
    }

    pub fn sleep(&mut self, milliseconds: u64) {
        let until = self.now + milliseconds;
        let state = match milliseconds {
            0 => State::Ready,
            _ => State::Sleeping { until },
        };
        self.set(self.current, state);
    }

    pub fn priority(&self, pid: Pid) -> Sys<i32> {
        Ok(self.living(pid)?.priority)
    }

    /// Returns the earlier one. As in Xinu, it takes effect at the next switch.
    pub fn set_priority(&mut self, pid: Pid, priority: i32) -> Sys<i32> {
        require(priority >= 1)?;
        let earlier = self.priority(pid)?;
        self.processes[pid.0].priority = priority;
        Ok(earlier)
    }

    pub fn send(&mut self, pid: Pid, message: i32) -> Sys {
        require(self.living(pid)?.message.is_none())?;
        self.processes[pid.0].message = Some(message);
        if self.change(pid, &[State::Receiving], State::Ready).is_ok() {
            self.give_way();
        }
        Ok(())
    }

    pub fn await_message(&mut self) {
        if self.processes[self.current.0].message.is_none() {
            self.set(self.current, State::Receiving);
        }
    }

    pub fn take_message(&mut self) -> Option<i32> {
        self.processes[self.current.0].message.take()
    }

    pub fn count(&mut self, semaphore: usize) -> Sys<i32> {
        self.add_to(semaphore, 0)
    }

    pub fn create_semaphore(&mut self, count: i32) -> Sys<usize> {
        require(count >= 0)?;
        let semaphore = self.semaphores_made;
        *self.semaphores.get_mut(semaphore).ok_or(SysErr)? = count;
        self.semaphores_made += 1;
        Ok(semaphore)
    }

    fn add_to(&mut self, semaphore: usize, change: i32) -> Sys<i32> {
        let count = self.semaphores[..self.semaphores_made]
            .get_mut(semaphore)
            .ok_or(SysErr)?;
        *count = count.checked_add(change).ok_or(SysErr)?;
        Ok(*count)
    }

    pub fn wait(&mut self, semaphore: usize) -> Sys {
        if self.add_to(semaphore, -1)? < 0 {
            self.set(self.current, State::Waiting { semaphore });
        }
        Ok(())
    }

    pub fn signal(&mut self, semaphore: usize) -> Sys {
        self.add_to(semaphore, 1)?;
        if let Some(pid) = self.first_in(State::Waiting { semaphore }) {
            self.set(pid, State::Ready);
            self.give_way();
        }
        Ok(())
    }

    fn first_in(&self, state: State) -> Option<Pid> {
        self.all()
            .filter(|(_, process)| process.state == state)
            .min_by_key(|(_, process)| process.ticket)
            .map(|(pid, _)| pid)
    }

    fn best_ready(&self) -> Option<(Pid, &Process)> {
        let ready = self
            .all()
            .filter(|(_, process)| process.state == State::Ready);
        ready.min_by_key(|(_, process)| (Reverse(process.priority), process.ticket))
    }

    /// A process has become ready. As in Xinu's `resched`, the caller goes on only if it outranks
    /// them all.
    fn give_way(&mut self) {
        let Process {
            state, priority, ..
        } = self.processes[self.current.0];
        if state == State::Running
            && self
                .best_ready()
                .is_some_and(|(_, rival)| rival.priority >= priority)
        {
            self.set(self.current, State::Ready);
        }
    }

    /// The caller, if it is no longer the one to run.
    pub(super) fn leaving(&self) -> Option<Pid> {
        Some(self.current).filter(|pid| self.processes[pid.0].state != State::Running)
    }

    /// Picks the process to run, moving the clock on if none is ready.
    pub(super) fn choose(&mut self) -> Option<Pid> {
        self.current = NULL_PROCESS;
        if self.best_ready().is_none() {
            let alarm = |(_, process): (Pid, &Process)| {
                if let State::Sleeping { until } = process.state {
                    Some(until)
                } else {
                    None
                }
            };
            self.now = self.all().filter_map(alarm).min()?;
            while let Some(pid) = self.first_in(State::Sleeping { until: self.now }) {
                self.set(pid, State::Ready);
            }
        }
        self.current = self.best_ready()?.0;
        self.set(self.current, State::Running);
        Some(self.current)
    }

    /// Once nothing can run: says who is left, and returns how many they are.
    pub(super) fn report_blocked(&self) -> usize {
        let left = || {
            self.all()
                .filter(|(_, process)| process.state != State::Free)
        };
        if left().next().is_some() {
            complain(format_args!("xinu: every process is blocked for good"));
        }
        for (pid, process) in left() {
            let who = self.describe(pid);
            match process.state {
                State::Waiting { semaphore } => complain(format_args!(
                    "  {} waits on semaphore {semaphore}",
                    who.as_str()
                )),
                State::Receiving => {
                    complain(format_args!("  {} waits for a message", who.as_str()))
                }
                _ => complain(format_args!("  {} is suspended", who.as_str())),
            }
        }
        left().count()
    }
}
