//! Running a student's program on one trace, and saying how it ended.

use crate::course::log::Log;
use crate::course::{DRIVER_PAGES, Setup};
use crate::grade::observe::signals::{Attribution, attribute};
use crate::grade::{MAX_LINES, Run, RunFailure, check};
use crate::runner::{Limits, Probe, Record, Template, Workshop, last_lines};
use crate::trace::{Lines, Trace};
use anyhow::Result;
use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// One for each run that may go on at a time. Short, as the course's drivers keep names in small buffers.
const TRACE_NAMES: [&str; 2] = ["trace", "trace2"];
/// Once a handler has been seen to spin for the whole time limit, this much processor time shows it again.
const SPIN: Duration = Duration::from_millis(15);

pub struct Solution<'a> {
    pub template: &'a Template,
    workshop: Workshop,
    trace_name: &'static str,
    probe: Probe,
    spins: AtomicBool,
    /// Whether the driver's teardown has faulted in any run.
    pub teardown_faulted: AtomicBool,
}

/// How a run ended, unless it ended well: an id for programs, and words.
pub fn ending(
    status: Option<ExitStatus>,
    record: Option<&Record>,
) -> Option<(&'static str, String)> {
    Some(match status {
        _ if record.is_some_and(|record| record.stuck) => {
            ("hang", "hung, taking the same fault again and again".into())
        }
        None if record.is_some_and(|record| record.in_handler) => {
            ("hang", "hung inside its handler".into())
        }
        None => ("hang", "did not finish in time".into()),
        Some(status) if status.signal().is_some() => ("crash", format!("crashed with {status}")),
        Some(status) if !status.success() => ("exit-status", format!("failed with {status}")),
        Some(_) => return None,
    })
}

impl<'a> Solution<'a> {
    /// Ways to run the command that do not get in each other's way. Only a log that is named for its trace, as
    /// the later drivers' is, shows that two runs can go on at once; and only their exam is long enough to need it.
    pub fn lanes(template: &'a Template, cores: usize) -> Result<Vec<Self>> {
        let named = template
            .log_file
            .as_ref()
            .is_some_and(|file| file.to_string_lossy().contains("{name}"));
        let lane = |trace_name| {
            let workshop = Workshop::new()?;
            let probe = Probe::new(&workshop)?;
            Ok(Self {
                template,
                workshop,
                trace_name,
                probe,
                spins: false.into(),
                teardown_faulted: false.into(),
            })
        };
        TRACE_NAMES
            .into_iter()
            .take(if named { cores } else { 1 })
            .map(lane)
            .collect()
    }

    /// A run that stops at some access ends there, and has the log of the accesses before it. The course's
    /// drivers print nothing until the end, so that takes a second run.
    pub fn run(&self, setup: &Setup, trace: Trace, limit: Duration) -> Result<Run> {
        let run = self.once(setup, trace, limit)?;
        let Some(access) = run.failure.as_ref().and_then(|failure| failure.access) else {
            return Ok(run);
        };
        let first = |count: usize| Trace::of(&run.trace.name, run.trace.entries.iter().take(count));
        let before = self.once(setup, first(access), limit)?;
        Ok(Run {
            trace: first(access + 1),
            failure: run.failure.clone(),
            ..before
        })
    }

    fn once(&self, setup: &Setup, trace: Trace, limit: Duration) -> Result<Run> {
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| self.workshop.path(name));
        let trace_path = self.workshop.write(self.trace_name, trace.text())?;
        let (mut command, log_file) =
            self.template
                .command(setup.policy_number(), setup.frames, &trace_path)?;
        let first_byte = trace
            .entries
            .get(0)
            .map_or(0, |entry| entry.byte(setup.page_size));
        self.probe
            .attach(&mut command, trace.len(), first_byte, DRIVER_PAGES)?;
        command
            .stdin(Stdio::null())
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?);
        let limits = Limits::of(limit).grown_for(trace.len());
        let spins = self.probe.spins(if self.spins.load(Relaxed) {
            SPIN
        } else {
            limit
        });
        let status = self.workshop.supervisor.run(&mut command, limits, spins)?;

        let record = self.probe.read();
        let log_path = log_file.as_ref().map_or(&stdout, |file| &file.path);
        let (log, unread) = match read_log(log_path, trace.len()) {
            Ok(log) => (log, None),
            Err(problem) => (Log::default(), Some(("no-log", problem))),
        };
        let mut run = Run::new(*setup, trace, log);
        let attribution = record
            .as_ref()
            .map(|record| attribute(setup, &run.trace, &record.signals))
            .transpose()?;
        let in_handler = record
            .as_ref()
            .is_some_and(|record| record.in_handler || record.stuck);
        let teardown = match &attribution {
            Some(Attribution { after_trace, .. }) => {
                in_handler && *after_trace && !run.log.rows.is_empty()
            }
            None => self.looks_like_teardown(&run, status)?,
        };
        let freed = record
            .as_ref()
            .is_some_and(|record| record.freed_while_protected);
        self.teardown_faulted.fetch_or(teardown || freed, Relaxed);
        self.spins.fetch_or(status.is_none() && in_handler, Relaxed);

        let full = [&stdout, &stderr, log_path]
            .iter()
            .any(|path| path.metadata().is_ok_and(|it| it.len() >= limits.output));
        let flood = full.then(|| {
            (
                "endless-output",
                format!("wrote {} MiB and was stopped", limits.output >> 20),
            )
        });
        if let Some((id, description)) = flood
            .or(ending(status, record.as_ref()).filter(|_| !teardown))
            .or(unread)
        {
            let access = attribution
                .as_ref()
                .and_then(|found| found.last)
                .filter(|_| in_handler);
            let repeating = access.is_some() && record.is_some_and(|record| record.stuck);
            run.failure = Some(RunFailure {
                id,
                description,
                stderr: last_lines(&stderr),
                access,
                repeating,
            });
            // Otherwise the log may lack rows that were still in a buffer.
            let closed = id == "exit-status"
                || (id == "crash" && log_file.is_some() && run.log.is_finished());
            if !closed || run.log.rows.is_empty() || access.is_some() || attribution.is_none() {
                (run.logged, run.log) = (
                    0,
                    Log {
                        header: run.log.header,
                        ..Log::default()
                    },
                );
            }
        }
        run.signals = attribution.map(|found| found.per_access);
        check::note_header(&mut run);
        Ok(run)
    }

    /// With no record of signals, a SIGSEGV after a complete log is put down to a driver that is known for it.
    fn looks_like_teardown(&self, run: &Run, status: Option<ExitStatus>) -> Result<bool> {
        let segv = status.is_some_and(|status| status.signal() == Some(libc::SIGSEGV));
        let suspect =
            segv && run.setup.edition.year().frees_protected_region && run.log.is_finished();
        Ok(suspect && (self.template.log_file.is_some() || run.against_rules()?.slips.is_empty()))
    }
}

fn read_log(path: &Path, accesses: usize) -> Result<Log, String> {
    if !path.is_file() {
        return Err(format!("wrote no log to {}", path.display()));
    }
    let file = File::open(path).map_err(Into::into);
    let log = file.and_then(|file| {
        Log::read(
            Lines::new("log", Box::new(file))?,
            MAX_LINES + 16 * accesses,
        )
    });
    log.map_err(|error| format!("wrote a log that cannot be read: {error}"))
}
