//! `memsim`, with its course's conventions: errors go to stdout, and the exit status is then 255.

use super::args::{policy_names, seeded};
use crate::courses::memsim::format::Style;
use crate::courses::memsim::simulator::simulate;
use crate::engine::Kind;
use crate::report::output::{self, Out};
use crate::sim::{MAX_FRAMES, Machine};
use crate::trace::Lines;
use anyhow::{Context, Result, bail, ensure};
use std::ffi::OsString;
use std::io::Write;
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

    let machine = Machine::new(kind, seeded(seed as u32), frames as u32)?;
    simulate(out, machine, lines, style, debug, seed)
}
