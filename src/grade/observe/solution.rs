//! Running a solution on one trace, with the probe watching.

use super::ending::{bad_ending, ended_in_teardown, fail};
use super::launch::{Launcher, Remains};
use super::run::{Output, Run, RunFailure};
use super::timeline::timeline;
use crate::engine::Kind;
use crate::grade::submission::Program;
use crate::runner::timeouts::{self, Patience};
use crate::runner::{BuildDir, Ending, Limits, Record, Tail};
use crate::sim::Setup;
use crate::trace::{Entry, Lines};
use anyhow::Result;
use std::fs::File;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};
use std::time::Duration;

/// A trace up to this long takes about as long as starting the program does.
pub const SHORT_TRACE: usize = 1000;

/// How long a run is waited for.
#[derive(Clone, Copy, PartialEq)]
enum Wait {
    /// To its limits.
    Fully,
    /// The same, but a spin is stopped early.
    UntilSuspect,
    /// Also for no more than this much processor time or sleep.
    AtMost(Duration),
}

/// What the runs so far have shown.
#[derive(Default)]
struct History {
    /// The policies under which it has hung twice on one trace.
    hangs_under: Vec<Kind>,
    /// Whether a run was stopped as a suspected spin, and then ended well when it was given time.
    has_slow_handler: bool,
    /// The longest time by the clock for a short trace that ended well.
    slowest: Duration,
    /// See `Timeline::region_offset`.
    region_offset: Option<u64>,
}

pub struct Solution<'a> {
    pub program: &'a Program,
    /// The processor time for a short trace.
    limit: Duration,
    launcher: Launcher<'a>,
    /// How many runs can go on at once.
    pub lanes: usize,
    /// Each run holds this to read, unless it must have the solution's files to itself.
    turn: RwLock<()>,
    history: Mutex<History>,
}

impl<'a> Solution<'a> {
    /// `at_once` is how many runs the machine has room for.
    pub fn new(
        program: &'a Program,
        build_dir: &'a BuildDir,
        limit: Duration,
        at_once: usize,
    ) -> Result<Self> {
        Ok(Self {
            program,
            limit,
            launcher: Launcher::new(program, build_dir)?,
            lanes: if program.runs_alone { 1 } else { at_once },

            turn: RwLock::default(),
            history: Mutex::default(),
        })
    }

    /// Cuts off what the runs have added to its files. No run may be going on.
    pub fn undo_growth(&self) {
        self.launcher.growth.undo();
    }

    fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a trace. The first hang under a policy is believed only if it comes again in a second
    /// run, which gets its full time.
    pub fn run<O: Output>(&self, lane: usize, setup: &Setup, entries: &[Entry]) -> Result<Run<O>> {
        let is_known = self.history().hangs_under.contains(&setup.policy);
        let wait = if self.history().has_slow_handler {
            Wait::Fully
        } else {
            Wait::UntilSuspect
        };
        let mut run = self.once(lane, setup, entries, wait)?;
        let hung = |run: &Run<O>| {
            run.ending()
                .is_some_and(|it| it == Ending::Spin || it.is_out_of_time())
        };
        if hung(&run) && !is_known {
            let spun = run.ending() == Some(Ending::Spin);
            run = self.once(lane, setup, entries, Wait::Fully)?;
            if hung(&run) {
                self.history().hangs_under.push(setup.policy);
            } else if spun {
                self.history().has_slow_handler = true;
            }
        }
        self.with_earlier_log(lane, run, wait)
    }

    /// Runs a trace, and takes it for a hang once it is much slower than any short run that ended
    /// well. That is only good enough for shrinking: the result must be confirmed by [`Self::run`].
    pub fn run_in_haste<O: Output>(&self, setup: &Setup, entries: &[Entry]) -> Result<Run<O>> {
        let wait = Wait::AtMost(timeouts::in_haste(self.history().slowest));
        let run = self.once(0, setup, entries, wait)?;
        self.with_earlier_log(0, run, wait)
    }

    /// Makes a run again, without the probe.
    pub fn ends_well_unwatched<O>(&self, run: &Run<O>) -> Result<bool> {
        let limits = Limits::for_accesses(self.limit, run.trace.len());
        let remains = self
            .launcher
            .launch(0, &run.setup, &run.trace, limits, None)?;
        Ok(remains.ending.is_success())
    }

    /// A run that stops at some access ends there, and has the log of the accesses before it. The
    /// course's drivers print nothing until the end, so that takes a second run.
    fn with_earlier_log<O: Output>(&self, lane: usize, run: Run<O>, wait: Wait) -> Result<Run<O>> {
        let Some(access) = run.failure.as_ref().and_then(|failure| failure.access) else {
            return Ok(run);
        };
        let entries = run.entries_through(access);
        let before: Run<O> = self.once(lane, &run.setup, &entries[..access], wait)?;
        Ok(Run {
            trace: O::trace(&entries),
            log: before.log,
            logged: before.logged,
            teardown_faulted: run.teardown_faulted || before.teardown_faulted,
            ..run
        })
    }

