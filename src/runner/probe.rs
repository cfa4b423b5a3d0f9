//! Seeing a program's SIGSEGVs and `mprotect` calls, through the library built from `probe.c`.

use super::BuildDir;
use super::meter::processor_time;
use super::preload::{Preload, in_front};
use super::timeouts::{FOLLOWING_A_LOOP, Patience};
use super::usage::descends_from;
use anyhow::{Context, Result};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::process::Command;

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/probe.so"));

/// The layout of `struct record` and `struct call`, in bytes unless they count words.
const HEADER_WORDS: usize = 14;
const MAX_SITES: usize = 128;
const PROGRAM_START: u64 = 8 * (HEADER_WORDS + MAX_SITES) as u64;
const PROGRAM_SIZE: usize = 4096;
const FULL_FILE_START: u64 = PROGRAM_START + PROGRAM_SIZE as u64;
const FULL_FILE_SIZE: usize = 1024;
const UNFLUSHED_START: u64 = FULL_FILE_START + FULL_FILE_SIZE as u64;
const UNFLUSHED_SIZE: usize = 1024;
const FAULTS_START: u64 = 8192;
const CALL_SIZE: usize = 32;

/// Room for a solution that takes twice the signals that the rules can need, and that sets all 16
/// pages' protections at each access. The file is sparse, so only what is used costs anything.
const FAULTS_PER_ACCESS: usize = 4;
const CALLS_PER_FAULT: usize = 5;
const SPARE_FAULTS: usize = 400;

/// A course's driver may give `fopen` a mode that has no terminator, or give a solution no chance
/// to free its tables. Neither is the solution's error.
const SANITIZER_SUPPRESSIONS: &str = "interceptor_name:fopen\ninterceptor_name:fopen64\n";
const SANITIZER_OPTIONS: &str = "detect_leaks=0";

/// With this the probe walks the stack. glibc itself needs it, so it is wherever that is.
const UNWINDER: &str = "libgcc_s.so.1";

