//! How a CSE 473 folder is graded, or a program that is already built.

use super::build::loose::pagers_in;
use super::build::{Prepared, Sources, TestProgram, by_hand};
use super::counters::Counters;
use super::exam::{Coverage, Plan};
use super::folder::{Folder, is_folder_of_samples};
use super::judge::calls;
use super::judge::test_programs;
use super::log::Log;
use super::mistakes;
use super::setup::policy_number;
use super::years::{DRIVER_POLICIES, Driver, Edition};
use crate::courses::listing::Grading;
use crate::grade::diagnose::protections;
use crate::grade::{
    Building, Candidate, Case, Course, Finding, GradeOptions, Judge, JudgedRun, Mistake,
    PolicyDiagnosis, Program, Remarks, Results, Run, Submission, Verdict, lab,
};
use crate::report::explain::Explain;
use crate::runner::{BuildDir, Template};
use crate::sim::Setup;
use anyhow::{Result, ensure};
use std::marker::PhantomData;
use std::path::Path;

pub const GRADING: Grading = Grading {
    policies: &DRIVER_POLICIES,
    policy_words: "1 or 2",
    main_files: &[],
    // An error comes again, and is reported, when the sources are arranged.
    is_loose: |folder| !pagers_in(folder).is_ok_and(|pagers| pagers.is_empty()),
    is_starter: |root| Folder::at(root.into()).is_ok_and(|folder| folder.edition.is_some()),
    has_samples: |root| Folder::at(root.into()).is_ok_and(|folder| folder.has_samples()),
    holds_samples: is_folder_of_samples,
    grade: grade_folder,
};

/// Its policies have their columns in every CSV.
pub const POLICY_LABELS: &[&str] = &["1", "2"];

fn grade_folder(submission: Submission, options: &GradeOptions) -> Result<Verdict> {
    let sources = Sources::new(submission, options.year.and_then(Edition::named))?;
    let year = sources.year;
    let work = Work::Folder(Box::new(sources));
    let (edition, rows) = (year.edition, year.rows);
    match year.driver {
        Driver::TestPrograms { per_page: true } => {
            grade::<Counters<true>>(work, edition, rows, options)
        }
        Driver::TestPrograms { per_page: false } => {
            grade::<Counters<false>>(work, edition, rows, options)
        }
        Driver::Printing | Driver::Filing => grade::<Log>(work, edition, rows, options),
    }
}

/// `rows` is how many its driver holds, if that is not the year's number.
pub fn grade_command(
    command: Template,
    rows: Option<usize>,
    options: &GradeOptions,
) -> Result<Verdict> {
    let edition = options
        .year
        .and_then(Edition::named)
        .unwrap_or(Edition::Y2020);
    ensure!(
        edition.has_log(),
        "--edition: the editions up to 2016 have no log; grade the folder instead"
    );
    ensure!(
        command.takes("{trace}"),
        "the command needs {{trace}}, as in: pagelab grade -- ./out {{policy}} {{trace}}"
    );
    ensure!(
        options.policy.is_some() || command.takes("{policy}"),
        "the command needs {{policy}}, unless --policy says which one it runs"
    );

    grade::<Log>(
        Work::Command(command),
        edition,
        rows.unwrap_or(edition.year().rows),
        options,
    )
}

fn grade<O: Explain>(
    work: Work,
    edition: Edition,
    rows: usize,
    options: &GradeOptions,
) -> Result<Verdict> {
    GRADING.ensure_policy("CSE 473", options.policy)?;
    let course = Cse473::<O> {
        work,
        edition,
        rows,
        takes_frames: false,
        tests: Vec::new(),
        coverage: Coverage::default(),
        output: PhantomData,
    };
    lab::grade(course, options)
}

enum Work {
    Folder(Box<Sources>),
    Command(Template),
}

/// `O` is the year's kind of output.
struct Cse473<O> {
    work: Work,
    edition: Edition,
    /// How many rows the driver holds.
    rows: usize,
    // The build sets these two, and the exam the next.
    takes_frames: bool,
    tests: Vec<TestProgram>,
    coverage: Coverage,
    output: PhantomData<O>,
}

impl<O: Judge> Course for Cse473<O> {
    type Output = O;

