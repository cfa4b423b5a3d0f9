//! The first stage: from a student's folder to a program that can be run, and remarks.

mod recipe;
mod test_programs;

use super::expected::tidy_lines;
use super::remark::Remarks;
use super::{MAX_LINES, Run};
use crate::course::folder::{Folder, file_name};
use crate::course::log::Log;
use crate::course::samples::Sample;
use crate::course::{DRIVER_PAGES, Driver, Edition, Setup, Year};
use crate::runner::copy::{copy_file, copy_sources};
use crate::runner::{Built, Template, Workshop, is_program, make};
use crate::trace::{Lines, Trace};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const TIME_FUNCTIONS: &str = "alarm clock clock_gettime clock_nanosleep ftime getitimer gettimeofday nanosleep setitimer \
                              sleep time timer_create timer_settime timerfd_create times timespec_get ualarm usleep";

pub struct Submission {
    folder: Folder,
    starter: Option<Folder>,
    pub year: &'static Year,
}

/// One of the course's samples, as its driver can run it.
pub struct SampleTrace {
    pub setup: Setup,
    pub trace: Trace,
}

/// What building a submission gave.
pub enum Prepared {
    /// The course's driver, linked with the solution.
    Driver {
        template: Template,
        samples: Vec<SampleTrace>,
    },
    /// For the years up to 2016.
    TestPrograms(TestPrograms),
    DoesNotBuild(BuildFailure),
}

/// The solution, linked with each of the course's tests.
pub struct TestPrograms {
    /// There may be none.
    pub tests: Vec<TestProgram>,
    /// Our driver, linked with the solution. It prints the year's counters on a line, after
    /// `mm_init` and after each access.
    #[allow(dead_code)]
    pub driver: Template,
}

pub struct TestProgram {
    /// The name of its source.
    pub name: String,
    pub program: PathBuf,
    pub expected: PathBuf,
}

impl Prepared {
    fn failure(summary: &str, built: &Built) -> Self {
        Self::DoesNotBuild(BuildFailure {
            summary: summary.into(),
            details: built.first_errors(),
        })
    }
}

pub struct BuildFailure {
    pub summary: String,
    /// What the compiler said.
    pub details: Vec<String>,
}

/// The course's own folder, as `--course` names it.
pub fn starter(path: &Path) -> Result<Folder> {
    let starter = Folder::find(path).context("--course")?;
    let root = starter.root.display();
    ensure!(
        starter.edition.is_some(),
        "--course: '{root}' is no CSE 473 folder"
    );
    Ok(starter)
}

impl Submission {
    /// Finds the solution at or below `path`, and its year unless that is given.
    pub fn open(path: &Path, course: Option<&Path>, edition: Option<Edition>) -> Result<Self> {
        let folder = Folder::find(path)?;
        let starter = course.map(starter).transpose()?;
        let official = starter.as_ref().and_then(|starter| starter.edition);
        let Some(edition) = edition.or(official).or(folder.edition) else {
            let hint = "found no CSE 473 solution there or below it; if there is one, give its \
                        year with --course or --edition";
            let why = folder.packed_samples().unwrap_or(hint.into());
            anyhow::bail!("'{}': {why}", path.display());
        };
        Ok(Self {
            folder,
            starter,
            year: edition.year(),
        })
    }

    /// Where the solution was found, for people to read.
    pub fn place(&self) -> String {
        self.folder.root.display().to_string()
    }

    /// Builds it in the workshop.
    pub fn prepare(&self, workshop: &Workshop, notes: &mut Remarks) -> Result<Prepared> {
        let sampled = self.folder.samples_or(self.starter.as_ref());
        let prepared = if self.year.edition.has_log() {
            if sampled.is_none() {
                let packed = self
                    .folder
                    .packed_samples()
                    .unwrap_or("--course can supply them".into());
                notes.note(format!(
                    "No samples were run, as the folder has none ready: {packed}"
                ));
            }
            self.build(
                workshop,
                sampled.map_or(&[], |folder| &folder.samples),
                notes,
            )?
        } else {
            let prepared =
                test_programs::build(workshop, self.year, &self.lay_out(workshop)?, sampled)?;
            if matches!(&prepared, Prepared::TestPrograms(programs) if programs.tests.is_empty()) {
                notes.note(
                    "No test programs were run, as the folder has none: --course can supply them.",
                );
            }
            prepared
        };
        self.compare_with_starter(notes);
        Ok(prepared)
    }

