//! What running processes have used, as `/proc` tells it. See proc(5) for the format.

use crate::sys::SYSTEM_PAGE;
use libc::pid_t;
use std::fs;
use std::path::Path;
use std::time::Duration;

/// The unit of the times in `/proc`, which is fixed on x86-64.
const TICK: Duration = Duration::from_millis(10);

pub struct Process {
    pub id: pid_t,
    pub parent: pid_t,
    group: pid_t,
    state: char,
    threads: u64,
    /// Its own, and that of the children that it has waited for.
    pub cpu_time: Duration,
    /// Bytes in memory.
    pub memory: u64,
}

impl Process {
    pub fn with_id(id: pid_t) -> Option<Self> {
        Self::read(Path::new(&format!("/proc/{id}")))
    }

    /// `None` if the folder is not that of a process or thread, or no longer is.
    fn read(folder: &Path) -> Option<Self> {
        let id = folder.file_name()?.to_str()?.parse().ok()?;
        let line = fs::read(folder.join("stat")).ok()?;
        // The line is "PID (NAME) STATE PARENT ...", and the name may hold anything.
        let line = String::from_utf8_lossy(&line);
        let (_, after_name) = line.rsplit_once(") ")?;
        let fields: Vec<&str> = after_name.split(' ').collect();
        // The manual numbers the fields from 1, which makes STATE the third.
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        let ticks = field(14)? + field(15)? + field(16)? + field(17)?;
        Some(Self {
            id,
            parent: field(4)? as pid_t,
            group: field(5)? as pid_t,
            state: after_name.chars().next()?,
            threads: field(20)?,
            cpu_time: TICK * u32::try_from(ticks).ok()?,
            memory: field(24)? * SYSTEM_PAGE as u64,
        })
    }

    /// Whether any of its threads is running, or waiting its turn for a processor or a disk.
    pub fn is_at_work(&self) -> bool {
        let at_work = |thread: &Self| matches!(thread.state, 'R' | 'D');
        if self.threads > 1 {
            return listed_in(&format!("/proc/{}/task", self.id))
                .iter()
                .any(at_work);
        }
        at_work(self)
    }
}

fn listed_in(folder: &str) -> Vec<Process> {
    let Ok(entries) = fs::read_dir(folder) else {
        return Vec::new();
    };
    entries
        .flatten()
        .filter_map(|entry| Process::read(&entry.path()))
        .collect()
}

/// Our own children.
pub fn children() -> Vec<pid_t> {
    let us = std::process::id() as pid_t;
    let ours = listed_in("/proc").into_iter().filter(|it| it.parent == us);
    ours.map(|child| child.id).collect()
}

/// Whether the process is `ancestor`, or one that it has started, however indirectly.
pub fn descends_from(id: pid_t, ancestor: pid_t) -> bool {
    id == ancestor || Process::with_id(id).is_some_and(|it| descends_from(it.parent, ancestor))
}

/// A program that leads a process group, the rest of that group, and all their descendants.
pub fn family(leader: pid_t) -> Vec<Process> {
    let (mut family, mut others): (Vec<_>, Vec<_>) = listed_in("/proc")
        .into_iter()
        .partition(|it| it.id == leader || it.group == leader);
    let mut next = 0;
    while let Some(member) = family.get(next) {
        let id = member.id;
        family.extend(others.extract_if(.., |other| other.parent == id));
        next += 1;
    }
    family
}