    fn limits(&self, setup: &Setup, accesses: usize, wait: Wait) -> (Limits, Patience) {
        let mut limits = Limits::for_accesses(self.limit, accesses);
        let has_hung = self.history().hangs_under.contains(&setup.policy);
        let patience = match wait {
            Wait::Fully => Patience::full(self.limit, limits.time),
            _ => Patience::brief(self.limit, limits.time, has_hung),
        };
        if let Wait::AtMost(time) = wait {
            limits.time = limits.time.min(time);
            limits.sleep = limits.sleep.min(time);
        }
        (limits, patience)
    }

    /// A file may be full from what other runs have added to it. So a run that fills one counts
    /// only if it does that alone.
    fn once<O: Output>(
        &self,
        lane: usize,
        setup: &Setup,
        entries: &[Entry],
        wait: Wait,
    ) -> Result<Run<O>> {
        let shared = self.turn.read();
        let run = self.observe(lane, setup, entries, wait)?;
        drop(shared);
        if run.ending() != Some(Ending::EndlessOutput) {
            return Ok(run);
        }
        let _alone = self.turn.write();
        self.undo_growth();
        self.observe(lane, setup, entries, wait)
    }

    fn observe<O: Output>(
        &self,
        lane: usize,
        setup: &Setup,
        entries: &[Entry],
        wait: Wait,
    ) -> Result<Run<O>> {
        let (trace, build_dir) = (O::trace(entries), self.launcher.build_dir);
        let (limits, patience) = self.limits(setup, entries.len(), wait);
        let remains = self
            .launcher
            .launch(lane, setup, &trace, limits, Some(patience))?;
        let Remains {
            ending,
            limits,
            ref record,
            ref tails,
            ..
        } = remains;

        let log_path = remains.log_path();
        let (log, unread) = match read_output::<O>(log_path, build_dir, setup, entries.len()) {
            Ok(log) => {
                let shortfall = log.shortfall().map(|words| (Ending::NoLog, words));
                (log, shortfall)
            }
            Err(problem) => (O::default(), Some((Ending::NoLog, problem))),
        };
        let mut run = Run::new(*setup, trace, log);
        // A solution that reports faults while no signal is seen takes them past the probe.
        let seen = |record: &&Record| {
            !record.signals.is_empty() || (run.log.faults() == 0 && !record.has_other_handler)
        };
        let timeline = match record.as_ref().filter(seen).filter(|_| O::TAKES_SIGNALS) {
            Some(record) => {
                let finished = ending.is_success();
                let known = self.history().region_offset;
                timeline(
                    setup,
                    &run.trace,
                    record,
                    finished && !record.in_handler,
                    known,
                )?
            }
            None => None,
        };

        let in_teardown = ended_in_teardown(
            &run,
            ending,
            record.as_ref(),
            timeline.as_ref(),
            self.program.frees_protected_region,
        )?;
        let freed = record.as_ref().is_some_and(|it| it.freed_while_protected);
        run.teardown_faulted = in_teardown || freed;
        run.is_chatty = tails.iter().any(Tail::is_cut);

        let code = ending.status().and_then(|status| status.code());
        let overlooked = code.filter(|_| unread.is_none() && O::may_exit_with_error(&run));
        run.odd_status = overlooked.filter(|&code| code != 0);
        let stopped = bad_ending::<O>(ending, limits, record.as_ref());
        let stopped = stopped.filter(|_| !in_teardown && overlooked.is_none());
        let flooded = self.launcher.flood(&remains);
        if let Some((ending, description)) = flooded.or(stopped).or(unread) {
            let at_signal = |record: &Record| record.in_handler || record.stuck || record.unhandled;
            let access = timeline.as_ref().and_then(|timeline| timeline.last);

            let failure = RunFailure {
                ending,
                description,
                last_words: remains.last_words(build_dir),
                access: access.filter(|_| record.as_ref().is_some_and(at_signal)),
                sites: record.iter().flat_map(|it| it.sites.clone()).collect(),
                raised_at: remains.raised_at(build_dir),
            };
            fail(
                &mut run,
                failure,
                remains.log_file.is_some(),
                timeline.is_some(),
            );
        } else if entries.len() <= SHORT_TRACE {
            let mut history = self.history();
            history.slowest = history.slowest.max(remains.elapsed);
        }
        if let Some(timeline) = timeline {
            run.signals = Some(timeline.signals);
            run.calls = timeline.calls;
            let mut history = self.history();
            history.region_offset = history.region_offset.or(timeline.region_offset);
        }
        run.program = remains.record.map(|record| record.program);
        Ok(run)
    }
}

/// An error is in words that can follow "it".
fn read_output<O: Output>(
    path: &Path,
    build_dir: &BuildDir,
    setup: &Setup,
    accesses: usize,
) -> Result<O, String> {
    if !path.is_file() {
        let name = build_dir.as_text(&path.to_string_lossy());
        return Err(format!("wrote no log to {name}"));
    }
    let read = || {
        let lines = Lines::new("log", Box::new(File::open(path)?))?;
        O::read(lines, setup, accesses)
    };
    read().map_err(|error| format!("wrote output that cannot be judged: {error}"))
}
