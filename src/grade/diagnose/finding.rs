//! A place where a solution goes wrong, with the trace and the lines that show it.

use super::mistakes::Bug;
use super::protections::{self, WrongProtection};
use super::{Departure, Judge, Symptom};
use crate::engine::Kind;
use crate::grade::Mistake;
use crate::grade::observe::source::Source;
use crate::grade::observe::{Run, RunFailure, SourceLine};
use crate::runner::Ending;

/// How far a finding's trace was made smaller.
#[derive(Clone, Copy, PartialEq)]
pub enum Shrinking {
    /// No line can be left out.
    Finished,
    Unfinished,
    /// The solution may pass on a trace and then fail on it, so shrinking settles nothing.
    Erratic,
    /// This is the graded run itself: running it again gave something else.
    NotRepeated,
}

/// A place where a run first departs from the rules.
pub struct Finding<O> {
    pub run: Run<O>,
    pub departure: Departure,
    pub mistake: Option<&'static Mistake>,
    /// The other policies under which it makes that mistake.
    pub also_under: Vec<Kind>,
    pub shrinking: Shrinking,
    /// Whether its trace was seen to be right with one frame less.
    pub needs_all_frames: bool,
    /// The wrong protection that caused it, if one did.
    pub cause: Option<WrongProtection>,
    /// Otherwise the first wrong protection before it, if there was one.
    pub earlier: Option<WrongProtection>,
    /// The call that set that protection and its caller, or the line that ended the run, or a loop.
    pub lines: Vec<SourceLine>,
    /// Whether the trace is in the file that its name says.
    pub saved: bool,
}

impl<O: Judge> Finding<O> {
    pub(super) fn new(
        run: Run<O>,
        departure: Departure,
        shrinking: Shrinking,
        allowed: &[Bug],
    ) -> Self {
        let stop = run.failure.as_ref();
        let stop = stop.filter(|_| departure.symptom == Symptom::Stopped);
        let cause = protections::cause(&run, &departure);
        let earlier = protections::first_before(&run, allowed, departure.access)
            .filter(|_| cause.is_none() && stop.is_none());

        let call = cause.iter().chain(&earlier).find_map(|it| it.call.as_ref());
        let source = || Source::of(run.program.as_ref()?);
        let lines = match stop {
            Some(RunFailure {
                raised_at: Some(line),
                ..
            }) => Some(vec![line.clone()]),
            Some(RunFailure {
                ending: Ending::Crashed(_) | Ending::Exited(_) | Ending::NoLog | Ending::Spin,
                sites,
                ..
            }) => source().map(|it| it.lines_of(sites)),
            _ => call.and_then(|call| Some(source()?.call(call))),
        };
        Self {
            lines: lines.unwrap_or_default(),
            run,
            departure,
            mistake: None,
            also_under: Vec::new(),
            shrinking,
            needs_all_frames: false,
            cause,
            earlier,
            saved: false,
        }
    }

    /// For a run that `set` replays, and that departs because of `bug`.
    pub(super) fn of_bug(run: Run<O>, departure: Departure, set: &[Bug], bug: Bug) -> Self {
        let mut finding = Self::new(run, departure, Shrinking::Finished, &bug.taken_from(set));
        // A protection that is wrong with this bug too is not its doing.
        if protections::first_before(&finding.run, set, departure.access).is_some() {
            finding.forget_earlier();
        }
        Self {
            mistake: Some(bug.mistake()),
            ..finding
        }
    }

    fn forget_earlier(&mut self) {
        if self.earlier.take().is_some() {
            self.lines.clear();
        }
    }

    /// Whether it shows the cause of a symptom for which the other finding has none to show.
    pub(super) fn explains(&self, other: &Self) -> bool {
        self.cause.is_some()
            && self.departure.symptom == other.departure.symptom
            && other.run.calls.is_none()
            && other.mistake.is_none()
            && other.run.failure.is_none()
    }

    /// Stable, for programs.
    pub fn kind(&self) -> &'static str {
        match (self.departure.symptom, &self.run.failure) {
            (Symptom::Stopped, Some(failure)) => failure.ending.id(),
            (Symptom::ExtraSignal, _) => "extra-signal",
            _ => "wrong-log",
        }
    }
}

/// Leaves each line to one finding: to the first that it caused, or else to the first at all.
pub(super) fn quote_each_line_once<O: Judge>(findings: &mut [Finding<O>]) {
    let kind = |wrong: &WrongProtection| (wrong.state, wrong.actual, wrong.is_dirty_read);
    let mut kinds = Vec::new();
    let mut quoted: Vec<SourceLine> = Vec::new();
    let mut findings = Vec::from_iter(findings);
    findings.sort_by_key(|it| (it.earlier.is_some(), it.cause.is_some()));
    for finding in findings {
        let is_told = finding
            .earlier
            .as_ref()
            .is_some_and(|it| kinds.contains(&kind(it)))
            || finding.lines.last().is_some_and(|it| quoted.contains(it));
        if is_told {
            finding.forget_earlier();
        }
        // Of a loop, every line is needed. Of a call in a helper function, its caller will do.
        if finding.run.ending() != Some(Ending::Spin) {
            finding
                .lines
                .retain(|line| !is_told && !quoted.contains(line));
            quoted.extend(finding.lines.iter().cloned());
        }
        kinds.extend(finding.cause.iter().chain(&finding.earlier).map(kind));
    }
}

/// All that is wrong with a solution.
#[derive(Default)]
pub struct Findings<O> {
    /// The gravest first.
    pub list: Vec<Finding<O>>,
    /// Mistakes that the replay proves, but that show only after another has.
    pub without_trace: Vec<&'static Mistake>,
}
