//! What `grade` says of one solution.

use super::check::{self, indented};
use super::explain::Explain;
use super::finding::{ExplainedFinding, explain};
use super::narrate::count;
use super::{mark, repeat};
use crate::grade::verdict::{Failure, Feedback, Part, Passage, total};
use crate::grade::{Results, Symptom, Verdict};
use anyhow::Result;

const NO_SIGNAL_TITLE: &str = "the solution takes no signal at all";

/// `passed` and `folder` are left for the caller.
pub fn verdict<O: Explain>(results: &Results<O>, parts: Vec<Part>) -> Result<Verdict> {
    let findings = results.findings.list.iter();
    let mut explained: Vec<ExplainedFinding> = findings.map(explain).collect::<Result<_>>()?;
    if results.takes_no_signal {
        let advice = format!(
            "No access raised a SIGSEGV, in any run. {} must install a handler for that signal, \
             and make the whole region inaccessible with mprotect.",
            O::SET_UP_BY
        );
        explained.truncate(1);
        for ExplainedFinding { record, text } in &mut explained {
            record.title = NO_SIGNAL_TITLE.into();
            record.description = Some(advice.clone());
            *text = format!("{advice}\n");
        }
    }
    if let Some(by_hand) = &results.by_hand {
        for (explained, finding) in explained.iter_mut().zip(&results.findings.list) {
            explained.text += &repeat::commands(finding, by_hand);
        }
    }
    let allowed = results.allowed.iter().copied().map(check::allowed);
    let notes = results.remarks.0.iter().map(|remark| remark.text.clone());
    let notes: Vec<String> = allowed.chain(notes).collect();
    let untidiness = results.untidy.as_ref().map_or(Vec::new(), O::untidiness);

    let start = summary(results, &explained) + &mark::paragraph(&parts);
    let mut end = String::new();
    if !notes.is_empty() {
        end += &format!("\nRemarks:\n{}", indented(notes.clone()));
    }
    end += &check::untidiness(&untidiness);
    let explanation = format!("{start}{}{end}", findings_text(results, &explained));
    let feedback = Feedback {
        overview: start + &without_trace_text(results) + &end,
        passages: passages(results, &explained),
        place: String::new(),
    };
    let counts_withheld = results.remarks.counts_are_withheld();
    let has_counts = results.runs > 0 && !counts_withheld;
    let marks = results.policies.iter().filter(|_| has_counts);
    Ok(Verdict {
        right: results.right(),
        runs: results.runs,
        failed_runs: results.failed_runs,
        signals_counted: results.signals_counted,
        failure: failure(results, explained),
        remarks: [notes, untidiness].concat(),
        explanation,
        feedback,
        counts_withheld,
        samples: has_counts.then_some(results.samples),
        samples_passed: has_counts.then_some(results.samples_passed),
        policies: marks
            .map(|(policy, marks)| (O::policy_label(*policy), *marks))
            .collect(),
        mark: (!parts.is_empty()).then(|| total(&parts).0),
        parts,
        ..Verdict::default()
    })
}

fn failure<O>(results: &Results<O>, explained: Vec<ExplainedFinding>) -> Option<Failure> {
    let Some(gravest) = explained.first() else {
        let problem = results.problems.first()?;
        return Some(Failure::without_trace(problem.kind, &problem.summary));
    };
    let shown = &results.findings.list[..explained.len()];
    let named = shown.iter().filter_map(|finding| finding.mistake);
    let mut misreadings: Vec<String> = Vec::new();
    for mistake in named.chain(results.findings.without_trace.iter().copied()) {
        if !misreadings.iter().any(|id| id == mistake.id) {
            misreadings.push(mistake.id.into());
        }
    }
    let mut symptoms: Vec<Symptom> = shown.iter().map(|it| it.departure.symptom).collect();
    symptoms.dedup();
    Some(Failure {
        gravest: gravest.record.clone(),
        misreadings,
        symptoms: symptoms
            .iter()
            .filter_map(|it| it.id())
            .map(String::from)
            .collect(),
        findings: explained
            .into_iter()
            .map(|explained| explained.record)
            .collect(),
    })
}

fn summary<O: Explain>(results: &Results<O>, explained: &[ExplainedFinding]) -> String {
    let runs = count(results.runs, "run");
    if results.right() {
        let proviso = match results.allowed[..] {
            [] => "",
            _ => ", apart from what is allowed",
        };
        return format!("PASS: all {runs} are right{proviso}.\n{}", results.covered);
    }
    if results.runs == 0 {
        return "FAIL: there is no program to run.\n".into();
    }
    let samples = match (results.samples_passed, results.samples) {
        (_, 0) => "this is what is wrong".into(),
        (passed, all) => format!("{passed} of {} passed. What is wrong", count(all, "sample")),
    };
    let titles = explained
        .iter()
        .zip(1..)
        .map(|(it, number)| numbered(it, number));
    // The test programs of one solution tend to fail alike, and each has its passage below.
    let problem = results.problems.first().filter(|_| explained.is_empty());
    let titles = indented(titles.chain(problem.map(|it| it.summary.clone())));
    let mut text = format!("FAIL: {samples}:\n{titles}");
    for (policy, marks) in &results.policies {
        let (label, name) = (O::policy_label(*policy), policy.name());
        let policy = if label == name {
            label
        } else {
            format!("{label} ({name})")
        };
        let outcome = if marks.exam_passed {
            "passed"
        } else {
            "failed"
        };
        text += &format!("Policy {policy}: {outcome} the exam.\n");
    }
    text
}

fn numbered(explained: &ExplainedFinding, number: usize) -> String {
    format!("{number}. {}", explained.record.title)
}

fn findings_text<O>(results: &Results<O>, explained: &[ExplainedFinding]) -> String {
    let mut text = String::new();
    for (explained, number) in explained.iter().zip(1..) {
        text += &format!("\n== {}\n{}", numbered(explained, number), explained.text);
    }
    text += &without_trace_text(results);
    for (index, problem) in results.problems.iter().enumerate() {
        let before = results.problems[..index].last();
        text += &format!("\n{}\n", problem.summary);
        if problem.details.is_empty() || before.is_none_or(|it| it.details != problem.details) {
            text += &indented(problem.details.clone());
        } else {
            text += "  The details are as above.\n";
        }
    }
    text
}

fn without_trace_text<O>(results: &Results<O>) -> String {
    match &results.findings.without_trace[..] {
        [] => String::new(),
        mistakes => format!(
            "\nIts runs are replayed exactly only with these mistakes too. No trace was found on \
             which one of them shows first:\n{}",
            String::from_iter(mistakes.iter().copied().map(check::mistake))
        ),
    }
}

fn passages<O>(results: &Results<O>, explained: &[ExplainedFinding]) -> Vec<Passage> {
    let findings = explained
        .iter()
        .map(|it| (&it.record.title, it.text.clone()));
    let problems = results
        .problems
        .iter()
        .map(|it| (&it.summary, it.details.join("\n")));
    let passage = |(title, text): (&String, String)| Passage {
        title: title.clone(),
        text,
        view: None,
    };
    findings.chain(problems).map(passage).collect()
}

/// The line that tells how many of a pass's runs were samples, if any were.
pub fn among_them(samples: usize) -> String {
    match samples {
        0 => String::new(),
        _ => format!("Among them: {}.\n", count(samples, "sample")),
    }
}
