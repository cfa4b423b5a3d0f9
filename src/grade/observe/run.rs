//! One trace, and what a solution made of it.

use crate::engine::Protection;
use crate::runner::Ending;
use crate::sim::Setup;
use crate::trace::{Entry, Format, Lines, Trace};
use anyhow::Result;
use std::ops::Range;
use std::path::PathBuf;

/// What a course's solutions write: a log, some counters or some totals.
pub trait Output: Clone + Default + Send + Sync {
    /// How the solutions want a trace to be written.
    const FORMAT: Format;
    /// Whether the solutions page real memory, and so take signals.
    const TAKES_SIGNALS: bool = false;
    /// What they print last.
    const ENDS_WITH: &str = "output";
    /// A solution need not cope with a shorter trace.
    const FEWEST_ACCESSES: usize = 0;

    fn trace(entries: &[Entry]) -> Trace {
        Trace::of("trace", Self::FORMAT, entries.iter().copied())
    }

    fn read(lines: Lines, setup: &Setup, accesses: usize) -> Result<Self>;

    /// What it lacks, if it cannot be judged without that, in words that can follow "it".
    fn shortfall(&self) -> Option<String> {
        None
    }

    /// Whether a run with this output may end with an exit status other than 0.
    fn may_exit_with_error(_: &Run<Self>) -> bool {
        false
    }

    /// Whether there is anything of such an output in it at all.
    fn exists(&self) -> bool;

    /// Whether the program seems to have written all of it.
    fn is_finished(&self) -> bool;

    /// Whether `diff` would find it the same as a right one, if it says the right thing.
    fn is_tidy(&self) -> bool;

    /// For solutions that take signals: how many faults it reports.
    fn faults(&self) -> usize {
        0
    }

    /// Whether the two say the same thing, however they are spaced.
    fn agrees_with(&self, other: &Self) -> bool;
}

#[derive(Clone)]
pub struct Run<O> {
    pub setup: Setup,
    pub trace: Trace,
    pub log: O,
    /// How many of the accesses the log is for: all, unless the run failed.
    pub logged: usize,
    /// How many SIGSEGVs each access took, if they were counted.
    pub signals: Option<Vec<u8>>,
    /// Whether it may take more signals than the rules need.
    pub may_take_more: bool,
    /// Its `mprotect` calls in order, if they account for exactly the signals that came.
    pub calls: Option<Vec<ProtectCall>>,
    /// The file that the sites of its calls and its failure are in.
    pub program: Option<PathBuf>,
    pub failure: Option<RunFailure>,
    /// An exit status other than 0, where the course does not mind that.
    pub odd_status: Option<i32>,
    /// Whether the driver's last `free` touched a protected page.
    pub teardown_faulted: bool,
    /// Whether it printed more beside its log than is kept.
    pub is_chatty: bool,
}

impl<O> Run<O> {
    pub fn new(setup: Setup, trace: Trace, log: O) -> Self {
        Self {
            setup,
            logged: trace.len(),
            trace,
            log,
            signals: None,
            may_take_more: false,
            calls: None,
            program: None,
            failure: None,
            odd_status: None,
            teardown_faulted: false,
            is_chatty: false,
        }
    }

    /// How it ended, unless it ended well.
    pub fn ending(&self) -> Option<Ending> {
        self.failure.as_ref().map(|failure| failure.ending)
    }

    /// Its signals, unless it may take as many as it likes.
    pub fn judged_signals(&self) -> Option<&[u8]> {
        self.signals.as_deref().filter(|_| !self.may_take_more)
    }

    pub fn took_no_signal(&self) -> bool {
        self.signals.iter().flatten().all(|&taken| taken == 0)
    }

    /// The first accesses of its trace, up to and including this one.
    pub fn entries_through(&self, access: usize) -> Vec<Entry> {
        let entries = self.trace.entries.iter();
        entries.take(access.saturating_add(1)).collect()
    }
}

/// An address in a program's file.
pub type Site = u32;

/// When something happened in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    /// Before the first signal.
    Start,
    Access(usize),
    /// After the last signal.
    End,
}

/// A call of `mprotect` that was aimed at the region.
#[derive(Clone)]
pub struct ProtectCall {
    pub moment: Moment,
    pub pages: Range<u8>,
    pub protection: Protection,
    /// Its `errno`, if it failed.
    pub error: Option<u8>,
    pub site: Site,
    /// A call further up the stack, and the function that it called. Either may be 0.
    pub caller: Site,
    pub callee: Site,
}

/// A run that did not end well.
#[derive(Clone)]
pub struct RunFailure {
    pub ending: Ending,
    /// In words that can follow "it".
    pub description: String,
    pub last_words: LastWords,
    /// The access at which it happened, if that is known.
    pub access: Option<usize>,
    /// The instruction that crashed or called `exit`, or those of the loop that spun.
    pub sites: Vec<Site>,
    /// The line of an exception that it printed, in a language that has those.
    pub raised_at: Option<SourceLine>,
}

/// The last lines of each stream.
#[derive(Clone, Default)]
pub struct LastWords {
    pub stdout: Vec<String>,
    pub stderr: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceLine {
    pub file: String,
    pub number: u32,
    /// Empty if the file cannot be read.
    pub text: String,
}
