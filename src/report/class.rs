//! A class's results, from each folder's JSON: as text, as CSV and as web pages.

use super::narrate::count;
use crate::grade::diagnose::mistakes;
use crate::trace::visible;
use anyhow::Result;
use serde_json::{Value, json};
use std::collections::BTreeMap;

fn words(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
}

fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// What is wrong with a folder: each finding's title, or else the failure's.
fn troubles(result: &Value) -> Vec<&str> {
    let findings = result["failure"]["findings"]
        .as_array()
        .filter(|findings| !findings.is_empty());
    let titles = findings.map_or(vec![&result["failure"]], |findings| {
        findings.iter().collect()
    });
    titles
        .into_iter()
        .filter_map(|finding| finding["title"].as_str())
        .collect()
}

fn mark(result: &Value) -> &'static str {
    match result["failure"]["kind"].as_str() {
        _ if result["passed"] == true => "PASS",
        Some("not-graded") => "ERROR",
        _ => "FAIL",
    }
}

fn tally(class: &[Value]) -> String {
    let passed = class
        .iter()
        .filter(|result| result["passed"] == true)
        .count();
    format!("{passed} of {} passed.", count(class.len(), "folder"))
}

/// Each named mistake, and each other kind of failure, with how many folders have it. The commonest is first.
fn commonest(class: &[Value]) -> Vec<(usize, String)> {
    let mut counts = BTreeMap::<String, usize>::new();
    for failure in class
        .iter()
        .map(|result| &result["failure"])
        .filter(|failure| !failure.is_null())
    {
        let named = words(&failure["misreadings"]).filter_map(mistakes::find);
        let mut labels: Vec<_> = named
            .map(|mistake| format!("{} [{}]", mistake.name, mistake.id))
            .collect();
        let findings = failure["findings"]
            .as_array()
            .filter(|all| !all.is_empty())
            .map_or(vec![failure], |all| all.iter().collect());
        let unnamed = findings
            .into_iter()
            .filter(|finding| finding["id"].is_null());
        labels.extend(unnamed.map(|it| {
            format!(
                "other: {}",
                it["symptom"].as_str().unwrap_or(string(&it["kind"]))
            )
        }));
        labels.sort();
        labels.dedup();
        labels
            .into_iter()
            .for_each(|label| *counts.entry(label).or_default() += 1);
    }
    let mut ranked: Vec<_> = counts
        .into_iter()
        .map(|(label, count)| (count, label))
        .collect();
    ranked.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    ranked
}

pub fn text(class: &[Value]) -> String {
    let mut text = String::new();
    for result in class {
        text += &format!(
            "{:<5} {}\n",
            mark(result),
            visible(string(&result["folder"]).as_bytes(), usize::MAX)
        );
        let lines = troubles(result)
            .into_iter()
            .flat_map(str::lines)
            .chain(words(&result["remarks"]));
        text.extend(lines.map(|line| format!("        {}\n", visible(line.as_bytes(), 300))));
    }
    text += &format!(
        "\n{} Grade one folder alone, or use --report, for the explanations.\n",
        tally(class)
    );
    text.extend(
        commonest(class)
            .into_iter()
            .map(|(count, label)| format!("{count:>5}  {label}\n")),
    );
    text
}

pub fn csv(class: &[Value]) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record([
        "folder",
        "passed",
        "kind",
        "misreadings",
        "symptoms",
        "runs",
        "failed_runs",
        "findings",
        "remarks",
    ])?;
    for result in class {
        let (failure, joined) = (&result["failure"], |list: &Value, by: &str| {
            words(list).collect::<Vec<_>>().join(by)
        });
        let cells = [
            string(&result["folder"]).into(),
            result["passed"].to_string(),
            string(&failure["kind"]).into(),
            joined(&failure["misreadings"], " "),
            joined(&failure["symptoms"], " "),
            result["runs"].to_string(),
            result["failed_runs"].to_string(),
            troubles(result).join(" | "),
            joined(&result["remarks"], " | "),
        ];
        // A spreadsheet would run a cell that starts like a formula.
        let inert = |cell: String| {
            if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
                format!("'{cell}")
            } else {
                cell
            }
        };
        writer.write_record(cells.map(inert))?;
    }
    Ok(writer.into_inner()?)
}

/// The name of a folder's page, or of the step-through view of one of its findings. Both count from 1.
pub fn page_name(folder: usize, finding: Option<usize>) -> String {
    finding.map_or(format!("{folder}.html"), |finding| {
        format!("{folder}-{finding}.html")
    })
}

fn entry(number: usize, result: &Value) -> Value {
    let findings = troubles(result)
        .into_iter()
        .zip(1..)
        .map(|(title, finding)| {
            let has_view = result["failure"]["findings"][finding - 1]["has_view"] == true;
            json!({ "title": title, "view": has_view.then(|| page_name(number, Some(finding))) })
        });
    json!({
        "folder": result["folder"],
        "mark": mark(result),
        "page": page_name(number, None),
        "findings": findings.collect::<Value>(),
        "remarks": result["remarks"],
        "explanation": result["explanation"],
    })
}

/// The class's page, whose links start with `prefix`, and then each folder's.
pub fn pages(class: &[Value], prefix: &str) -> Result<(String, Vec<String>)> {
    let entries: Vec<Value> = class
        .iter()
        .zip(1..)
        .map(|(result, number)| entry(number, result))
        .collect();
    let render = |values: Value| super::render(include_str!("class.html"), &values);
    let own = entries
        .iter()
        .map(|entry| render(json!({ "one": entry })))
        .collect::<Result<_>>()?;
    let link = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    let prefix: String = prefix.bytes().map(link).collect();
    let values = json!({ "one": null, "tally": tally(class), "commonest": commonest(class), "entries": entries, "prefix": prefix });
    Ok((render(values)?, own))
}
