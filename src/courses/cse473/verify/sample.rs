//! Running one sample through the course's own driver and our library.
//!
//! A sample that differs only in encoding, line ends or spacing passes, with a note. An input with
//! no expected log is skipped.

use crate::courses::cse473::build::link::Linker;
use crate::courses::cse473::expected::{closest, diff, tidy_lines};
use crate::courses::cse473::samples::{Sample, Settings};
use crate::courses::cse473::{Driver, Edition};
use crate::grade::observe::LastWords;
use crate::runner::files::file_name;
use crate::runner::timeouts::OWN_LIBRARY;
use crate::runner::{BuildDir, Ending, Limits, Ran};
use crate::trace::{Lines, Trace};
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub enum Outcome {
    /// With what was overlooked, if anything.
    Pass(Option<&'static str>),
    /// Why, and perhaps a diff.
    Fail(String, String),
    Skip(String),
}

pub struct Verifier<'a> {
    build_dir: &'a BuildDir,
    linker: Linker<'a>,
    edition: Edition,
    root: &'a Path,
    /// The course's own driver, or nothing if ours stands in.
    sources: Vec<PathBuf>,
    driver: Option<PathBuf>,
    /// Each program that has been linked, with its name if it is one test of several.
    pub programs: Vec<(Option<String>, PathBuf)>,
}

impl<'a> Verifier<'a> {
    /// The driver and its headers are taken from `root`.
    pub fn new(
        build_dir: &'a BuildDir,
        edition: Edition,
        root: &'a Path,
        library: PathBuf,
    ) -> Result<Self> {
        let mut sources: Vec<_> = edition
            .year()
            .driver_sources
            .iter()
            .map(|name| root.join(name))
            .collect();
        if !sources.iter().all(|source| source.is_file()) {
            sources.clear();
        }
        let linker = Linker::new(build_dir, edition, library)?;
        Ok(Self {
            build_dir,
            linker,
            edition,
            root,
            sources,
            driver: None,
            programs: Vec::new(),
        })
    }

    pub fn uses_own_driver(&self) -> bool {
        !self.sources.is_empty()
    }

    pub fn check(&mut self, sample: &Sample) -> Result<Outcome> {
        if !sample.expected.is_file() {
            return Ok(Outcome::Skip(format!(
                "there is no {}",
                file_name(&sample.expected)
            )));
        }
        if !sample.input.is_file() {
            return Ok(Outcome::Fail("the trace is missing".into(), String::new()));
        }
        let Some(settings) = sample.settings else {
            let name = file_name(&sample.input.with_extension(""));
            let sources = std::slice::from_ref(&sample.input);
            let program =
                self.linker
                    .link(&format!("test-{}", self.programs.len()), sources, self.root)?;
            self.programs.push((Some(name), program.clone()));
            return self.compare(
                sample,
                &self
                    .build_dir
                    .run(&mut Command::new(program), Limits::of(OWN_LIBRARY))?,
            );
        };
        let raw = fs::read(&sample.input).with_context(|| sample.input.display().to_string())?;
        let outcome = self.drive(sample, settings, &raw)?;
        // The course's driver misreads a byte-order mark, tabs and blank lines, which an editor
        // may have added.
        if let Outcome::Fail(..) = outcome
            && let Ok(trace) = Lines::open(&sample.input).and_then(Trace::for_driver)
            && let Outcome::Pass(_) = self.drive(sample, settings, trace.text().as_bytes())?
        {
            return Ok(Outcome::Pass(Some(
                "on a tidied copy of the trace, which the driver misreads as it is saved",
            )));
        }
        Ok(outcome)
    }

    fn drive(&mut self, sample: &Sample, settings: Settings, trace: &[u8]) -> Result<Outcome> {
        let program = match &self.driver {
            Some(program) => program,
            None => {
                let sources = if self.uses_own_driver() {
                    self.sources.clone()
                } else {
                    self.linker.our_driver.clone()
                };
                let program = self.linker.link("driver", &sources, self.root)?;
                self.programs.push((None, program.clone()));
                self.driver.insert(program)
            }
        };
        let limits = Limits::for_accesses(OWN_LIBRARY, memchr::memchr_iter(b'\n', trace).count());
        self.build_dir.write("trace", trace)?;
        let (frames, pages) = (settings.frames.to_string(), settings.pages.to_string());
        let mut command = Command::new(program);
        command.arg(settings.policy.to_string());
        match self.edition.year().driver {
            _ if self.sources.is_empty() => command.args(["../trace", &frames, &pages]),
            Driver::Filing => command.args([&frames, "../trace"]),
            _ => command.arg("../trace"),
        };
        self.compare(sample, &self.build_dir.run(&mut command, limits)?)
    }

    fn compare(&self, sample: &Sample, ran: &Ran) -> Result<Outcome> {
        let trouble = match ran.ending.status() {
            None if ran.ending == Ending::OutOfMemory => {
                Some("the driver ran out of memory".into())
            }
            None => Some("the driver did not finish in time".into()),
            Some(status) => (!status.success()).then(|| format!("the driver ended with {status}")),
        };
        if let Some(trouble) = trouble {
            return Ok(Outcome::Fail(
                trouble,
                LastWords::new(&[], ran.stderr.end(), None, self.build_dir)
                    .stderr
                    .iter()
                    .map(|line| format!("  {line}\n"))
                    .collect(),
            ));
        }
        let expected = tidy_lines(&sample.expected)?;
        let (path, mut found) =
            closest(&expected, &ran.outputs).context("cannot read the driver's output")?;
        // Our driver prints all four counters, and the tests before 2016 only the first two.
        let two_counters = matches!(self.edition.year().driver, Driver::TestPrograms { .. })
            && sample.settings.is_some()
            && !expected.iter().any(|line| line.contains(','));
        for line in found.iter_mut().filter(|_| two_counters) {
            line.truncate(line.rfind('\t').unwrap_or(line.len()));
        }
        if found != expected {
            let name = sample
                .expected
                .strip_prefix(self.root)
                .unwrap_or(&sample.expected)
                .display()
                .to_string();
            return Ok(Outcome::Fail(
                "the logs differ".into(),
                diff([&name, "pagelab"], [&expected, &found]),
            ));
        }
        let exact = two_counters || fs::read(path)? == fs::read(&sample.expected)?;
        Ok(Outcome::Pass((!exact).then_some(
            "apart from the expected file's line ends or spacing",
        )))
    }
}
