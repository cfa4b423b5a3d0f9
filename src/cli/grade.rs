//! `pagelab grade`, for one solution.

use super::check::Judging;
use super::{args, class, output};
use crate::course::{DRIVER_POLICIES, Driver, Edition};
use crate::engine::Kind;
use crate::grade::exam::{Case, Plan};
use crate::grade::examine::Exam;
use crate::grade::remark::Remarks;
use crate::grade::results::{Results, Setback};
use crate::grade::submission::{BuildFailure, Prepared, Submission};
use crate::grade::test_programs;
use crate::report::{self, html};
use crate::runner::{Template, Workshop};
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pagelab grade path/to/folder\n  pagelab grade class/* --course starter --report \
                        report\n  pagelab grade -- ./out {policy} {trace}\n\nThis is no sandbox: each solution and its \
                        Makefile run with your rights."
)]
pub struct Args {
    /// Folders with a solution, each built in a copy. Several are a class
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
    /// Test only this policy, 1 or 2
    #[arg(long, short, value_parser = course_policy)]
    pub policy: Option<Kind>,
    /// Add a million random accesses for each policy
    #[arg(long)]
    pub thorough: bool,
    /// Another seed gives other random traces
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The time for a short run; a long one gets this again for every 20,000 accesses
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = seconds)]
    pub timeout: Duration,
    /// Where to save the gravest failing trace [default for a command: a new pagelab-failure-N.trace for each]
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
    jobs: Option<std::num::NonZeroUsize>,
    /// For a command: read the log from this file, not from stdout, as in output/result-{policy}-{frames}-{name}
    #[arg(long, value_name = "FILE", conflicts_with = "dirs")]
    log_file: Option<OsString>,
    /// For a command: how many rows its driver holds [default: as the edition's]
    #[arg(long, value_name = "N", conflicts_with = "dirs", value_parser = clap::value_parser!(u32).range(1000..))]
    rows: Option<u32>,
    /// This is folder N of a class
    #[arg(long, hide = true)]
    member: Option<usize>,
    /// A solution that is already built, and its arguments, in which {policy}, {trace} and {frames} are filled in
    #[arg(last = true)]
    command: Vec<OsString>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Style {
    Text,
    Json,
    Csv,
}

fn course_policy(text: &str) -> Result<Kind, String> {
    args::policy(text)
        .ok()
        .filter(|kind| DRIVER_POLICIES.contains(kind))
        .ok_or("it must be 1 (fifo) or 2 (third-chance)".into())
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
    fn exam(&self, edition: Edition, vary_frames: bool) -> Exam<'_> {
        let rows = self.rows.map_or(edition.year().rows, |rows| rows as usize);
        let plan = Plan {
            edition,
            policy: self.policy,
            seed: self.seed,
            vary_frames,
            rows,
            thorough: self.thorough,
        };
        Exam {
            plan,
            limit: self.timeout,
            allow: &self.judging.allow,
            cores: if self.member.is_some() {
                1
            } else {
                self.cores()
            },
        }
    }

    pub fn cores(&self) -> usize {
        self.jobs
            .or(std::thread::available_parallelism().ok())
            .map_or(1, usize::from)
    }
}

pub fn run(args: &Args) -> Result<bool> {
    ensure!(
        !args
            .dirs
            .iter()
            .any(|word| word.to_string_lossy().contains("{trace}")),
        "a command comes after --, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    let as_class = args.dirs.len() > 1 || args.report.is_some() || args.output == Style::Csv;
    let (mut results, folder) = match &args.dirs[..] {
        [] => (of_command(args)?, None),
        _ if as_class && args.member.is_none() => return class::run(args),
        [dir, ..] => (of_folder(args, dir)?, Some(dir)),
    };
    save_traces(args, &mut results);
    let mut json = report::results::json(&results);
    if let (Some(member), Some(pages)) = (args.member, &args.report) {
        for (index, finding) in results.findings.iter().enumerate() {
            let (run, notes) = (
                &finding.verdict.run,
                finding.mistake.map(report::verdict::mistake),
            );
            // A trace or a dial that is too large for the page has only its explanation.
            if let Ok(page) = html::page(
                &run.setup,
                &run.trace,
                Some((&finding.verdict, notes.into_iter().collect())),
            ) {
                output::save(
                    &pages.join(report::class::page_name(member, Some(index + 1))),
                    page,
                )?;
                json["failure"]["findings"][index]["has_view"] = true.into();
            }
        }
    }
    if let Some(folder) = folder {
        json["folder"] = folder.to_string_lossy().into();
    }
    args.judging.announce(
        results.right(),
        results.tidy(),
        report::results::text(&results),
        json,
        args.output == Style::Json,
    )
}

fn of_folder(args: &Args, dir: &Path) -> Result<Results> {
    let submission = Submission::open(dir, args.course.as_deref(), args.edition)?;
    let year = submission.year;
    if args.member.is_none() {
        let (place, name) = (submission.place(), year.name);
        output::complain(format_args!(
            "pagelab: grading {place} as edition {name}. This is no sandbox."
        ));
    }
    let exam = args.exam(year.edition, year.driver == Driver::Filing);
    let (workshop, mut remarks) = (Workshop::new()?, Remarks::default());
    let mut results = match submission.prepare(&workshop, &mut remarks)? {
        Prepared::Driver { template, samples } => {
            let wanted = samples
                .into_iter()
                .filter(|sample| exam.plan.policies().contains(&sample.setup.policy));
            let cases = wanted.map(|sample| Case {
                setup: sample.setup,
                entries: sample.trace.entries.iter().collect(),
            });
            exam.hold(&template, cases.collect(), false)?
        }
        Prepared::TestPrograms(programs) => test_programs::grade(&workshop, &programs, exam.limit)?,
        Prepared::DoesNotBuild(BuildFailure { summary, details }) => Results {
            setbacks: vec![Setback {
                kind: "build",
                summary,
                details,
            }],
            ..Results::default()
        },
    };
    results.notes.0.splice(..0, remarks.0);
    Ok(results)
}

fn of_command(args: &Args) -> Result<Results> {
    let template = Template {
        words: args.command.clone(),
        log_file: args.log_file.clone(),
        folder: None,
    };
    let edition = args.edition.unwrap_or(Edition::Y2020);
    ensure!(
        edition.has_log(),
        "--edition: the editions up to 2016 have no log; grade the folder instead"
    );
    ensure!(
        args.output != Style::Csv,
        "--output csv has a row for each folder, and is not for a command"
    );
    ensure!(
        template.takes("{trace}"),
        "the command needs {{trace}}, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    ensure!(
        args.policy.is_some() || template.takes("{policy}"),
        "the command needs {{policy}}, unless --policy says which one it runs"
    );
    args.exam(edition, template.takes("{frames}"))
        .hold(&template, Vec::new(), true)
}

/// A folder's traces are saved only on request, as we may be working inside it.
fn save_traces(args: &Args, results: &mut Results) {
    let wanted = match args.save {
        Some(_) => 1,
        None if args.dirs.is_empty() => usize::MAX,
        None => 0,
    };
    for finding in results.findings.iter_mut().take(wanted) {
        let trace = &mut finding.verdict.run.trace;
        match save(args.save.as_deref(), trace.text()) {
            Ok(path) => (trace.name, finding.saved) = (path.display().to_string(), true),
            // The verdict stands, and shows the trace, even where nothing can be written.
            Err(error) => return output::warn(format_args!("{error:#}")),
        }
    }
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
            result => {
                return result
                    .with_context(|| format!("cannot write {path}"))
                    .map(|()| path.into());
            }
        }
    }
}
