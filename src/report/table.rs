//! Simulation results as a table, CSV or JSON. Where there are several traces, each row names its.

use super::terminal::Terminal;
use crate::engine::{Kind, Options, Variant};
use crate::sim::Summary;
use crate::trace::visible;
use anyhow::{Result, anyhow};
use std::io::Write;

/// The runs over one trace.
pub struct Runs {
    pub trace: String,
    /// They are grouped by policy, and there is at least one.
    pub summaries: Vec<Summary>,
}

#[derive(Clone, Copy, PartialEq)]
enum Column {
    Trace,
    Policy,
    Frames,
    References,
    Faults,
    WriteBacks,
    FaultRate,
    Hits,
    HitRatio,
    Rule,
}
use Column::*;

impl Column {
    fn heading(self) -> &'static str {
        match self {
            Trace => "trace",
            Policy => "policy",
            Frames => "frames",
            References => "references",
            Faults => "faults",
            WriteBacks => "write_backs",
            FaultRate => "fault_rate",
            Hits => "hits",
            HitRatio => "hit_ratio",
            Rule => "rule",
        }
    }

    fn cell(self, trace: &str, run: &Summary, options: Options) -> String {
        let hits = run.references - run.faults;
        match self {
            Trace => visible(trace.as_bytes(), usize::MAX),
            Policy => run.policy.name().into(),
            Frames => run.frames.to_string(),
            References => run.references.to_string(),
            Faults => run.faults.to_string(),
            WriteBacks => run.write_backs.to_string(),
            FaultRate => format!("{:.6}", run.fault_rate()),
            Hits => hits.to_string(),
            HitRatio => format!("{:.6}", hits as f64 / run.references.max(1) as f64),
            Rule => rule(run.policy, options).unwrap_or_default(),
        }
    }
}

/// The option that chose the policy's variant, if it has any.
fn rule(policy: Kind, options: Options) -> Option<String> {
    Some(match policy.variant()? {
        Variant::Seed => format!("seed={}", options.seed),
        Variant::LoadR => format!("load-r={}", u8::from(options.load_referenced)),
        Variant::Ties => format!("ties={}", options.ties.name()),
    })
}

fn each_run(all: &[Runs]) -> impl Iterator<Item = (&str, &Summary)> {
    all.iter()
        .flat_map(|runs| runs.summaries.iter().map(|run| (&*runs.trace, run)))
}

/// The heading, and then a row for each run.
fn rows(all: &[Runs], columns: &[Column], options: Options) -> impl Iterator<Item = Vec<String>> {
    let heading = columns.iter().map(|it| it.heading().into()).collect();
    let row = move |(trace, run)| {
        let cells = columns.iter().map(|it| it.cell(trace, run, options));
        cells.collect()
    };
    [heading].into_iter().chain(each_run(all).map(row))
}

pub fn aligned(
    out: &mut impl Write,
    all: &[Runs],
    options: Options,
    terminal: Terminal,
) -> Result<()> {
    const GAP: &str = "  ";
    let has_rules = each_run(all).any(|(_, run)| run.policy.variant().is_some());
    let mut columns = Vec::from_iter((all.len() > 1).then_some(Trace));
    columns.extend([
        Policy, Frames, References, Faults, WriteBacks, FaultRate, Hits, HitRatio,
    ]);
    columns.extend(has_rules.then_some(Rule));
    let mut widths = vec![0; columns.len()];
    for row in rows(all, &columns, options) {
        for (width, cell) in widths.iter_mut().zip(&row) {
            *width = cell.chars().count().max(*width);
        }
    }
    // The hit ratio says as much as the fault rate, so that one can give way.
    let needed = widths.iter().sum::<usize>() + GAP.len() * (widths.len() - 1);
    if terminal.width.is_some_and(|width| width < needed) {
        let places = columns.into_iter().zip(widths);
        (columns, widths) = places.filter(|&(column, _)| column != FaultRate).unzip();
    }
    for row in rows(all, &columns, options) {
        let mut line = String::new();
        for ((cell, column), &width) in row.iter().zip(&columns).zip(&widths) {
            line += &match column {
                Trace | Policy | Rule => format!("{cell:<width$}{GAP}"),
                _ => format!("{cell:>width$}{GAP}"),
            };
        }
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

pub fn csv(out: &mut impl Write, all: &[Runs], options: Options) -> Result<()> {
    let mut columns = vec![
        Policy, Frames, References, Faults, WriteBacks, FaultRate, Rule,
    ];
    let is_named = all.len() > 1;
    columns.extend(is_named.then_some(Trace));
    let mut writer = csv::Writer::from_writer(out);
    for mut row in rows(all, &columns, options) {
        // Every other cell is a number or one of our own names.
        if is_named && let Some(name) = row.last_mut() {
            *name = as_text(name);
        }
        let written = writer.write_record(&row);
        // A closed pipe is known by the error inside.
        written.map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause.into(),
            other => anyhow!("{other:?}"),
        })?;
    }
    Ok(writer.flush()?)
}

/// A spreadsheet would run a cell that starts like a formula, and a terminal would act on an escape
/// code.
pub fn as_text(cell: &str) -> String {
    let lines: Vec<_> = cell
        .split('\n')
        .map(|it| visible(it.as_bytes(), usize::MAX))
        .collect();
    let guard = if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        "'"
    } else {
        ""
    };
    format!("{guard}{}", lines.join("\n"))
}

/// An array with one object on each line.
pub fn json(out: &mut impl Write, all: &[Runs], options: Options) -> Result<()> {
    write!(out, "[")?;
    for (index, (trace, summary)) in each_run(all).enumerate() {
        let mut object = serde_json::json!({
            "policy": summary.policy.name(),
            "frames": summary.frames,
            "references": summary.references,
            "faults": summary.faults,
            "write_backs": summary.write_backs,
            "fault_rate": summary.fault_rate(),
            "rule": rule(summary.policy, options),
        });
        if all.len() > 1 {
            object["trace"] = trace.into();
        }
        write!(out, "{}\n  {object}", if index == 0 { "" } else { "," })?;
    }
    Ok(writeln!(out, "\n]")?)
}
