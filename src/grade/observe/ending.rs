//! Saying how a run ended, and whether that was the solution's doing.

use super::last_words::MAX_LINE;
use super::run::{Output, Run, RunFailure};
use super::timeline::{Timeline, faults_due};
use crate::runner::{Ending, Limits, Record};
use crate::trace::visible;
use anyhow::{Result, bail};
use std::os::unix::process::ExitStatusExt;

/// Marks a run as failed. Its log is kept only if the program closed it, as otherwise it may lack
/// rows that were still in a buffer.
pub fn fail<O: Output>(run: &mut Run<O>, failure: RunFailure, in_file: bool, was_watched: bool) {
    let closed = match failure.ending {
        Ending::Exited(_) => true,
        Ending::Crashed(_) => in_file && run.log.is_finished(),
        _ => false,
    };
    if !closed || !was_watched || failure.access.is_some() || run.log.faults() == 0 {
        run.logged = 0;
    }
    run.failure = Some(failure);
}

/// How a run ended, unless it ended well, and words for that.
pub fn bad_ending<O: Output>(
    ending: Ending,
    limits: Limits,
    record: Option<&Record>,
) -> Option<(Ending, String)> {
    let has = |fact: fn(&Record) -> bool| record.is_some_and(fact);
    let in_handler = has(|record| record.in_handler);
    let place = match record {
        Some(_) if in_handler => " inside its handler",
        Some(record) if !record.signals.is_empty() && O::TAKES_SIGNALS => " outside its handler",
        _ => "",
    };
    let limit = limits.passed(ending).unwrap_or("was too slow".into());
    Some(match ending {
        _ if has(|record| record.stuck) => (
            Ending::RepeatedFault,
            "hung, taking the same fault again and again".into(),
        ),
        _ if has(|record| record.spun) => (Ending::Spin, format!("hung in a loop{place}")),
        _ if ending.is_success() && !in_handler => return None,
        Ending::Exited(_) | Ending::Crashed(_) if O::TAKES_SIGNALS && has(|it| it.unhandled) => (
            Ending::Unhandled,
            "was killed by a SIGSEGV for which it had no handler".into(),
        ),
        Ending::Exited(status) => {
            let code = status.code().unwrap_or_default();
            (ending, format!("exited with status {code}{place}"))
        }
        Ending::Crashed(status) => (ending, format!("crashed{place}, with {status}")),
        Ending::OutOfMemory => (ending, format!("{limit} and was stopped")),
        _ => (ending, format!("{limit} and was stopped{place}")),
    })
}

/// The ending of a run that the limit on size stopped in this file.
pub fn filled(file: &str, limits: Limits) -> (Ending, String) {
    let (file, size) = (visible(file.as_bytes(), MAX_LINE), limits.output >> 20);
    let description = format!("filled {file} to the limit of {size} MiB and was stopped");
    (Ending::EndlessOutput, description)
}

/// Whether the program got through its trace, and then died in the driver's last `free`.
pub fn ended_in_teardown<O: Output>(
    run: &Run<O>,
    ending: Ending,
    record: Option<&Record>,
    timeline: Option<&Timeline>,
    frees_protected_region: bool,
) -> Result<bool> {
    if let Some((record, timeline)) = record.zip(timeline) {
        return Ok(record.in_handler && timeline.after_trace && run.log.faults() > 0);
    }
    // With no record, a SIGSEGV after a whole log is put down to a driver that is known for it.
    let signal = ending.status().and_then(|status| status.signal());
    if !frees_protected_region || signal != Some(libc::SIGSEGV) || !run.log.is_finished() {
        return Ok(false);
    }
    let due = faults_due(&run.setup, &run.trace)?;
    Ok(run.log.faults() >= due.into_iter().map(usize::from).sum())
}

/// Refuses to judge a command that has ended by itself every time with nothing like a log.
pub fn blame_command<O: Output>(runs: &[&Run<O>], usage: &str) -> Result<()> {
    let did_no_paging = |run: &Run<O>| match run.ending() {
        Some(Ending::Exited(_)) => run.took_no_signal(),
        Some(ending) => ending == Ending::NoLog,
        None => true,
    };
    if runs
        .iter()
        .any(|run| run.log.exists() || !did_no_paging(run))
    {
        return Ok(());
    }
    let failure = runs[0].failure.as_ref();
    let what = failure.map_or("printed no log", |failure| &failure.description);
    let stderr = failure
        .iter()
        .flat_map(|failure| &failure.last_words.stderr);
    let stderr: String = stderr.map(|line| format!("\n  | {line}")).collect();
    bail!("the command {what} on every run, so there is no verdict on its paging.{stderr}\n{usage}")
}