    const NEEDLESS_SIGNAL: Option<&str> = Some(mistakes::NEEDLESS_SIGNAL);

    fn title(&self) -> Option<String> {
        match &self.work {
            Work::Folder(it) => Some(format!("{} as edition {}", it.place(), it.year.name)),
            Work::Command(_) => None,
        }
    }

    fn build(&mut self, build_dir: &BuildDir, remarks: &mut Remarks) -> Building<Program> {
        let (driver, samples, by_hand, usage) = match &self.work {
            Work::Command(command) => (
                command.clone(),
                Vec::new(),
                by_hand::as_typed(command),
                Some(usage(command)),
            ),
            Work::Folder(sources) => match sources.prepare(build_dir, remarks)? {
                Ok(Prepared {
                    driver,
                    samples,
                    tests,
                    by_hand,
                }) => {
                    self.tests = tests;
                    (driver, samples, by_hand, None)
                }
                Err(problem) => return Ok(Err(problem)),
            },
        };
        self.takes_frames = driver.takes("{frames}");
        // Only a log that is named for its trace shows that two runs can go on at once.
        let log_file = driver.log_file.as_ref();
        let is_named = log_file.is_some_and(|file| file.to_string_lossy().contains("{name}"));
        let launch = move |setup: &Setup, trace: &Path| {
            driver.command(
                &policy_number(setup.policy).to_string(),
                setup.frames,
                trace,
            )
        };
        Ok(Ok(Program {
            runs_alone: !is_named,
            most_faults: Some(self.rows),
            frees_protected_region: self.edition.year().frees_protected_region,
            usage,
            ..Program::new(launch, samples, by_hand)
        }))
    }

    fn exam(&mut self, options: &GradeOptions) -> Result<Vec<Case>> {
        let plan = Plan {
            edition: self.edition,
            policy: options.policy.map(policy_number),
            seed: options.seed,
            vary_frames: self.takes_frames,
            rows: self.rows,
            thorough: options.thorough,
        };
        let cases;
        (cases, self.coverage) = plan.cases()?;
        Ok(cases)
    }

    fn name(
        finding: &Finding<O>,
        diagnosis: &PolicyDiagnosis<O>,
        candidates: &[Candidate<O>],
    ) -> Option<&'static Mistake> {
        calls::shown_by_calls(finding, diagnosis, candidates)
    }

    fn check_further(
        &self,
        runs: &[JudgedRun<O>],
        build_dir: &BuildDir,
        options: &GradeOptions,
        results: &mut Results<O>,
    ) -> Result<()> {
        match (&self.tests[..], options.policy) {
            ([], _) => {}
            (tests, None) => test_programs::run(build_dir, tests, options.timeout, results)?,
            (_, Some(_)) => results
                .remarks
                .note("The test programs were not run, as --policy cannot choose among them."),
        }
        let is_left_protected =
            |run: &Run<O>| run.failure.is_none() && protections::ends_protected(run);
        if self.edition.year().calls_finish && runs.iter().any(|it| is_left_protected(&it.run)) {
            results.remarks.object(
                "mm_finish leaves pages of the region protected. It must make them all readable \
                 and writable again, as the driver then frees the region.",
            );
        } else if results.crashes_in_teardown {
            results.remarks.note(
                "Run by hand, it can crash at the very end, when the course's code frees the \
                 region while that is still protected. That is the course's error, and is not \
                 held against the solution.",
            );
        }
        Ok(())
    }

    fn covered(&self, results: &Results<O>) -> String {
        self.coverage.text(self.edition, results)
    }
}

/// For a command that never gives a log.
fn usage(command: &Template) -> String {
    let place = match command.log_file {
        Some(_) => "--log-file",
        None => "where it leaves its log",
    };
    format!(
        "Check its arguments and {place}. The course's drivers are run like this:\n  \
         2019, 2020: pagelab grade --edition YEAR -- ./out {{policy}} {{trace}}\n  \
         2022, 2025: pagelab grade --edition YEAR \
         --log-file 'output/result-{{policy}}-{{frames}}-{{name}}' -- \
         PROGRAM {{policy}} {{frames}} {{trace}}\n\
         Or give the folder, as in 'pagelab grade .', and all that is worked out."
    )
}
