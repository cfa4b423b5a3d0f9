//! The arguments of `pagelab grade`, and the options that follow from them.

use crate::cli::args;
use crate::cli::check::Judging;
use crate::cli::confining::Confining;
use crate::courses::cse473::Edition;
use crate::courses::folders;
use crate::engine::Kind;
use crate::grade::options::Save;
use crate::grade::points::Points;
use crate::grade::{GradeOptions, Remarks};
use crate::report::format::OutputFormat;
use crate::report::{gradescope, output};
use crate::runner::Limits;
use crate::runner::confine::{Confinement, Level};
use crate::runner::timeouts::RUN_SECONDS;
use anyhow::Result;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pagelab grade path/to/folder
  pagelab grade submissions.zip --course starter --points samples=6,exam=3,signals=1 -o csv
  pagelab grade class/* --course starter --report pages
  pagelab grade -- ./out {policy} {trace}

A folder is confined against accidents; a hostile program still calls for a container or a spare
account. A command after -- is not confined.")]
pub struct Args {
    /// Folders or archives with a solution, each built in a copy. Several are a class, and so is a
    /// download from Canvas or Moodle
    #[arg(
        value_name = "DIR",
        required_unless_present = "command",
        conflicts_with = "command"
    )]
    pub(super) dirs: Vec<PathBuf>,
    /// The course's own folder: its driver and samples are used, and changes are reported
    #[arg(long, value_name = "STARTER", conflicts_with = "command")]
    pub(super) course: Option<PathBuf>,
    /// Give a mark, with these weights for its parts, as in samples=6,exam=3,signals=1
    #[arg(long, value_name = "WEIGHTS")]
    points: Option<Points>,
    /// The course's year [default: recognised from the folder, or 2020 for a command]
    #[arg(long, value_parser = args::edition)]
    edition: Option<Edition>,
    #[arg(long, short, value_parser = course_policy)]
    #[arg(help = format!("Test only this policy: {}", folders::policy_words()))]
    policy: Option<Kind>,
    /// Add long random traces, which take more time
    #[arg(long)]
    thorough: bool,
    /// Another seed gives other random traces
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The processor time for a short run; a long one gets this again for every 20,000 accesses
    #[arg(long, value_name = "SECONDS", default_value = RUN_SECONDS, value_parser = seconds)]
    timeout: Duration,
    /// The memory for each build and each run, in MiB, or with M or G after it
    #[arg(long, value_name = "MIB", default_value_t = Limits::MEMORY_MIB, value_parser = mebibytes)]
    memory: u64,
    /// Where to save the gravest failing trace [default for a command: a new
    /// pagelab-failure-N.trace for each]
    #[arg(long, value_name = "FILE")]
    pub(super) save: Option<PathBuf>,
    #[command(flatten)]
    judging: Judging,
    #[command(flatten)]
    confining: Confining,
    /// How to print the verdict
    #[arg(long, short, default_value = "text")]
    pub(super) output: OutputFormat,
    /// Write web pages for the class into this folder, or beside this .html file
    #[arg(long, value_name = "OUT", conflicts_with = "command")]
    pub(super) report: Option<PathBuf>,
    /// How many programs may run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<std::num::NonZeroUsize>,
    /// For a command: read the log from this file, not from stdout, as in
    /// output/result-{policy}-{frames}-{name}
    #[arg(long, value_name = "FILE", conflicts_with = "dirs")]
    pub(super) log_file: Option<OsString>,
    /// For a command: how many rows its driver holds [default: as the edition's]
    #[arg(long, value_name = "N", conflicts_with = "dirs", value_parser = clap::value_parser!(u32).range(1000..))]
    pub(super) rows: Option<u32>,
    /// Grade only the member of this name, for the process that grades the class
    #[arg(long, hide = true)]
    pub(super) member: Option<PathBuf>,
    /// That member's entries in a download
    #[arg(long, hide = true)]
    pub(super) entry: Vec<PathBuf>,
    /// That member's share of the cores
    #[arg(long, hide = true)]
    lanes: Option<usize>,
    /// A solution that is already built, and its arguments, in which {policy}, {trace} and {frames}
    /// are filled in
    #[arg(last = true)]
    pub(super) command: Vec<OsString>,
}

fn course_policy(text: &str) -> Result<Kind, String> {
    let policy = args::policy(text)
        .ok()
        .filter(|&kind| folders::is_graded(kind));
    policy.ok_or_else(|| format!("it must be {}", folders::policy_words()))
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

fn mebibytes(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match &*unit.to_lowercase() {
        "" | "m" | "mb" | "mib" => Some(1),
        "g" | "gb" | "gib" => Some(1024),
        _ => None,
    };
    let size = || digits.trim_end().parse::<u64>().ok()?.checked_mul(scale?);
    // With less, a compiler would be stopped, and every build would fail.
    let size = size().filter(|size| (128..=1 << 20).contains(size));
    size.ok_or("it must be a whole number of MiB from 128 to 1048576, such as 512 or 2G".into())
}

impl Args {
    pub(super) fn cores(&self) -> usize {
        let cores = self.jobs.or(std::thread::available_parallelism().ok());
        cores.map_or(1, usize::from)
    }

    pub(super) fn points(&self) -> Option<Points> {
        let needs_some = self.output == OutputFormat::Gradescope;
        self.points
            .or(gradescope::POINTS.parse().ok().filter(|_| needs_some))
    }

    /// `None` for a command, or if it is turned off.
    pub(super) fn confinement(&self) -> Result<Option<Confinement>> {
        if self.dirs.is_empty() {
            return Ok(None);
        }
        let private = self.dirs.iter().chain(&self.course).chain(&self.report);
        let confinement = self.confining.choose(private.cloned().collect())?;
        if self.member.is_none()
            && confinement
                .as_ref()
                .is_some_and(|it| it.level == Level::None)
        {
            output::warn(
                "nothing is confined, as neither namespaces nor Landlock work here: each solution \
                 and its Makefile run with your rights",
            );
        }
        Ok(confinement)
    }

    pub(super) fn options(&self) -> Result<GradeOptions> {
        Ok(GradeOptions {
            confinement: self.confinement()?,
            year: self.edition.map(|edition| edition.year().name),
            policy: self.policy,
            thorough: self.thorough,
            seed: self.seed,
            timeout: self.timeout,
            memory: self.memory << 20,
            lanes: self.lanes.unwrap_or(self.cores()),
            remarks: Remarks::default(),
            allow: self.judging.allow.clone(),
            strict: self.judging.strict,
            points: self.points(),
            save: match &self.save {
                Some(path) => Save::Gravest(path.clone()),
                None if self.dirs.is_empty() => Save::All,
                // We may be working inside the folder.
                None => Save::Nothing,
            },
            is_member: self.member.is_some(),
            wants_views: self.report.is_some(),
        })
    }
}