    /// The course's files that the folder lacks and the starter has: each one's name, and where it is.
    fn supplied(&self) -> Vec<(PathBuf, PathBuf)> {
        let Some(starter) = &self.starter else {
            return Vec::new();
        };
        let names = self
            .year
            .driver_sources
            .iter()
            .chain(self.year.handed_out)
            .map(PathBuf::from);
        let makefile =
            make::makefile(&starter.root).filter(|_| make::makefile(&self.folder.root).is_none());
        let names = names.chain(makefile.map(|path| file_name(&path).into()));
        let lacking = names.filter(|name| !self.folder.root.join(name).is_file());
        lacking
            .map(|name| (name.clone(), starter.root.join(name)))
            .filter(|(_, path)| path.is_file())
            .collect()
    }

    fn lay_out(&self, workshop: &Workshop) -> Result<PathBuf> {
        let copy = workshop.fresh("solution")?;
        copy_sources(&self.folder.root, &copy, &|name| name.starts_with("output"))?;
        self.supplied()
            .iter()
            .try_for_each(|(name, path)| copy_file(path, &copy.join(name)))
            .map(|()| copy)
    }

    fn compare_with_starter(&self, notes: &mut Remarks) {
        let Some(starter) = &self.starter else { return };
        for (name, _) in self.supplied() {
            notes.note(format!(
                "The folder has no {}, so the course's was used.",
                name.display()
            ));
        }
        let sources = self
            .year
            .driver_sources
            .iter()
            .map(|name| (self.folder.root.join(name), starter.root.join(name)));
        let makefiles = make::makefile(&self.folder.root).zip(make::makefile(&starter.root));
        for (own, official) in sources.chain(makefiles.filter(|_| self.year.edition.has_log())) {
            if let (Ok(own_lines), Ok(official_lines)) = (tidy_lines(&own), tidy_lines(&official))
                && own_lines != official_lines
            {
                let name = own
                    .strip_prefix(&self.folder.root)
                    .unwrap_or(&own)
                    .display();
                notes.object(format!(
                    "{name} is changed: it differs from the course's. The folder's own was used."
                ));
            }
        }
    }

    fn build(
        &self,
        workshop: &Workshop,
        samples: &[Sample],
        notes: &mut Remarks,
    ) -> Result<Prepared> {
        let (root, copy) = (self.folder.root.display(), self.lay_out(workshop)?);
        let advice = "name the course's starter folder with --course, which supplies it";
        ensure!(
            make::makefile(&copy).is_some(),
            "'{root}' has no Makefile; {advice}"
        );
        let (built, concessions) = make::make(workshop, || self.lay_out(workshop))?;
        let program = self.program(&copy)?;
        let missing = self
            .year
            .driver_sources
            .iter()
            .find(|name| !copy.join(name).is_file());
        if let (Some(name), None) = (missing, &program) {
            anyhow::bail!("'{root}' has no {name}, the course's driver; {advice}");
        }
        // A Makefile may go on to run its own tests, and fail on those.
        let Some(program) =
            program.filter(|path| built.succeeded() || path.ends_with(self.year.program))
        else {
            let summary = if built.succeeded() {
                "make ends well, but builds no program."
            } else {
                "It does not build."
            };
            return Ok(Prepared::DoesNotBuild(BuildFailure {
                summary: summary.into(),
                details: built.first_errors(),
            }));
        };
        concessions
            .into_iter()
            .for_each(|remark| notes.note(remark));
        if !built.succeeded() {
            notes.object(format!(
                "make builds the program, and then fails: {}",
                built.first_errors().join(" ")
            ));
        }
        let optimises = |word: &str| word.starts_with("-O") && word != "-O0";
        if built.output.lines().any(|line| {
            line.contains(self.year.driver_sources[0]) && line.split(' ').any(optimises)
        }) {
            notes.note(
                "The Makefile optimises the driver, and above -O0 the compiler deletes the course driver's reads.",
            );
        }
        if self.year.forbids_time {
            note_time_functions(workshop, &program, notes)?;
        }

        let files = self.year.driver == Driver::Filing;
        let arguments: &[&str] = if files {
            &["{policy}", "{frames}", "{trace}"]
        } else {
            &["{policy}", "{trace}"]
        };
        let template = Template {
            words: [program.into_os_string()]
                .into_iter()
                .chain(arguments.iter().map(Into::into))
                .collect(),
            log_file: files.then(|| "output/result-{policy}-{frames}-{name}".into()),
            folder: Some(copy.clone()),
        };
        std::fs::create_dir_all(copy.join("output"))
            .context("cannot make a folder for the logs")?;
        Ok(Prepared::Driver {
            template,
            samples: self.traces(samples, notes)?,
        })
    }

