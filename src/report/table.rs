//! Simulation results as a table, CSV or JSON.

use crate::sim::Summary;
use std::io::{self, Write};

const COLUMNS: [&str; 6] = [
    "policy",
    "frames",
    "references",
    "faults",
    "write_backs",
    "fault_rate",
];

fn cells(summary: &Summary) -> [String; 6] {
    let Summary {
        policy,
        frames,
        references,
        faults,
        write_backs,
    } = summary;
    let rate = format!("{:.6}", summary.fault_rate());
    [
        policy.name().into(),
        frames.to_string(),
        references.to_string(),
        faults.to_string(),
        write_backs.to_string(),
        rate,
    ]
}

fn rows(summaries: &[Summary]) -> impl Iterator<Item = [String; 6]> {
    [COLUMNS.map(String::from)]
        .into_iter()
        .chain(summaries.iter().map(cells))
}

pub fn aligned(out: &mut impl Write, summaries: &[Summary]) -> io::Result<()> {
    let widths = rows(summaries).fold([0; 6], |widths, row| {
        std::array::from_fn(|i| widths[i].max(row[i].len()))
    });
    for row in rows(summaries) {
        write!(out, "{:<1$}", row[0], widths[0])?;
        for (cell, width) in row.iter().zip(widths).skip(1) {
            write!(out, "  {cell:>width$}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Every cell is a number or one of our own names, so none needs quoting.
pub fn csv(out: &mut impl Write, summaries: &[Summary]) -> io::Result<()> {
    rows(summaries).try_for_each(|row| writeln!(out, "{}", row.join(",")))
}

/// An array with one object on each line.
pub fn json(out: &mut impl Write, summaries: &[Summary]) -> io::Result<()> {
    write!(out, "[")?;
    for (index, summary) in summaries.iter().enumerate() {
        let object = serde_json::json!({
            "policy": summary.policy.name(),
            "frames": summary.frames,
            "references": summary.references,
            "faults": summary.faults,
            "write_backs": summary.write_backs,
            "fault_rate": summary.fault_rate(),
        });
        write!(out, "{}\n  {object}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]")
}
