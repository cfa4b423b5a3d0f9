//! `vmsim`, with its course's conventions: exit status 64 for usage and 70 for a run that cannot go
//! on.

use super::args::{self, seeded};
use crate::courses::vmsim::simulator::Simulator;
use crate::courses::vmsim::{Edition, InvalidAddress, Lock, MAX_COUNT};
use crate::engine::Kind;
use crate::report::output::{self, Out};
use crate::sim::Machine;
use crate::trace::Lines;
use anyhow::{Context, Result, bail};
use clap::Parser;
use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

const EXIT_USAGE: u8 = 64;
const EXIT_SOFTWARE: u8 = 70;

/// Simulates a page table on lines of "R|W ADDRESS [PID]" from standard input.
#[derive(Parser)]
#[command(name = "vmsim", version, allow_negative_numbers = true)]
struct Args {
    /// Pages in each process
    n_pages: Option<String>,
    /// Frames, which the processes share
    n_frames: Option<String>,
    #[arg(long, default_value = "lru", value_parser = args::policy, help = policy_help())]
    policy: Kind,
    /// The seed of the rand policy [default: 1]
    #[arg(long)]
    seed: Option<u32>,
    /// Keep saved pages in a swap area of this many slots, and show it
    #[arg(long, value_name = "SLOTS")]
    #[arg(value_parser = clap::value_parser!(u32).range(0..=i64::from(MAX_COUNT)))]
    swap: Option<u32>,
    /// Pages that are never evicted once loaded, as in 0,4-6; 3@7 is page 3 of process 7 alone
    #[arg(long, value_name = "PAGES", value_delimiter = ',', value_parser = lock)]
    lock: Vec<Lock>,
    /// Print only the final counters
    #[arg(long)]
    quiet: bool,
    /// The lab's year
    #[arg(long, default_value = "2019")]
    edition: Edition,
}

fn policy_help() -> String {
    format!("One of {}; clock-sweep is clock", args::policy_names())
}

fn lock(text: &str) -> Result<Lock, String> {
    let (pages, process) = text
        .split_once('@')
        .map_or((text, None), |(pages, process)| (pages, Some(process)));
    let process = process
        .map(|text| text.parse().map_err(|_| format!("'{text}' is not a PID")))
        .transpose()?;
    let (first, last) = args::range(pages, 0, MAX_COUNT - 1)?;
    Ok(Lock {
        pages: first.into()..=last.into(),
        process,
    })
}

pub fn main(arguments: Vec<OsString>) -> ExitCode {
    let args = match Args::try_parse_from(["vmsim".into()].into_iter().chain(arguments)) {
        Ok(args) => args,
        Err(error) if !error.use_stderr() => error.exit(),
        Err(error) => {
            let message = error.to_string().replacen("error: ", "", 1);
            return fail(message.trim_end(), EXIT_USAGE);
        }
    };
    let (pages, frames) = match sizes(&args) {
        Ok(sizes) => sizes,
        Err(_) if args.edition == Edition::Y2018 && args.lock.is_empty() => {
            output::complain(match args.n_frames {
                None => format!("Usage: {} #pages #frames < refFile", program()),
                Some(_) => "Invalid page or frame count".into(),
            });
            return ExitCode::FAILURE;
        }
        Err(error) => return fail(&error.to_string(), EXIT_USAGE),
    };
    let mut out = output::stdout();
    let result = run(&args, pages, frames, &mut out);
    if let Some(InvalidAddress(address)) =
        result.as_ref().err().and_then(|error| error.downcast_ref())
        && args.edition == Edition::Y2018
    {
        let written = writeln!(out, "\nInvalid address {address}").and_then(|()| out.flush());
        return written.map_or_else(|error| fail(&error.to_string(), 1), |()| ExitCode::FAILURE);
    }
    // The flush comes before any message, as the course's tests merge the two streams.
    match result.and(out.flush().map_err(Into::into)) {
        Err(error) if !output::is_closed_pipe(&error) => fail(&format!("{error:#}"), EXIT_SOFTWARE),
        _ => ExitCode::SUCCESS,
    }
}

fn fail(message: &str, status: u8) -> ExitCode {
    output::complain(format_args!("vmsim: {message}"));
    ExitCode::from(status)
}

fn program() -> String {
    let mut words = std::env::args_os();
    let name = words.next().unwrap_or_default();
    match words.next() {
        Some(word) if word == "vmsim" => format!("{} vmsim", name.display()),
        _ => name.display().to_string(),
    }
}

fn sizes(args: &Args) -> Result<(u32, u32)> {
    let (Some(pages), Some(frames)) = (&args.n_pages, &args.n_frames) else {
        bail!("usage: {} <n-pages> <n-frames>", program());
    };
    let count = |name: &str, text: &str| {
        text.parse()
            .ok()
            .filter(|count| (1..=MAX_COUNT).contains(count))
            .with_context(|| format!("invalid {name} '{text}'"))
    };
    let sizes = (count("n-pages", pages)?, count("n-frames", frames)?);
    if let Some(lock) = args
        .lock
        .iter()
        .find(|lock| *lock.pages.end() >= u64::from(sizes.0))
    {
        bail!(
            "--lock names page {}, but there are only {pages} pages",
            lock.pages.end()
        );
    }
    Ok(sizes)
}

fn run(args: &Args, pages: u32, frames: u32, out: &mut Out) -> Result<()> {
    let input = Lines::open(Path::new("-"))?;
    if args.seed.is_some() && args.policy != Kind::Rand {
        output::complain("vmsim: warning: --seed has no effect here: it is for rand");
    }
    let options = args.seed.map(seeded).unwrap_or_default();
    let machine = Machine::new(args.policy, options, frames)?;
    let simulator = Simulator {
        pages,
        swap: args.swap,
        locks: &args.lock,
        quiet: args.quiet,
        edition: args.edition,
        interactive: std::io::stdin().is_terminal(),
    };
    simulator.run(out, machine, input)
}
