//! `pagelab grade`, for one solution.

use super::check::{Judging, print_json, print_text};
use super::class::{self, Report, Style};
use super::{args, output};
use crate::course::log::Log;
use crate::course::{DRIVER_POLICIES, Edition, Setup, memsim};
use crate::engine::Kind;
use crate::grade::exam::{self, Case, Coverage, Plan};
use crate::grade::examine::Exam;
use crate::grade::observe::counters::Counters;
use crate::grade::observe::memsim::MemsimOutput;
use crate::grade::observe::solution::Solution;
use crate::grade::remark::Remarks;
use crate::grade::results::{Problem, Results};
use crate::grade::submission::{
    self, BuildFailure, Language, MemsimProgram, MemsimSubmission, Opened, Prepared, SampleTrace,
    Submission, TestPrograms,
};
use crate::grade::test_programs;
use crate::report::finding::Explain;
use crate::report::graded::Graded;
use crate::report::results;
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
    dirs: Vec<PathBuf>,
    /// The course's own folder: it supplies a missing driver or samples, and changes are reported
    #[arg(long, value_name = "STARTER", conflicts_with = "command")]
    course: Option<PathBuf>,
    /// The course's year [default: recognised from the folder, or 2020 for a command]
    #[arg(long, value_parser = args::edition)]
    edition: Option<Edition>,
    /// Test only this policy: 1 or 2, or for memsim lru, clock or rand
    #[arg(long, short, value_parser = course_policy)]
    policy: Option<Kind>,
    /// Add a million random accesses for each policy
    #[arg(long)]
    thorough: bool,
    /// Another seed gives other random traces
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The processor time for a short run; a long one gets this again for every 20,000 accesses
    #[arg(long, value_name = "SECONDS", default_value = "3", value_parser = seconds)]
    timeout: Duration,
    /// Where to save the gravest failing trace [default for a command: a new pagelab-failure-N.trace for each]
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    judging: Judging,
    /// How to print the verdict
    #[arg(long, short, default_value = "text")]
    output: Style,
    /// Write web pages for the class into this folder, or beside this .html file
    #[arg(long, value_name = "OUT", conflicts_with = "command")]
    report: Option<PathBuf>,
    /// How many programs may run at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<std::num::NonZeroUsize>,
    /// For a command: read the log from this file, not from stdout, as in output/result-{policy}-{frames}-{name}
    #[arg(long, value_name = "FILE", conflicts_with = "dirs")]
    log_file: Option<OsString>,
    /// For a command: how many rows its driver holds [default: as the edition's]
    #[arg(long, value_name = "N", conflicts_with = "dirs", value_parser = clap::value_parser!(u32).range(1000..))]
    rows: Option<u32>,
    /// Grade only this one of the folders, counting from 0, for the process that grades the class
    #[arg(long, hide = true)]
    member: Option<usize>,
    /// A solution that is already built, and its arguments, in which {policy}, {trace} and {frames} are filled in
    #[arg(last = true)]
    command: Vec<OsString>,
}

fn course_policy(text: &str) -> Result<Kind, String> {
    let is_graded = |kind: &Kind| DRIVER_POLICIES.contains(kind) || memsim::POLICIES.contains(kind);
    let policy = args::policy(text).ok().filter(is_graded);
    policy.ok_or("it must be 1 (fifo) or 2 (third-chance), or for memsim lru, clock or rand".into())
}

