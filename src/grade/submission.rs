//! Grading a student's folder: building it, working out how to run it, and the checks beside paging.

use super::exam::Exam;
use super::expected::tidy_lines;
use super::results::{Results, Setback};
use super::traces::Case;
use super::{MAX_LINES, Run, test_programs};
use crate::course::folder::{Folder, file_name};
use crate::course::log::Log;
use crate::course::samples::Sample;
use crate::course::{DRIVER_PAGES, Driver, Setup, Year};
use crate::runner::{Template, Workshop, is_program, make};
use crate::trace::{Lines, Trace};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const TIME_FUNCTIONS: &str = "alarm clock clock_gettime clock_nanosleep ftime getitimer gettimeofday nanosleep setitimer \
                              sleep time timer_create timer_settime timerfd_create times timespec_get ualarm usleep";

pub struct Submission<'a> {
    pub folder: &'a Folder,
    pub starter: Option<&'a Folder>,
    pub year: &'static Year,
}

impl Submission<'_> {
    pub fn grade(&self, exam: &Exam) -> Result<Results> {
        let workshop = Workshop::new()?;
        let mut notes = Results::default();
        let sampled = self.folder.samples_or(self.starter);
        let mut results = if self.year.edition.has_log() {
            if sampled.is_none() {
                let packed = self
                    .folder
                    .packed_samples()
                    .unwrap_or("--course can supply them".into());
                notes.note(format!(
                    "No samples were run, as the folder has none ready: {packed}"
                ));
            }
            self.build_and_examine(
                &workshop,
                exam,
                sampled.map_or(&[], |folder| &folder.samples),
                &mut notes,
            )?
        } else {
            let tests = sampled.ok_or_else(|| self.folder.no_samples())?;
            test_programs::grade(&workshop, &self.lay_out(&workshop)?, tests, exam.limit)?
        };
        self.compare_with_starter(&mut notes);
        results.notes.splice(..0, notes.notes);
        Ok(results)
    }

    /// The course's files that the folder lacks and the starter has: each one's name, and where it is.
    fn supplied(&self) -> Vec<(PathBuf, PathBuf)> {
        let Some(starter) = self.starter else {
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
        make::copy_sources(&self.folder.root, &copy)?;
        self.supplied()
            .iter()
            .try_for_each(|(name, path)| make::copy_file(path, &copy.join(name)))
            .map(|()| copy)
    }

    fn compare_with_starter(&self, notes: &mut Results) {
        let Some(starter) = self.starter else { return };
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

    fn build_and_examine(
        &self,
        workshop: &Workshop,
        exam: &Exam,
        samples: &[Sample],
        notes: &mut Results,
    ) -> Result<Results> {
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
            let setback = Setback {
                kind: "build",
                summary: summary.into(),
                details: built.first_errors(),
            };
            return Ok(Results {
                setbacks: vec![setback],
                ..Results::default()
            });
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
        exam.hold(&template, self.cases(samples, exam, notes)?, false)
    }

    /// The copy had no programs, so any that is there now is new.
    fn program(&self, copy: &Path) -> Result<Option<PathBuf>> {
        let runnable = |path: &PathBuf| {
            is_program(path) && path.extension().is_none_or(|end| end != "o" && end != "so")
        };
        let programs = make::files_below(copy)?.into_iter().filter(runnable);
        Ok(programs.min_by_key(|path| {
            (
                !path.ends_with(self.year.program),
                path.components().count(),
            )
        }))
    }

    /// The samples are judged by the rules, as a folder's expected files may have been edited.
    fn cases(&self, samples: &[Sample], exam: &Exam, notes: &mut Results) -> Result<Vec<Case>> {
        let (mut cases, mut unfit, mut disputed) = (Vec::new(), Vec::new(), Vec::new());
        for sample in samples
            .iter()
            .filter(|sample| sample.input.is_file() && sample.expected.is_file())
        {
            let Some(settings) = sample.settings else {
                continue;
            };
            let policy = self.year.edition.policy(settings.policy.into());
            let Some(policy) = policy.filter(|policy| exam.plan.policies().contains(policy)) else {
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
            cases.push(Case {
                setup,
                entries: trace.entries.iter().collect(),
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
fn note_time_functions(workshop: &Workshop, program: &Path, notes: &mut Results) -> Result<()> {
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
