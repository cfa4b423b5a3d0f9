//! Seeing the SIGSEGVs that a program really takes, through the library built from `probe.c`.

use super::Workshop;
use super::process::processor_time;
use anyhow::{Context, Result};
use std::ffi::OsString;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/probe.so"));
/// The words of `struct record` before its faults.
const HEADER: usize = 7;

pub struct Probe {
    preload: OsString,
    record: File,
    record_path: PathBuf,
    /// Open for as long as `preload` may name it by its descriptor.
    _library: File,
}

#[derive(Clone, Copy)]
pub struct Signal {
    pub address: u64,
    pub write: bool,
}

pub struct Record {
    pub signals: Vec<Signal>,
    /// The program ended with its handler still at work on the last signal.
    pub in_handler: bool,
    /// It was stopped because the last signal kept coming.
    pub stuck: bool,
    /// The driver's `free` touched the region, and was let through.
    pub freed_while_protected: bool,
}

impl Probe {
    pub fn new(workshop: &Workshop) -> Result<Self> {
        let path = workshop.write("probe.so", LIBRARY)?;
        let library = File::open(&path)?;
        // The loader splits its list at spaces and colons, and has no way to quote them.
        let mut preload = match path.to_string_lossy().contains([' ', ':']) {
            true => format!("/proc/{}/fd/{}", std::process::id(), library.as_raw_fd()).into(),
            false => path.into_os_string(),
        };
        preload.extend(
            std::env::var_os("LD_PRELOAD")
                .iter()
                .flat_map(|theirs| [":".as_ref(), theirs.as_os_str()]),
        );
        let record_path = workshop.write("record", [])?;
        let record = File::options().read(true).write(true).open(&record_path)?;
        Ok(Self {
            preload,
            record,
            record_path,
            _library: library,
        })
    }

    /// Prepares for one run, whose first access goes to `first_byte` of a region of `pages`.
    pub fn attach(
        &self,
        command: &mut Command,
        accesses: usize,
        first_byte: u64,
        pages: u64,
    ) -> Result<()> {
        let size = 8 * (HEADER + 4 * accesses + 400) as u64;
        let header = [first_byte.to_ne_bytes(), pages.to_ne_bytes()].concat();
        let file = &self.record;
        (file
            .set_len(0)
            .and_then(|()| file.set_len(size))
            .and_then(|()| file.write_all_at(&header, 0)))
        .context("cannot prepare the record of signals")?;
        // AddressSanitizer otherwise refuses to come second. Huge pages halve the 2025 driver's start.
        for (name, ours) in [
            ("ASAN_OPTIONS", "verify_asan_link_order=0"),
            ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1"),
        ] {
            command.env(
                name,
                std::env::var(name).map_or(ours.into(), |theirs| format!("{ours}:{theirs}")),
            );
        }
        command
            .env("LD_PRELOAD", &self.preload)
            .env("PAGELAB_RECORD", &self.record_path);
        Ok(())
    }

    fn words(&self, first: usize, count: usize) -> Option<Vec<u64>> {
        let mut bytes = vec![0; 8 * count];
        self.record
            .read_exact_at(&mut bytes, 8 * first as u64)
            .ok()?;
        Some(
            bytes
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u64::from_ne_bytes)
                .collect(),
        )
    }

    /// Returns a test for whether one call of the handler has used more than this much processor time.
    pub fn spins(&self, patience: Duration) -> impl FnMut() -> bool {
        let mut since: Option<(u64, Duration)> = None;
        move || {
            let Some(&[_, _, pid, count, 1, ..]) = self.words(0, HEADER).as_deref() else {
                return false;
            };
            let Some(now) = processor_time(pid as libc::pid_t) else {
                return false;
            };
            let (_, start) = *since.insert(
                since
                    .filter(|&(earlier, _)| earlier == count)
                    .unwrap_or((count, now)),
            );
            now.saturating_sub(start) > patience
        }
    }

    /// `None` if no signal was recorded.
    pub fn read(&self) -> Option<Record> {
        let [_, _, _, count @ 1..=u64::MAX, in_handler, stuck, freed] = self.words(0, HEADER)?[..]
        else {
            return None;
        };
        let capacity = (self.record.metadata().ok()?.len() / 8).checked_sub(HEADER as u64)?;
        let faults = self.words(HEADER, count.min(capacity) as usize)?;
        Some(Record {
            signals: faults
                .into_iter()
                .map(|fault| Signal {
                    address: fault >> 1,
                    write: fault & 1 == 1,
                })
                .collect(),
            in_handler: in_handler == 1,
            stuck: stuck == 1,
            freed_while_protected: freed == 1,
        })
    }
}