/// The samples of these policies, as the first cases of an exam.
fn sample_cases(samples: Vec<SampleTrace>, policies: &[Kind]) -> Vec<Case> {
    let wanted = samples
        .into_iter()
        .filter(|it| policies.contains(&it.setup.policy));
    let case = |sample: SampleTrace| Case {
        is_sample: true,
        ..Case::new(sample.setup, sample.trace.entries.iter().collect())
    };
    wanted.map(case).collect()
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
    fn cores(&self) -> usize {
        let cores = self.jobs.or(std::thread::available_parallelism().ok());
        cores.map_or(1, usize::from)
    }

    /// In a class, the other cores have other folders to grade.
    fn lanes(&self) -> usize {
        if self.member.is_some() {
            1
        } else {
            self.cores()
        }
    }

    fn examine_memsim(
        &self,
        program: MemsimProgram,
        language: Language,
    ) -> Result<Results<MemsimOutput>> {
        let policies = self
            .policy
            .map_or(memsim::POLICIES.into(), |policy| vec![policy]);
        ensure!(
            memsim::POLICIES.contains(&policies[0]),
            "--policy: for memsim it must be lru, clock or rand"
        );
        let mut cases = sample_cases(program.samples, &policies);
        cases.extend(exam::memsim::cases(&policies, self.seed, self.thorough));
        let exam = Exam {
            cases,
            coverage: Coverage::default(),
            driver_rows: usize::MAX,
            allow: &self.judging.allow,
            is_typed: false,
        };
        let mut solution = Solution::new(&program.template, self.timeout, self.lanes())?;
        solution.is_probed = language == Language::C;
        solution.policy_word = match program.says_esc {
            true => |setup| setup.policy.name().replace("clock", "esc"),
            false => |setup| setup.policy.name().into(),
        };
        exam.run(&solution)
    }

    /// Takes a program through the samples and CSE 473's exam.
    fn examine<O: Explain>(
        &self,
        template: &Template,
        edition: Edition,
        samples: Vec<SampleTrace>,
    ) -> Result<Results<O>> {
        ensure!(
            self.policy
                .is_none_or(|policy| DRIVER_POLICIES.contains(&policy)),
            "--policy: for CSE 473 it must be 1 or 2"
        );
        let plan = Plan {
            edition,
            policy: self.policy.map(Setup::number_of),
            seed: self.seed,
            vary_frames: template.takes("{frames}"),
            rows: self.rows.map_or(edition.year().rows, |rows| rows as usize),
            thorough: self.thorough,
        };
        let (own_cases, coverage) = plan.cases()?;
        let mut cases = sample_cases(samples, &plan.policies());
        cases.extend(own_cases);
        let exam = Exam {
            cases,
            coverage,
            driver_rows: plan.rows,
            allow: &self.judging.allow,
            is_typed: self.dirs.is_empty(),
        };
        // Only a log that is named for its trace shows that two runs can go on at once.
        let log_file = template.log_file.as_ref();
        let is_named = log_file.is_some_and(|file| file.to_string_lossy().contains("{name}"));
        let at_once = if is_named { self.lanes() } else { 1 };
        exam.run(&Solution::new(template, self.timeout, at_once)?)
    }

    /// Saves the traces and the pages that were asked for, and gives the verdict.
    fn conclude<O: Explain>(&self, mut results: Results<O>, remarks: Remarks) -> Result<Graded> {
        results.remarks.0.splice(..0, remarks.0);
        self.save_traces(&mut results);
        let mut graded = results::graded(&results)?;
        graded.passed = self.judging.passes(results.right(), results.tidy());
        let (Some(member), Some(pages), Some(failure)) =
            (self.member, &self.report, &mut graded.failure)
        else {
            return Ok(graded);
        };
        for (index, record) in failure.findings.iter_mut().enumerate() {
            // A trace or a dial that is too large for the page has only its explanation.
            if let Ok(page) = O::view(&results.findings.list[index]) {
                Report::at(pages).save_view(member, index, &page)?;
                record.has_view = true;
            }
        }
        Ok(graded)
    }

    /// A folder's traces are saved only on request, as we may be working inside it.
    fn save_traces<O>(&self, results: &mut Results<O>) {
        let wanted = match self.save {
            Some(_) => 1,
            None if self.dirs.is_empty() => usize::MAX,
            None => 0,
        };
        for finding in results.findings.list.iter_mut().take(wanted) {
            let trace = &mut finding.run.trace;
            match save(self.save.as_deref(), trace.text()) {
                Ok(path) => trace.name = path.display().to_string(),
                // The verdict stands, and shows the trace, even where nothing can be written.
                Err(error) => return output::warn(format_args!("{error:#}")),
            }
            finding.saved = true;
        }
    }
}

