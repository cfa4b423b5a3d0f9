//! One verdict as Gradescope's `results.json`.

use super::check;
use crate::grade::Verdict;
use crate::grade::verdict::{Part, Passage};
use anyhow::Result;
use serde_json::{Value, json};

/// The weights when the staff give none.
pub const POINTS: &str = "samples=60,exam=30,signals=10";

pub fn results(verdict: &Verdict) -> Result<String> {
    let feedback = &verdict.feedback;
    let overview = check::for_people(&feedback.overview, verdict.right, verdict.passed);
    let mut tests: Vec<Value> = verdict.parts.iter().map(scored).collect();
    let mut results = json!({ "output": overview, "output_format": "text" });
    match verdict.mark {
        Some(mark) => results["score"] = mark.into(),
        // With no tests at all, each would have its score, and their sum would be zero.
        None => tests.push(test("No mark", false, "See the output above.")),
    }
    let finding = |(index, passage): (usize, &Passage)| {
        let name = format!("Finding {}", index + 1);
        test(
            &name,
            false,
            &format!("{}\n\n{}", passage.title, passage.text),
        )
    };
    tests.extend(feedback.passages.iter().enumerate().map(finding));
    results["tests"] = tests.into();
    check::for_programs(&results)
}

/// One without a score is for information. Only its output is said to be shown as text, so the name
/// has nothing of the student's.
fn test(name: &str, passed: bool, output: &str) -> Value {
    json!({
        "name": name,
        "status": if passed { "passed" } else { "failed" },
        "output": output,
        "output_format": "text",
        "visibility": "visible",
    })
}

fn scored(part: &Part) -> Value {
    let mut test = test(&part.name, part.score == part.max_score, &part.basis);
    test["score"] = part.score.into();
    test["max_score"] = part.max_score.into();
    test
}
