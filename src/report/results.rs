//! What `grade` says of one solution, as text and as JSON.

use super::narrate::count;
use super::verdict::{self, indented};
use crate::grade::exam::Coverage;
use crate::grade::results::{Finding, Results};
use serde_json::{Value, json};

/// Of a longer trace, only this many last lines are printed.
const LINES_SHOWN: usize = 40;

/// A finding in one line.
pub fn title(finding: &Finding) -> String {
    let run = &finding.verdict.run;
    match (finding.mistake, &finding.pattern) {
        (Some(mistake), _) => format!("{} [{}]", mistake.name, mistake.id),
        (None, Some(pattern)) => verdict::symptom(pattern.symptom, run.failure.as_ref()),
        (None, None) => "a wrong header".into(),
    }
}

fn finding_text(finding: &Finding) -> String {
    let run = &finding.verdict.run;
    let remedy = finding.mistake.map(|mistake| mistake.remedy.to_owned());
    let pattern = finding
        .pattern
        .as_ref()
        .map(|pattern| verdict::pattern(pattern, run.failure.as_ref()));
    let hidden = run.trace.len().saturating_sub(LINES_SHOWN);
    let gap = (hidden > 0).then(|| format!("... {} ...", count(hidden, "earlier line")));
    format!(
        "{}\nThe smallest failing trace has {}, for policy {} with {}{}:\n\n{}\n{}",
        pattern
            .into_iter()
            .chain(remedy)
            .map(|line| line + "\n")
            .collect::<String>(),
        count(run.trace.len(), "line"),
        run.setup.policy_number(),
        count(run.setup.frames as usize, "frame"),
        if finding.saved {
            format!(", and is saved as {}", run.trace.name)
        } else {
            String::new()
        },
        indented(
            gap.into_iter()
                .chain(run.trace.text().lines().skip(hidden).map(String::from))
        ),
        verdict::difference_text(&finding.verdict),
    )
}

fn covered(results: &Results, coverage: Option<&Coverage>) -> String {
    let signals = results
        .signals_counted
        .then(|| "the SIGSEGVs really taken: none is needless".to_owned());
    let Some(Coverage {
        toured,
        states,
        most_frames,
        long,
    }) = coverage
    else {
        let tests = format!(
            "the course's {}, each run twice",
            count(results.runs, "test program")
        );
        return format!(
            "Covered:\n{}These make only a few accesses each, so a solution can pass them and still page wrongly.\n",
            indented([tests].into_iter().chain(signals))
        );
    };
    let frames = match toured[..] {
        [first, .., last] => format!("{first} to {last}"),
        _ => toured.iter().map(u32::to_string).collect(),
    };
    let lines = [
        (results.samples.0 > 0)
            .then(|| format!("the folder's {}", count(results.samples.0, "sample"))),
        Some(format!(
            "every kind of access in each of the {states} states that {frames} frames can reach, and what follows it"
        )),
        (toured.len() > 1).then(|| format!("random traces with up to {most_frames} frames")),
        long.map(|(evictions, frames)| {
            format!("a run of {evictions} evictions with {frames} frames")
        }),
        signals,
    ];
    format!(
        "Covered, in {} accesses:\n{}This does not prove it right: a mistake may need other frame counts, more than 16 \
         pages, {}, or a history that the hand and the R, M and spared bits do not record.\n",
        results.accesses,
        indented(lines.into_iter().flatten()),
        if long.is_some() {
            "a still longer run"
        } else {
            "a longer run than this driver has room for"
        },
    )
}

fn notes(results: &Results) -> Vec<String> {
    verdict::allowed(&results.diagnosis)
        .chain(results.notes.0.iter().map(|note| note.text.clone()))
        .collect()
}

pub fn text(results: &Results) -> String {
    let (runs, (samples, failed_samples)) = (count(results.runs, "run"), results.samples);
    let mut text = match results.setbacks.first() {
        _ if results.right() => {
            let proviso = if results.diagnosis.allowed.is_empty() {
                ""
            } else {
                ", apart from what is allowed"
            };
            format!(
                "PASS: the logs of all {runs} are right{proviso}.\n{}",
                covered(results, results.coverage.as_ref())
            )
        }
        Some(setback) if setback.kind == "build" => "FAIL: there is no program to run.\n".into(),
        _ if samples > 0 && results.coverage.is_some() => {
            format!(
                "FAIL: {} of {runs}, and {failed_samples} of the {samples} samples among them.\n",
                results.failed_runs
            )
        }
        _ => format!("FAIL: {} of {runs}.\n", results.failed_runs),
    };
    for setback in &results.setbacks {
        text += &format!(
            "\n{}\n{}",
            setback.summary,
            indented(setback.details.clone())
        );
    }
    let numbered = || {
        results
            .findings
            .iter()
            .zip(1..)
            .map(|(finding, number)| (finding, format!("{number}. {}", title(finding))))
    };
    if results.findings.len() > 1 {
        text += &format!(
            "\nFindings, the gravest first:\n{}",
            indented(numbered().map(|(_, title)| title))
        );
    }
    text.extend(
        numbered().map(|(finding, title)| format!("\n== {title}\n{}", finding_text(finding))),
    );
    text += &verdict::alternatives(&results.diagnosis);
    let notes = notes(results);
    if !notes.is_empty() {
        text += &format!("\nRemarks:\n{}", indented(notes));
    }
    text + &verdict::remarks(&results.blemishes)
}

fn finding_json(finding: &Finding) -> Value {
    let run = &finding.verdict.run;
    json!({
        "kind": finding.kind(),
        "policy": run.setup.policy_number(),
        "frames": run.setup.frames,
        "trace": run.trace.text().lines().collect::<Value>(),
        "saved": finding.saved.then_some(&run.trace.name),
        "difference": verdict::difference_json(&finding.verdict),
        "id": finding.mistake.map(|mistake| mistake.id),
        "symptom": finding.symptom.and_then(|symptom| symptom.id()),
        "title": title(finding),
        "description": finding.pattern.as_ref().map(|pattern| verdict::pattern(pattern, run.failure.as_ref())),
    })
}

/// A failure that has no trace, with the keys of one that has.
pub fn bare_failure(kind: &str, title: &str) -> Value {
    json!({
        "kind": kind, "policy": null, "frames": null, "trace": [], "saved": null, "difference": null,
        "title": title, "misreadings": [], "symptoms": [], "findings": [],
    })
}

pub fn json(results: &Results) -> Value {
    let findings: Vec<Value> = results.findings.iter().map(finding_json).collect();
    let failure = findings.first().cloned().map(|mut gravest| {
        gravest["misreadings"] = verdict::mistake_ids(&results.diagnosis);
        gravest["symptoms"] = verdict::symptom_ids(&results.diagnosis);
        gravest["findings"] = findings.into();
        gravest
    });
    let blemishes = results.blemishes.iter().map(verdict::remark);
    json!({
        "right": results.right(),
        "runs": results.runs,
        "failed_runs": results.failed_runs,
        "signals_counted": results.signals_counted,
        "failure": failure.or(results.setbacks.first().map(|setback| bare_failure(setback.kind, &setback.summary))),
        "remarks": notes(results).into_iter().chain(blemishes).collect::<Value>(),
        "explanation": text(results),
    })
}