pub fn run(args: &Args) -> Result<bool> {
    let is_placeholder = |word: &PathBuf| word.to_string_lossy().contains("{trace}");
    ensure!(
        !args.dirs.iter().any(is_placeholder),
        "a command comes after --, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    let is_class = args.dirs.len() > 1 || args.report.is_some() || args.output == Style::Csv;
    let graded = match args.dirs.get(args.member.unwrap_or(0)) {
        None => grade_command(args)?,
        Some(_) if is_class && args.member.is_none() => return grade_class(args),
        Some(dir) => Graded {
            folder: Some(dir.to_string_lossy().into()),
            ..grade_folder(args, dir)?
        },
    };
    if args.output == Style::Json || args.member.is_some() {
        print_json(&graded)?;
    } else {
        print_text(&graded.explanation, graded.right, graded.passed)?;
    }
    Ok(graded.passed)
}

fn grade_class(args: &Args) -> Result<bool> {
    ensure!(
        args.save.is_none(),
        "--save is for one solution; --report shows a class's traces"
    );
    if let Some(course) = &args.course {
        submission::starter(course)?;
    }
    let report = args.report.as_deref().map(Report::at);
    class::run(&args.dirs, args.cores(), args.output, report)
}

fn grade_folder(args: &Args, dir: &Path) -> Result<Graded> {
    let announce = |place: String, what: String| {
        if args.member.is_none() {
            output::complain(format_args!(
                "pagelab: grading {place} as {what}. This is no sandbox."
            ));
        }
    };
    match submission::open(dir, args.course.as_deref(), args.edition)? {
        Opened::Cse473(submission) => {
            announce(
                submission.place(),
                format!("edition {}", submission.year.name),
            );
            grade_cse473(args, &submission)
        }
        Opened::Memsim(submission) => {
            announce(
                submission.place(),
                format!("memsim in {}", submission.language.name()),
            );
            grade_memsim(args, &submission)
        }
    }
}

fn does_not_build(failure: BuildFailure) -> Results<Log> {
    let problem = Problem {
        kind: "build",
        summary: failure.summary,
        details: failure.details,
    };
    Results {
        problems: vec![problem],
        ..Results::default()
    }
}

fn grade_memsim(args: &Args, submission: &MemsimSubmission) -> Result<Graded> {
    if args.edition.is_some() && args.member.is_none() {
        output::warn("--edition is for CSE 473, and does not apply to memsim");
    }
    let workshop = Workshop::new()?;
    let mut remarks = Remarks::default();
    match submission.prepare(&workshop, &mut remarks)? {
        Ok(program) => args.conclude(args.examine_memsim(program, submission.language)?, remarks),
        Err(failure) => args.conclude(does_not_build(failure), remarks),
    }
}

fn grade_cse473(args: &Args, submission: &Submission) -> Result<Graded> {
    let year = submission.year;
    let workshop = Workshop::new()?;
    let mut remarks = Remarks::default();
    match submission.prepare(&workshop, &mut remarks)? {
        Prepared::Driver { template, samples } => args.conclude(
            args.examine::<Log>(&template, year.edition, samples)?,
            remarks,
        ),
        Prepared::TestPrograms(TestPrograms { tests, driver }) => {
            let mut results = args.examine::<Counters>(&driver, year.edition, Vec::new())?;
            test_programs::run(&workshop, &tests, args.timeout, &mut results)?;
            args.conclude(results, remarks)
        }
        Prepared::DoesNotBuild(failure) => args.conclude(does_not_build(failure), remarks),
    }
}

fn grade_command(args: &Args) -> Result<Graded> {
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
    let results = args.examine::<Log>(&template, edition, Vec::new())?;
    args.conclude(results, Remarks::default())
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
