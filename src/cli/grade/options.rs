//! The options of `pagelab grade`.

use super::class::Style;
use crate::cli::args;
use crate::cli::check::Judging;
use crate::courses::cse473::{DRIVER_POLICIES, Edition};
use crate::courses::memsim::format;
use crate::engine::Kind;
use crate::runner::timeouts::RUN_SECONDS;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pagelab grade path/to/folder
  pagelab grade class/* --course starter --report report
  pagelab grade -- ./out {policy} {trace}

This is no sandbox: each solution and its Makefile run with your rights.")]
pub struct Args {
    /// Folders or archives with a solution, each built in a copy. Several are a class
    #[arg(
        value_name = "DIR",
        required_unless_present = "command",
        conflicts_with = "command"
    )]
    pub dirs: Vec<PathBuf>,
    /// The course's own folder: it supplies a missing driver or samples, and changes are reported
    #[arg(long, value_name = "STARTER", conflicts_with = "command")]
    pub course: Option<PathBuf>,
    /// The course's year [default: recognised from the folder, or 2020 for a command]
    #[arg(long, value_parser = args::edition)]
    pub edition: Option<Edition>,
    /// Test only this policy: 1 or 2, or for memsim lru, clock or rand
    #[arg(long, short, value_parser = course_policy)]
    pub policy: Option<Kind>,
    /// Add a million random accesses for each policy
    #[arg(long)]
    pub thorough: bool,
    /// Another seed gives other random traces
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The processor time for a short run; a long one gets this again for every 20,000 accesses
    #[arg(long, value_name = "SECONDS", default_value = RUN_SECONDS, value_parser = seconds)]
    pub timeout: Duration,
    /// Where to save the gravest failing trace [default for a command: a new
    /// pagelab-failure-N.trace for each]
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    pub judging: Judging,
    /// How to print the verdict
    #[arg(long, short, default_value = "text")]
    pub output: Style,
    /// Write web pages for the class into this folder, or beside this .html file
    #[arg(long, value_name = "OUT", conflicts_with = "command")]
    pub report: Option<PathBuf>,
    /// How many programs may run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<std::num::NonZeroUsize>,
    /// For a command: read the log from this file, not from stdout, as in
    /// output/result-{policy}-{frames}-{name}
    #[arg(long, value_name = "FILE", conflicts_with = "dirs")]
    pub log_file: Option<OsString>,
    /// For a command: how many rows its driver holds [default: as the edition's]
    #[arg(long, value_name = "N", conflicts_with = "dirs", value_parser = clap::value_parser!(u32).range(1000..))]
    pub rows: Option<u32>,
    /// Grade only this one of the folders, counting from 0, for the process that grades the class
    #[arg(long, hide = true)]
    pub member: Option<usize>,
    /// A solution that is already built, and its arguments, in which {policy}, {trace} and {frames}
    /// are filled in
    #[arg(last = true)]
    pub command: Vec<OsString>,
}

fn course_policy(text: &str) -> Result<Kind, String> {
    let is_graded = |kind: &Kind| DRIVER_POLICIES.contains(kind) || format::POLICIES.contains(kind);
    let policy = args::policy(text).ok().filter(is_graded);
    policy.ok_or("it must be 1 (fifo) or 2 (third-chance), or for memsim lru, clock or rand".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds| (0.001..=3600.0).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("it must be a number from 0.001 to 3600".into())
}

impl Args {
    pub fn cores(&self) -> usize {
        let cores = self.jobs.or(std::thread::available_parallelism().ok());
        cores.map_or(1, usize::from)
    }

    /// In a class, the other cores have other folders to grade.
    pub fn lanes(&self) -> usize {
        if self.member.is_some() {
            1
        } else {
            self.cores()
        }
    }
}
