//! `pagelab grade`.

use super::check::Judging;
use super::{args, output};
use crate::course::DRIVER_POLICIES;
use crate::course::Edition;
use crate::engine::Kind;
use crate::grade::{Solution, examine};
use crate::report::verdict;
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
#[command(
    after_help = "Example: pagelab grade -- ./out {policy} {trace}\n\nThis is no sandbox: the solution runs with your rights."
)]
pub struct Args {
    /// Read the log from this file, not from stdout, as in output/result-{policy}-{frames}-{name}
    #[arg(long, value_name = "FILE")]
    log_file: Option<OsString>,
    /// The course's year: 2019, 2020, 2022 or 2025
    #[arg(long, default_value = "2020", value_parser = args::logging_edition)]
    edition: Edition,
    /// Test only this policy, 1 or 2
    #[arg(long, short, value_parser = course_policy)]
    policy: Option<Kind>,
    /// Another seed gives other random traces
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The time that one run may take
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds)]
    timeout: Duration,
    /// Where to save a failing trace [default: a new pagelab-failure-N.trace]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    judging: Judging,
    /// The solution and its arguments, in which {policy}, {trace} and {frames} are filled in
    #[arg(last = true, required = true)]
    command: Vec<OsString>,
}

fn course_policy(text: &str) -> Result<Kind, String> {
    args::policy(text)
        .ok()
        .filter(|kind| DRIVER_POLICIES.contains(kind))
        .ok_or("it must be 1 (fifo) or 2 (third-chance)".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=3600.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("it must be a number from 0.001 to 3600".into())
}

pub fn run(args: &Args) -> Result<bool> {
    let solution = Solution::new(&args.command, args.log_file.as_ref())?;
    ensure!(
        args.policy.is_some() || solution.takes("{policy}"),
        "the command needs {{policy}}, unless --policy says which one it runs"
    );
    let policies = args.policy.as_ref().map_or(&DRIVER_POLICIES[..], std::slice::from_ref);
    let mut results = examine(&solution, policies, args.edition, args.seed, args.timeout)?;

    let mut saved = false;
    if let Some(failure) = &mut results.failure {
        // The verdict stands, and shows the trace, even where nothing can be written.
        if let Ok(path) = save(args.save.as_deref(), &failure.case().1.text())
            .inspect_err(|error| output::warn(format_args!("{error:#}")))
        {
            failure.name_trace(path.display().to_string());
            saved = true;
        }
    }
    let (text, json) = (verdict::results_text(&results, saved), verdict::results_json(&results, saved));
    args.judging.announce(results.failure.is_none(), results.remarks.is_empty(), text, json)
}

fn save(chosen: Option<&Path>, text: &str) -> Result<PathBuf> {
    if let Some(path) = chosen {
        return output::save(path, text).map(|()| path.into());
    }
    let mut number = 0;
    loop {
        number += 1;
        let path = format!("pagelab-failure-{number}.trace");
        match File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            result => return result.with_context(|| format!("cannot write {path}")).map(|()| path.into()),
        }
    }
}
