//! Simulation results as a table, CSV or JSON.

use crate::engine::{Kind, Options, Variant};
use crate::sim::Summary;
use std::io::{self, Write};

const COLUMNS: [&str; 7] = [
    "policy",
    "frames",
    "references",
    "faults",
    "write_backs",
    "fault_rate",
    "rule",
];

/// The option that chose the policy's variant, if it has any.
fn rule(policy: Kind, options: Options) -> Option<String> {
    Some(match policy.variant()? {
        Variant::Seed => format!("seed={}", options.seed),
        Variant::LoadR => format!("load-r={}", u8::from(options.load_referenced)),
        Variant::Ties => format!("ties={}", options.ties.name()),
    })
}

fn cells(summary: &Summary, options: Options) -> [String; 7] {
    [
        summary.policy.name().into(),
        summary.frames.to_string(),
        summary.references.to_string(),
        summary.faults.to_string(),
        summary.write_backs.to_string(),
        format!("{:.6}", summary.fault_rate()),
        rule(summary.policy, options).unwrap_or_default(),
    ]
}

fn rows(summaries: &[Summary], options: Options) -> impl Iterator<Item = [String; 7]> {
    let results = summaries.iter().map(move |summary| cells(summary, options));
    [COLUMNS.map(String::from)].into_iter().chain(results)
}

/// The last column is left out if no policy has variants.
pub fn aligned(out: &mut impl Write, summaries: &[Summary], options: Options) -> io::Result<()> {
    let has_rules = summaries.iter().any(|run| run.policy.variant().is_some());
    let mut widths = [0; 7];
    for row in rows(summaries, options) {
        for (width, cell) in widths.iter_mut().zip(&row) {
            *width = cell.len().max(*width);
        }
    }
    for [policy, numbers @ .., rule] in rows(summaries, options) {
        write!(out, "{policy:<0$}", widths[0])?;
        for (number, width) in numbers.iter().zip(&widths[1..]) {
            write!(out, "  {number:>width$}")?;
        }
        if has_rules && !rule.is_empty() {
            write!(out, "  {rule}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Every cell is a number or one of our own names, so none needs quoting.
pub fn csv(out: &mut impl Write, summaries: &[Summary], options: Options) -> io::Result<()> {
    rows(summaries, options).try_for_each(|row| writeln!(out, "{}", row.join(",")))
}

/// An array with one object on each line.
pub fn json(out: &mut impl Write, summaries: &[Summary], options: Options) -> io::Result<()> {
    write!(out, "[")?;
    for (index, summary) in summaries.iter().enumerate() {
        let object = serde_json::json!({
            "policy": summary.policy.name(),
            "frames": summary.frames,
            "references": summary.references,
            "faults": summary.faults,
            "write_backs": summary.write_backs,
            "fault_rate": summary.fault_rate(),
            "rule": rule(summary.policy, options),
        });
        write!(out, "{}\n  {object}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]")
}
