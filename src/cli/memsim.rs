//! `memsim`, with its course's conventions: errors go to stdout, and the exit status is then 255.

use super::args::{policy_names, seeded};
use super::output::{self, Out};
use crate::engine::{Access, Kind, Outcome, Totals, unobserved};
use crate::sim::{MAX_FRAMES, Machine};
use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Format, Lines, Reader};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str =
    "Usage: memsim TRACE FRAMES POLICY quiet|debug [SEED] [--extended | --edition c|python|java]";

/// Whose output it is.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Course,
    Extended,
    /// The Python and Java skeletons'.
    Skeleton,
}

/// Takes the options out of the arguments.
fn style(arguments: &mut Vec<OsString>) -> Result<Style> {
    let extended = arguments.iter().any(|argument| argument == "--extended");
    arguments.retain(|argument| argument != "--extended");
    let is_option = |argument: &OsString| {
        argument == "--edition" || argument.to_string_lossy().starts_with("--edition=")
    };
    let Some(at) = arguments.iter().position(is_option) else {
        return Ok(if extended {
            Style::Extended
        } else {
            Style::Course
        });
    };
    let joined = arguments
        .remove(at)
        .to_string_lossy()
        .strip_prefix("--edition=")
        .map(String::from);
    let name = joined
        .or_else(|| (at < arguments.len()).then(|| arguments.remove(at).to_string_lossy().into()));
    ensure!(!extended, "Choose --extended or --edition, not both");
    match &*name.unwrap_or_default().to_lowercase() {
        "c" => Ok(Style::Course),
        "python" | "java" => Ok(Style::Skeleton),
        other => bail!("Edition must be c, python or java, not '{other}'"),
    }
}

pub fn main(mut arguments: Vec<OsString>) -> ExitCode {
    let style = style(&mut arguments);
    let mut out = output::stdout();
    let result = match &arguments[..] {
        [only] if only == "--help" || only == "-h" => {
            writeln!(out, "{USAGE}\nPolicies: {}", policy_names()).map_err(Into::into)
        }
        _ => style.and_then(|style| run(&arguments, style, &mut out)),
    };
    match result.and_then(|()| Ok(out.flush()?)) {
        Err(error) if !output::is_closed_pipe(&error) => {
            if writeln!(out, "{error}").and_then(|()| out.flush()).is_err() {
                output::complain(format_args!("memsim: {error}"));
            }
            ExitCode::from(255)
        }
        _ => ExitCode::SUCCESS,
    }
}

fn run(arguments: &[OsString], style: Style, out: &mut Out) -> Result<()> {
    ensure!(matches!(arguments.len(), 4 | 5), USAGE);
    let path = Path::new(&arguments[0]);
    let text = |index: usize| {
        arguments
            .get(index)
            .map(|argument| argument.to_string_lossy())
            .unwrap_or("1".into())
    };
    let lines =
        Lines::open(path).with_context(|| format!("Cannot open trace file {}", path.display()))?;
    let frames = text(1)
        .parse::<u128>()
        .ok()
        .filter(|&frames| frames > 0)
        .context("Frame number must be at least 1")?;
    ensure!(
        frames <= MAX_FRAMES.into(),
        "Frame number must be at most {MAX_FRAMES}"
    );
    let kind = Kind::from_name(&text(2))
        .with_context(|| format!("Replacement algorithm must be one of {}", policy_names()))?;
    let debug = match &*text(3) {
        "debug" => true,
        "quiet" => false,
        other => bail!("Output mode must be quiet or debug, not '{other}'"),
    };
    // `srand` takes a negative seed as unsigned.
    let seed = text(4)
        .parse::<i64>()
        .ok()
        .filter(|&seed| seed >= i32::MIN.into() && seed <= u32::MAX.into());
    let seed = seed.with_context(|| format!("Seed must be a 32-bit number, not '{}'", text(4)))?;

    let mut reader = Reader::new(lines, Some(Format::Memsim), DEFAULT_PAGE_SIZE);
    let entries = std::iter::from_fn(|| {
        Some(reader.next()?.map_err(|_| {
            anyhow!(
                "Badly formatted file. Error on line {}",
                reader.lines().number()
            )
        }))
    });
    let mut machine = Machine::new(kind, seeded(seed as u32), frames as u32)?;
    for entry in machine.foresee(entries, |entry| Some(entry.touch))? {
        let entry = entry?;
        let outcome = machine.access(&entry.touch, &mut unobserved)?;
        if debug {
            narrate(out, &machine, &entry, outcome, style == Style::Extended)?;
        }
    }
    Ok(summarise(out, frames as u64, machine.totals, style, seed)?)
}

fn narrate(
    out: &mut Out,
    machine: &Machine,
    entry: &Entry,
    outcome: Outcome,
    extended: bool,
) -> io::Result<()> {
    let mut line = |label: &str, page: u64| {
        writeln!(
            out,
            "{label:<10} {page:8}{}",
            if extended { "" } else { " " }
        )
    };
    if outcome.loaded() {
        line("Page fault", entry.touch.page)?;
    }
    if let Some(victim) = outcome.evicted {
        line(
            if victim.write_back {
                "Disk write"
            } else {
                "Discard"
            },
            machine.name(victim.page).page,
        )?;
    }
    let label = match entry.touch.access {
        Access::Read => "reading",
        Access::Write if extended => "writing",
        Access::Write => "writting", // as the course's program spells it
    };
    line(label, entry.touch.page)
}

fn summarise(
    out: &mut Out,
    frames: u64,
    totals: Totals,
    style: Style,
    seed: i64,
) -> io::Result<()> {
    let counts = [
        ("total memory frames:", frames),
        ("events in trace:", totals.references),
        ("total disk reads:", totals.loads),
        ("total disk writes:", totals.write_backs),
    ];
    let events = totals.references.max(1);
    if style == Style::Extended {
        counts
            .iter()
            .try_for_each(|(label, count)| writeln!(out, "{label:<28} {count:10}"))?;
        writeln!(
            out,
            "{:<28} {:10.4}",
            "page fault rate (%):",
            totals.loads as f64 / events as f64 * 100.0
        )?;
        writeln!(out, "{:<28} {seed:10}", "seed:")
    } else if style == Style::Skeleton {
        counts
            .iter()
            .try_for_each(|(label, count)| writeln!(out, "{label} {count}"))?;
        writeln!(
            out,
            "page fault rate: {:.4}",
            totals.loads as f64 / events as f64
        )
    } else {
        counts
            .iter()
            .try_for_each(|(label, count)| writeln!(out, "{label:<22}{count}"))?;
        // The course divides in single precision, which shows in the last digit.
        writeln!(
            out,
            "{:<22}{:.4}",
            "page fault rate:",
            totals.loads as f32 / events as f32
        )
    }
}
