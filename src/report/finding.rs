//! One finding in words: its trace, what was seen there, and the student's own line.

use super::check;
use super::explain::Explain;
use super::{narrate, repeat, stop};
use crate::engine::Protection;
use crate::grade::diagnose::finding::Shrinking;
use crate::grade::diagnose::protections::{PageState, WrongProtection};
use crate::grade::observe::{Moment, RunFailure, SourceLine};
use crate::grade::verdict::{FindingRecord, LineRecord};
use crate::grade::{DepartureRecord, Finding, Run, Scene, Symptom};
use crate::runner::Ending;
use anyhow::Result;

/// A finding, for people and for programs.
pub struct ExplainedFinding {
    pub record: FindingRecord,
    pub text: String,
}

pub fn explain<O: Explain>(finding: &Finding<O>) -> Result<ExplainedFinding> {
    let Finding { run, departure, .. } = finding;
    let scene = Scene::at(&run.setup, &run.trace, departure.access)?;
    let (facts, difference, record) = match stop(finding) {
        Some(failure) => {
            let trace_line = scene.as_ref().map(|scene| scene.index as u64 + 1);
            let record = DepartureRecord {
                trace_line,
                rule: match failure.ending {
                    Ending::NoLog => "A run must give all of its output.",
                    _ => "A run must end by itself, with exit status 0.",
                }
                .into(),
                ..DepartureRecord::default()
            };
            let scene = scene.map(|scene| check::scene_text(&run.setup, &run.trace, &scene));
            (
                stop_facts(finding, failure),
                scene.unwrap_or_default(),
                record,
            )
        }
        None => {
            let (text, record) = O::details(run, departure)?;
            (signal_facts(finding, scene.as_ref()), text, record)
        }
    };
    let parts = [
        repeat::trace_text(finding),
        facts.clone(),
        difference,
        advice(finding),
    ];
    let parts: Vec<_> = parts.iter().map(|part| part.trim_matches('\n')).collect();
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    Ok(ExplainedFinding {
        text: parts.join("\n\n") + "\n",
        record: FindingRecord {
            difference: Some(record).filter(|_| departure.symptom != Symptom::WrongHeader),
            description: (!facts.is_empty()).then(|| facts.trim_end().into()),
            ..plain_record(finding)?
        },
    })
}

fn plain_record<O: Explain>(finding: &Finding<O>) -> Result<FindingRecord> {
    let Finding { run, departure, .. } = finding;
    let title = match (finding.mistake, stop(finding)) {
        (Some(mistake), _) => check::title(mistake),
        (None, Some(failure)) if failure.raised_at.is_some() => {
            format!(
                "the solution raised an exception, and {}",
                failure.description
            )
        }
        (None, Some(failure)) => format!("the solution {}", failure.description),
        (None, None) => O::title(run, departure)?,
    };
    let line_record = |line: &SourceLine| LineRecord {
        file: line.file.clone(),
        line: line.number,
        text: line.text.clone(),
    };
    Ok(FindingRecord {
        kind: finding.kind().into(),
        policy: O::policy_label(run.setup.policy).parse().ok(),
        policy_name: Some(run.setup.policy.name().into()),
        frames: Some(run.setup.frames),
        pages: O::VARIES_PAGES.then_some(run.setup.pages),
        trace: run.trace.text().lines().map(String::from).collect(),
        saved: finding.saved.then(|| run.trace.name.clone()),
        id: finding.mistake.map(|mistake| mistake.id.into()),
        symptom: departure.symptom.id().map(String::from),
        title,
        smallest: finding.shrinking == Shrinking::Finished,
        lines: finding.lines.iter().map(line_record).collect(),
        ..FindingRecord::default()
    })
}

fn advice<O: Explain>(finding: &Finding<O>) -> String {
    let mut lines = finding.mistake.map_or(Vec::new(), check::advice);
    let others = Vec::from_iter(finding.also_under.iter().copied().map(O::policy_label));
    if !others.is_empty() {
        lines.push(format!(
            "It does the same under policy {}.",
            others.join(" and ")
        ));
    }
    lines.join("\n")
}

/// How the run ended, if that is the finding.
fn stop<O>(finding: &Finding<O>) -> Option<&RunFailure> {
    let failure = finding.run.failure.as_ref();
    failure.filter(|_| finding.departure.symptom == Symptom::Stopped)
}

