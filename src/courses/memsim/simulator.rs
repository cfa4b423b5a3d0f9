//! Our own memsim, once its arguments are read.
//!
//! It prints what the course's C program does, down to the trailing spaces and spelling of the
//! debug lines. The Python and Java skeletons fix no debug lines, so their form has those too, and
//! keeps C's sequence for `rand`. Where the original stops silently at an address that it cannot
//! read, this reports a badly formatted line. An empty trace has a rate of 0.

use super::format::{self, Style};
use crate::engine::{Outcome, Totals, unobserved};
use crate::sim::Machine;
use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Format, Lines, Reader};
use anyhow::{Result, anyhow};
use std::io::{self, Write};

pub fn simulate(
    out: &mut impl Write,
    mut machine: Machine,
    lines: Lines,
    style: Style,
    debug: bool,
    seed: i64,
) -> Result<()> {
    let mut reader = Reader::new(lines, Some(Format::Memsim), DEFAULT_PAGE_SIZE);
    let entries = std::iter::from_fn(|| {
        let entry = reader.next()?;
        let line = reader.lines().number();
        Some(entry.map_err(|_| anyhow!("Badly formatted file. Error on line {line}")))
    });

    for entry in machine.foresee(entries, |entry| Some(entry.touch))? {
        let entry = entry?;
        let outcome = machine.access(&entry.touch, &mut unobserved)?;
        if debug {
            narrate(out, &machine, &entry, outcome, style)?;
        }
    }
    let frames = machine.engine.frames().count().into();
    Ok(summarise(out, frames, machine.totals, style, seed)?)
}

fn narrate(
    out: &mut impl Write,
    machine: &Machine,
    entry: &Entry,
    outcome: Outcome,
    style: Style,
) -> io::Result<()> {
    let victim = outcome
        .evicted
        .map(|it| (machine.name(it.page).page, it.write_back));
    let touch = entry.touch;
    for (event, page) in format::events(touch.page, touch.access, outcome.loaded(), victim) {
        style.write_event(out, event, page)?;
    }
    Ok(())
}

fn summarise(
    out: &mut impl Write,
    frames: u64,
    totals: Totals,
    style: Style,
    seed: i64,
) -> io::Result<()> {
    let counts = [frames, totals.references, totals.loads, totals.write_backs];
    for (total, count) in counts.into_iter().enumerate() {
        style.write_total(out, total, &count.to_string())?;
    }
    let rate = style.rate(totals.loads, totals.references);
    style.write_total(out, format::RATE, &rate)?;
    if style == Style::Extended {
        writeln!(out, "{:<28} {seed:10}", "seed:")?;
    }
    Ok(())
}