    /// The copy had no programs, so any that is there now is new.
    fn program(&self, copy: &Path) -> Result<Option<PathBuf>> {
        let runnable = |path: &PathBuf| {
            is_program(path) && path.extension().is_none_or(|end| end != "o" && end != "so")
        };
        let programs = walkdir::WalkDir::new(copy)
            .sort_by_file_name()
            .into_iter()
            .flatten()
            .map(|entry| entry.into_path())
            .filter(runnable);
        Ok(programs.min_by_key(|path| {
            (
                !path.ends_with(self.year.program),
                path.components().count(),
            )
        }))
    }

    /// The samples are judged by the rules, as a folder's expected files may have been edited.
    fn traces(&self, samples: &[Sample], notes: &mut Remarks) -> Result<Vec<SampleTrace>> {
        let (mut cases, mut unfit, mut disputed) = (Vec::new(), Vec::new(), Vec::new());
        for sample in samples
            .iter()
            .filter(|sample| sample.input.is_file() && sample.expected.is_file())
        {
            let Some(settings) = sample.settings else {
                continue;
            };
            let policy = self.year.edition.policy(settings.policy.into());
            let Some(policy) = policy else {
                continue;
            };
            let setup = Setup {
                frames: settings.frames,
                ..Setup::course(policy, self.year.edition)
            };
            let fits = |trace: &Trace| {
                settings.frames > 0
                    && trace.highest_page() < DRIVER_PAGES
                    && setup
                        .count_rows(trace)
                        .is_ok_and(|rows| rows <= self.year.rows)
            };
            let Some(trace) = Lines::open(&sample.input)
                .and_then(Trace::for_driver)
                .ok()
                .filter(fits)
            else {
                unfit.push(file_name(&sample.input));
                continue;
            };
            cases.push(SampleTrace {
                setup,
                trace: trace.clone(),
            });
            let expected = Lines::open(&sample.expected)
                .and_then(|lines| Log::read(lines, MAX_LINES))
                .unwrap_or_default();
            if !Run::new(setup, trace, expected)
                .against_rules()?
                .slips
                .is_empty()
            {
                disputed.push(sample.label());
            }
        }
        unfit.dedup();
        if !unfit.is_empty() {
            notes.note(format!(
                "Samples that are no trace for the course's driver were left out: {}.",
                unfit.join(", ")
            ));
        }
        if let Some(first) = disputed.first() {
            let count = disputed.len();
            notes.note(format!("Expected logs that the rules do not give were not relied on: {count}, first {first}."));
        }
        Ok(cases)
    }
}

/// Goes by what the program takes from libc, so a comment or the student's own `clock` does not count.
fn note_time_functions(workshop: &Workshop, program: &Path, notes: &mut Remarks) -> Result<()> {
    let listed = workshop
        .build(Command::new("nm").args(["-D", "-u"]).arg(program))
        .ok()
        .filter(|nm| nm.succeeded());
    let Some(symbols) = listed
        .map(|nm| nm.output)
        .filter(|symbols| symbols.contains(" U "))
    else {
        notes.note("The use of time functions could not be checked: the program is static, or there is no nm.");
        return Ok(());
    };
    let names = symbols
        .lines()
        .filter_map(|line| line.split_whitespace().last()?.split('@').next());
    let used: Vec<_> = names
        .filter(|name| {
            TIME_FUNCTIONS
                .split_whitespace()
                .any(|known| known == *name)
        })
        .collect();
    if !used.is_empty() {
        notes.object(format!(
            "It uses time functions, which the handout forbids: {}.",
            used.join(", ")
        ));
    }
    Ok(())
}
