//! Running a solution on every case, and boiling a failure down.

use super::check::Verdict;
use super::log::Remark;
use super::shrink::shrink;
use super::solution::Mishap;
use super::{Misreading, Setup, Solution, cases};
use crate::course::Edition;
use crate::engine::Kind;
use crate::trace::{Entry, Trace};
use anyhow::Result;
use std::time::{Duration, Instant};

/// After this long, the smallest failing trace so far will do.
const SHRINKING_TIME: Duration = Duration::from_secs(10);
/// While shrinking, a run counts as hung after this much, plus ten times the slowest that finished.
const PATIENCE: Duration = Duration::from_millis(200);

pub enum Failure {
    WrongLog(Box<Verdict>),
    Mishap { setup: Setup, trace: Trace, mishap: Mishap },
}

impl Failure {
    pub fn id(&self) -> &'static str {
        match self {
            Self::WrongLog(_) => "wrong-log",
            Self::Mishap { mishap, .. } => mishap.id,
        }
    }

    pub fn case(&self) -> (&Setup, &Trace) {
        match self {
            Self::WrongLog(verdict) => (&verdict.setup, &verdict.trace),
            Self::Mishap { setup, trace, .. } => (setup, trace),
        }
    }

    pub fn name_trace(&mut self, name: String) {
        match self {
            Self::WrongLog(verdict) => verdict.trace.name = name,
            Self::Mishap { trace, .. } => trace.name = name,
        }
    }

    /// The part of the trace that is known to matter.
    fn essential(&self) -> &[Entry] {
        let entries = &self.case().1.entries;
        let scene = match self {
            Self::WrongLog(verdict) => verdict.difference.as_ref().and_then(|difference| difference.scene.as_ref()),
            Self::Mishap { .. } => None,
        };
        scene.map_or(entries, |scene| &entries[..=scene.index])
    }
}

pub struct Results {
    pub runs: usize,
    pub failed_runs: usize,
    /// The blemishes of the first right log that had any.
    pub remarks: Vec<Remark>,
    /// Shrunk.
    pub failure: Option<Failure>,
}

fn attempt(solution: &Solution, setup: &Setup, entries: &[Entry], limit: Duration) -> Result<Result<Verdict, Failure>> {
    let trace = Trace::of("trace", entries);
    Ok(match solution.run(setup, &trace, limit)? {
        Ok(log) => {
            let verdict = Verdict::new(setup, trace, log)?;
            if verdict.right() { Ok(verdict) } else { Err(Failure::WrongLog(Box::new(verdict))) }
        }
        Err(mishap) => Err(Failure::Mishap { setup: *setup, trace, mishap }),
    })
}

/// Runs every case under every policy. A wrong log does not end the exam, because a misreading is only
/// named if it explains all the logs. A mishap does, as each may cost the whole time limit.
pub fn examine(
    solution: &Solution,
    policies: &[Kind],
    edition: Edition,
    seed: u64,
    limit: Duration,
) -> Result<Results> {
    let (mut passed, mut failures, mut slowest) = (Vec::new(), Vec::new(), Duration::ZERO);
    'cases: for (frames, entries) in cases::exam(edition, seed, solution.takes("{frames}"))? {
        for &policy in policies {
            let start = Instant::now();
            match attempt(solution, &Setup { frames, ..Setup::course(policy, edition) }, &entries, limit)? {
                Ok(verdict) => passed.push(verdict),
                Err(failure) => failures.push(failure),
            }
            if matches!(failures.last(), Some(Failure::Mishap { .. })) {
                break 'cases;
            }
            slowest = slowest.max(start.elapsed());
        }
    }

    let wrong = failures.iter().filter_map(|failure| match failure {
        Failure::WrongLog(verdict) => Some(&**verdict),
        Failure::Mishap { .. } => None,
    });
    let logs: Vec<_> = wrong.chain(&passed).map(|run| (run.setup, &run.trace.entries[..], &run.log.rows[..])).collect();
    let misreadings = if failures.is_empty() { Vec::new() } else { Misreading::fitting(&logs)? };
    let (runs, failed_runs) = (passed.len() + failures.len(), failures.len());

    let shortest = failures.into_iter().min_by_key(|failure| failure.essential().len());
    let quick = limit.min(PATIENCE + 10 * slowest);
    let mut failure = shortest.map(|failure| boil_down(solution, failure, quick, limit)).transpose()?;
    if let Some(Failure::WrongLog(verdict)) = &mut failure {
        verdict.misreadings = misreadings;
    }
    let remarks = passed.into_iter().map(|verdict| verdict.log.remarks).find(|remarks| !remarks.is_empty());
    Ok(Results { runs, failed_runs, remarks: remarks.unwrap_or_default(), failure })
}

/// Shrinks a failure's trace, keeping to the same kind of failure. A solution that does not fail the
/// same way twice keeps its first trace.
fn boil_down(solution: &Solution, failure: Failure, quick: Duration, limit: Duration) -> Result<Failure> {
    let (setup, trace) = failure.case();
    let start = Instant::now();
    let again = |entries: &[Entry], limit: Duration| -> Result<Option<Failure>> {
        Ok(attempt(solution, setup, entries, limit)?.err().filter(|new| new.id() == failure.id()))
    };
    let fails = |entries: &[Entry]| Ok(start.elapsed() < SHRINKING_TIME && again(entries, quick)?.is_some());
    let first = if fails(failure.essential())? { failure.essential() } else { &trace.entries };
    let smallest = shrink(first.to_vec(), fails)?;
    Ok(again(&smallest, limit)?.unwrap_or(failure))
}