pub struct Probe {
    variables: [(&'static str, OsString); 2],
    _library: Preload,
}

/// The file in which one run is recorded.
pub struct Recording(File);

/// The words of `struct record`, up to its sites.
struct Header {
    fault_room: u64,
    call_room: u64,
    pid: u64,
    fault_count: u64,
    call_count: u64,
    in_handler: bool,
    stuck: bool,
    unhandled: bool,
    freed_while_protected: bool,
    spun: bool,
    has_other_handler: bool,
    site_count: u64,
}

#[derive(Clone, Copy)]
pub struct Signal {
    pub address: u64,
    pub write: bool,
}

/// One call of `mprotect`. A site is an address in the program's file, or 0 if it is not known.
#[derive(Clone, Copy)]
pub struct Mprotect {
    pub address: u64,
    pub length: u64,
    pub protection: i32,
    /// Its `errno`, or 0.
    pub error: u8,
    /// How many signals had come.
    pub signals: usize,
    pub in_handler: bool,
    pub site: u32,
    /// A call further up the stack, and the function that it called.
    pub caller: u32,
    pub callee: u32,
}

pub struct Record {
    pub program: PathBuf,
    pub signals: Vec<Signal>,
    /// The first ones, if there was no room for all.
    pub calls: Vec<Mprotect>,
    /// The program ended with its handler still at work on the last signal.
    pub in_handler: bool,
    /// It was stopped because the last signal kept coming.
    pub stuck: bool,
    /// The last signal found no handler.
    pub unhandled: bool,
    /// The driver's `free` touched the region, and was let through.
    pub freed_while_protected: bool,
    /// It was stopped for using processor time and getting no further.
    pub spun: bool,
    /// It ended with a handler for SIGSEGV that the probe was not in front of.
    pub has_other_handler: bool,
    /// The end of what its stdout had not yet written when it died.
    pub unflushed: Vec<u8>,
    /// The instruction that crashed or called `exit`, or those of the loop in which it spun.
    pub sites: Vec<u32>,
    /// The file that ended it by reaching the limit on size.
    pub full_file: Option<PathBuf>,
}

impl Probe {
    pub fn new(build_dir: &BuildDir) -> Result<Self> {
        let is_confined = build_dir.supervisor.enclosure.is_some();
        let library = Preload::new(&build_dir.ours("probe.so"), LIBRARY, is_confined)?;
        let suppressions =
            build_dir.write(build_dir.ours("suppressions"), SANITIZER_SUPPRESSIONS)?;
        let sanitizer = format!(
            "{SANITIZER_OPTIONS}:suppressions=\"{}\"",
            suppressions.display()
        );
        let variables =
            library.variables(|name| match (name, build_dir.supervisor.variable(name)) {
                ("ASAN_OPTIONS", theirs) => Some(in_front(sanitizer.as_ref(), theirs)),
                (_, theirs) => Some(in_front(UNWINDER.as_ref(), theirs)),
            });
        Ok(Self {
            variables,
            _library: library,
        })
    }

    /// Prepares for one run, whose first access goes to `first_byte` of a region of `pages`.
    pub fn attach(
        &self,
        command: &mut Command,
        record_path: &Path,
        accesses: usize,
        first_byte: u64,
        pages: u64,
    ) -> Result<Recording> {
        let fault_room = (FAULTS_PER_ACCESS * accesses + SPARE_FAULTS) as u64;
        let call_room = CALLS_PER_FAULT as u64 * fault_room;
        let size = FAULTS_START + 8 * fault_room + CALL_SIZE as u64 * call_room;
        let header = [first_byte, pages, fault_room, call_room].map(u64::to_ne_bytes);
        let prepare = || {
            let record = new_file(record_path)?;
            record.set_len(size)?;
            record
                .write_all_at(header.as_flattened(), 0)
                .map(|()| record)
        };
        let record = prepare().context("cannot prepare the record of signals")?;

        command.envs(self.variables.clone());
        command.env("PAGELAB_RECORD", record_path);
        Ok(Recording(record))
    }
}

impl Recording {
    fn bytes(&self, start: u64, len: usize) -> Option<Vec<u8>> {
        let mut bytes = vec![0; len];
        self.0.read_exact_at(&mut bytes, start).ok()?;
        Some(bytes)
    }

    fn text(&self, start: u64, room: usize) -> Option<Vec<u8>> {
        let bytes = self.bytes(start, room)?;
        Some(bytes.split(|&byte| byte == 0).next()?.into())
    }

    fn path(&self, start: u64, room: usize) -> Option<PathBuf> {
        Some(OsStr::from_bytes(&self.text(start, room)?).into())
    }

    fn words(&self, start: u64, count: usize) -> Option<Vec<u64>> {
        let bytes = self.bytes(start, 8 * count)?;
        let words = bytes.as_chunks().0.iter().copied();
        Some(words.map(u64::from_ne_bytes).collect())
    }

    /// `None` until a program has loaded the probe.
    fn header(&self) -> Option<Header> {
        let words = self.words(0, HEADER_WORDS)?;
        let header = Header {
            fault_room: words[2],
            call_room: words[3],
            pid: words[4],
            fault_count: words[5],
            call_count: words[6],
            in_handler: words[7] == 1,
            stuck: words[8] == 1,
            unhandled: words[9] == 1,
            freed_while_protected: words[10] == 1,
            spun: words[11] == 1,
            has_other_handler: words[12] == 1,
            site_count: words[13],
        };
        // A wild write by the solution may have spoilt it.
        let size = self.0.metadata().ok()?.len();
        let sound = header.fault_room.max(header.call_room) < size;
        (sound && (2..=i32::MAX as u64).contains(&header.pid)).then_some(header)
    }

    /// Returns a test for the supervisor to make now and then. Once the program has used up its
    /// patience, the test has the probe find its loop and end it. It is true if that does not work.
    pub fn spin_watch(&self, patience: Patience) -> impl FnMut(libc::pid_t) -> bool {
        // What the program was at, and how much time it had used when it was first seen there.
        let mut since = None;
        let mut asked = false;
        move |program| {
            let Some(header) = self.header() else {
                return false;
            };
            // The solution can overwrite the record, so the id may be a stranger's.
            let pid = header.pid as libc::pid_t;
            let Some(now) = processor_time(pid).filter(|_| descends_from(pid, program)) else {
                return false;
            };
            let place = (pid, header.fault_count, header.in_handler);
            let start = match since {
                Some((earlier, start)) if earlier == place => start,
                _ => since.insert((place, now)).1,
            };
            let allowed = if header.in_handler {
                patience.in_handler
            } else {
                patience.outside
            };
            let used = now.saturating_sub(start);
            if used > allowed && !asked {
                asked = ask_for_loop(pid);
            }
            used > allowed + FOLLOWING_A_LOOP
        }
    }

    /// `None` if the program did not load the probe.
    pub fn read(&self) -> Option<Record> {
        let header = self.header()?;
        let fault_count = header.fault_count.min(header.fault_room) as usize;
        let call_count = header.call_count.min(header.call_room) as usize;
        let site_count = (header.site_count as usize).min(MAX_SITES);
        let faults = self.words(FAULTS_START, fault_count)?;
        let calls = self.bytes(FAULTS_START + 8 * header.fault_room, CALL_SIZE * call_count)?;
        let sites = self.words(8 * HEADER_WORDS as u64, site_count)?;
        let full_file = self.path(FULL_FILE_START, FULL_FILE_SIZE)?;
        let signal = |fault: u64| Signal {
            address: fault >> 1,
            write: fault & 1 == 1,
        };
        Some(Record {
            program: self.path(PROGRAM_START, PROGRAM_SIZE)?,
            full_file: Some(full_file).filter(|path| path.is_absolute()),
            signals: faults.into_iter().map(signal).collect(),
            calls: calls.as_chunks().0.iter().map(Mprotect::read).collect(),
            in_handler: header.in_handler,
            stuck: header.stuck,
            unhandled: header.unhandled,
            freed_while_protected: header.freed_while_protected,
            spun: header.spun,
            has_other_handler: header.has_other_handler,
            unflushed: self.text(UNFLUSHED_START, UNFLUSHED_SIZE)?,
            sites: sites.into_iter().map(|site| site as u32).collect(),
        })
    }
}

impl Record {
    /// Whether there was no room for all that stdout had not written.
    pub fn lacks_some_unflushed(&self) -> bool {
        self.unflushed.len() >= UNFLUSHED_SIZE - 1
    }
}

impl Mprotect {
    fn read(bytes: &[u8; CALL_SIZE]) -> Self {
        let field = |index: usize| u32::from_ne_bytes(bytes.as_chunks().0[index]);
        Self {
            address: u64::from_ne_bytes(bytes.as_chunks().0[0]),
            length: field(2).into(),
            signals: field(3) as usize,
            site: field(4),
            caller: field(5),
            callee: field(6),
            protection: bytes[28].into(),
            error: bytes[29],
            in_handler: bytes[30] == 1,
        }
    }
}

/// An empty file in place of any that has the name. Emptying the old one instead would make ext4
/// write it to the disk, which takes as long as a short run.
pub fn new_file(path: &Path) -> io::Result<File> {
    match std::fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => File::create_new(path),
    }
}

#[allow(unsafe_code)]
fn ask_for_loop(pid: libc::pid_t) -> bool {
    // SAFETY: `kill` takes only integers.
    unsafe { libc::kill(pid, libc::SIGXCPU) == 0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn only_the_watched_program_is_stopped_whatever_its_record_says() {
        let spin = ["-c", "ulimit -c 0; ulimit -t 20; while :; do :; done"];
        let mut spinner = Command::new("sh").args(spin).spawn().unwrap();
        let mut other = Command::new("sleep").arg("20").spawn().unwrap();
        let file = tempfile::tempfile().unwrap();
        file.set_len(FAULTS_START).unwrap();
        let id = u64::from(spinner.id()).to_ne_bytes();
        file.write_all_at(&id, 8 * 4).unwrap();
        let recording = Recording(file);
        let mut watch = recording.spin_watch(Patience::full(Duration::ZERO, Duration::ZERO));
        let mut survives_watch_of = |program: u32, looks: usize| {
            (0..looks).all(|_| {
                watch(program as libc::pid_t);
                std::thread::sleep(Duration::from_millis(20));
                spinner.try_wait().unwrap().is_none()
            })
        };
        let survived = survives_watch_of(other.id(), 10);
        let stopped = !survives_watch_of(u64::from_ne_bytes(id) as u32, 500);
        for child in [&mut spinner, &mut other] {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
        assert_eq!((survived, stopped), (true, true));
    }
}