/// As in "7 (write 1)".
fn access_label<O>(run: &Run<O>, access: usize) -> String {
    let touch = run.trace.entries.at(access).touch;
    let verb = narrate::verb(touch.access);
    format!("{} ({verb} {})", access + 1, touch.page)
}

/// What the signals and the `mprotect` calls show.
fn signal_facts<O: Explain>(finding: &Finding<O>, scene: Option<&Scene>) -> String {
    let run = &finding.run;
    let mut text = String::new();
    if let Some((scene, signals)) = scene.zip(run.signals.as_ref()) {
        let access = access_label(run, scene.index);

        let due = O::signals_due(&run.setup, &scene.expected);
        let is_allowed = due.is_some_and(|due| due.contains(&signals[scene.index]));
        text = match (signals[scene.index], scene.expected.faults()) {
            _ if is_allowed => String::new(),
            (0, 1..) => format!("Access {access} raised no signal, and should have.\n"),
            (1, 0) => format!("Access {access} raised a signal, and should not have.\n"),
            (taken, due) if taken > due => {
                format!("Access {access} raised {taken} signals, where the rules need {due}.\n")
            }
            _ => String::new(),
        };
    }
    if let Some(cause) = &finding.cause {
        text += &protection_text(finding, cause);
    } else if let Some(earlier) = &finding.earlier {
        text += "The protections go wrong before the output does.\n";
        text += &protection_text(finding, earlier);
    }
    text
}

fn protection_name(protection: Protection) -> &'static str {
    match protection {
        Protection::None => "inaccessible",
        Protection::Read => "read-only",
        Protection::ReadWrite => "readable and writable",
    }
}

fn protection_text<O: Explain>(finding: &Finding<O>, wrong: &WrongProtection) -> String {
    let page = wrong.page;
    let when = match wrong.moment {
        Moment::Access(access) => format!("At access {}", access_label(&finding.run, access)),
        _ => format!("In {}", O::SET_UP_BY),
    };
    let actual = protection_name(wrong.actual);
    let what = match wrong.call.as_ref().map(|call| call.error) {
        Some(None) => format!("{when} your code made page {page} {actual}"),
        Some(Some(errno)) => {
            let error = std::io::Error::from_raw_os_error(errno.into());
            format!("{when} your mprotect call for page {page} failed with '{error}'")
        }
        None => {
            let flags = match wrong.due {
                Protection::None => "PROT_NONE",
                Protection::Read => "PROT_READ",
                Protection::ReadWrite => "PROT_READ | PROT_WRITE",
            };
            format!(
                "{when} an mprotect of page {page} to {flags} was due. Your code made none for \
                 that page, so it stayed {actual}"
            )
        }
    };
    let lines = match &finding.lines[..] {
        [] => ".\n".into(),
        [call] => format!(":\n  {call}\n"),
        [call, caller, ..] => format!(":\n  {call}\ncalled from\n  {caller}\n"),
    };
    let rule = match wrong.state {
        PageState::Absent => format!("Page {page} is not resident"),
        PageState::Evicted => format!("The rules evict page {page} there"),
        PageState::Unreferenced => format!("By the rules, page {page}'s R bit is then clear"),
        PageState::Clean => format!("Page {page} is clean and its R bit is set"),
        PageState::Dirty => format!("Page {page} is dirty and its R bit is set"),
    };
    let due = match (wrong.actual, wrong.due) {
        (Protection::Read, Protection::ReadWrite) => "writable too",
        (_, due) => protection_name(due),
    };
    format!("{what}{lines}{rule}, so it must be {due}.\n")
}

fn stop_facts<O: Explain>(finding: &Finding<O>, failure: &RunFailure) -> String {
    let run = &finding.run;
    let when = |access| format!(", at access {}", access_label(run, access));
    let when = failure.access.map_or(String::new(), when);
    let but = if failure.ending == Ending::NoLog {
        "ended well, but "
    } else {
        ""
    };
    let mut text = format!("The solution {but}{}{when}.\n", failure.description);
    if let Some(cause) = &finding.cause {
        text += &protection_text(finding, cause);
    }
    let facts = stop::facts(
        failure.ending,
        &finding.lines,
        failure.raised_at.is_some(),
        &failure.last_words,
    );
    text + &facts.join("\n")
}
