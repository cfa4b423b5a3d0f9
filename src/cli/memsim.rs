//! `memsim`, with its course's conventions: errors go to stdout, and the exit status is then 255.

use super::args::{policy_names, seeded};
use crate::courses::memsim::format::{self, Style};
use crate::engine::{Kind, Outcome, Totals, unobserved};
use crate::report::output::{self, Out};
use crate::sim::{MAX_FRAMES, Machine};
use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Format, Lines, Reader};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str =
    "Usage: memsim TRACE FRAMES POLICY quiet|debug [SEED] [--extended | --edition c|python|java]";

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
    let option = arguments.remove(at);
    let name = match option.to_string_lossy().strip_prefix("--edition=") {
        Some(name) => name.to_owned(),
        None if at < arguments.len() => arguments.remove(at).to_string_lossy().into(),
        None => String::new(),
    };
    ensure!(!extended, "Choose --extended or --edition, not both");
    match &*name.to_lowercase() {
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
    // The extended output prints the seed under every policy.
    if arguments.len() == 5 && kind != Kind::Rand && style != Style::Extended {
        output::complain("memsim: warning: SEED has no effect here: it is for rand");
    }

    let mut reader = Reader::new(lines, Some(Format::Memsim), DEFAULT_PAGE_SIZE);
    let entries = std::iter::from_fn(|| {
        let entry = reader.next()?;
        let line = reader.lines().number();
        Some(entry.map_err(|_| anyhow!("Badly formatted file. Error on line {line}")))
    });
    let mut machine = Machine::new(kind, seeded(seed as u32), frames as u32)?;
    for entry in machine.foresee(entries, |entry| Some(entry.touch))? {
        let entry = entry?;
        let outcome = machine.access(&entry.touch, &mut unobserved)?;
        if debug {
            narrate(out, &machine, &entry, outcome, style)?;
        }
    }
    Ok(summarise(out, frames as u64, machine.totals, style, seed)?)
}

fn narrate(
    out: &mut Out,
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
    out: &mut Out,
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
