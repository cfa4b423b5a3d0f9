//! Starting a solution on one trace, and collecting what it leaves behind.

use super::ending::filled;
use super::last_words::end_of;
use super::run::{LastWords, SourceLine};
use super::source::raised_at;
use crate::grade::submission::Program;
use crate::runner::timeouts::Patience;
use crate::runner::{
    BuildDir, Ending, Growth, Limits, Probe, Record, Recording, Tail, Vacated, new_file,
};
use crate::sim::Setup;
use crate::trace::Trace;
use anyhow::{Context, Result};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

pub struct Launcher<'a> {
    program: &'a Program,
    pub build_dir: &'a BuildDir,
    probe: Probe,
    pub growth: Growth<'a>,
}

/// A run that has ended, and has not been read yet.
pub struct Remains {
    pub ending: Ending,
    pub limits: Limits,
    pub elapsed: Duration,
    pub record: Option<Record>,
    /// The first has its stderr, and a second its stdout if that is not the log.
    pub tails: Vec<Tail>,
    pub log_file: Option<Vacated>,
    stdout: PathBuf,
}

impl Remains {
    pub fn log_path(&self) -> &Path {
        self.log_file
            .as_ref()
            .map_or(&self.stdout, |file| &file.path)
    }

    pub fn raised_at(&self, build_dir: &BuildDir) -> Option<SourceLine> {
        let stderr = build_dir.as_text(&String::from_utf8_lossy(self.tails[0].end()));
        let has_failed = matches!(self.ending, Ending::Exited(status) if !status.success());
        has_failed.then(|| raised_at(&stderr, &build_dir.path(BuildDir::COPY)))?
    }

    pub fn last_words(&self, build_dir: &BuildDir) -> LastWords {
        let piped = self.tails.get(1).map(|tail| tail.end().into());
        let stdout = piped.unwrap_or_else(|| end_of(&self.stdout));
        LastWords::new(
            &stdout,
            self.tails[0].end(),
            self.record.as_ref(),
            build_dir,
        )
    }
}

impl<'a> Launcher<'a> {
    pub fn new(program: &'a Program, build_dir: &'a BuildDir) -> Result<Self> {
        Ok(Self {
            program,
            build_dir,
            probe: Probe::new(build_dir)?,
            growth: Growth::new(build_dir),
        })
    }

    /// No other run may be going on in this lane, which has files of its own. Without `patience`,
    /// the probe is left out.
    pub fn launch(
        &self,
        lane: usize,
        setup: &Setup,
        trace: &Trace,
        usual: Limits,
        patience: Option<Patience>,
    ) -> Result<Remains> {
        let numbered = |name: &str| match lane {
            0 => name.into(),
            _ => format!("{name}{}", lane + 1),
        };
        // A log may be named after the trace. That name is short, as drivers have small buffers.
        let trace_path = self.build_dir.path(numbered("trace"));
        let [stdout, record] =
            ["stdout", "record"].map(|name| self.build_dir.ours(&numbered(name)));
        let written =
            new_file(&trace_path).and_then(|mut it| it.write_all(trace.text().as_bytes()));
        written.with_context(|| format!("cannot write {}", trace_path.display()))?;

        let (mut command, log_file) = (self.program.launch)(setup, &trace_path)?;
        let first_byte = trace
            .entries
            .iter()
            .next()
            .map_or(0, |it| it.byte(setup.page_size));
        let probe = (self.program.is_native && patience.is_some()).then_some(&self.probe);
        let recording = probe
            .map(|it| it.attach(&mut command, &record, trace.len(), first_byte, setup.pages))
            .transpose()?;
        let mut tails = vec![Tail::new()?];
        command.stderr(tails[0].writer()?);
        if log_file.is_some() {
            tails.push(Tail::new()?);
            command.stdout(tails[1].writer()?);
        } else {
            command.stdout(new_file(&stdout)?);
        }

        let mut limits = self.build_dir.limits(usual);
        limits.output += self.growth.largest;
        let mut watch = recording
            .as_ref()
            .zip(patience)
            .map(|(it, patience)| it.spin_watch(patience));
        let spins = |program| watch.as_mut().is_some_and(|spins| spins(program));
        let (supervisor, start) = (&self.build_dir.supervisor, Instant::now());
        Ok(Remains {
            ending: supervisor.watch(&mut command, limits, &mut tails, spins)?,
            limits,
            elapsed: start.elapsed(),
            record: recording.as_ref().and_then(Recording::read),
            tails,
            log_file,
            stdout,
        })
    }

    /// The ending of a run that met the limit on a file's size, if it did.
    pub fn flood(&self, remains: &Remains) -> Option<(Ending, String)> {
        let (log, limit) = (remains.log_path(), remains.limits.output);
        let file = match &remains.record {
            _ if log.metadata().is_ok_and(|it| it.len() >= limit) => log.into(),
            _ if remains.ending.is_success() => return None,
            Some(record) => record.full_file.clone()?,
            // Python and Java have no probe, and end with an error of their own.
            None => self.growth.full_file(limit)?,
        };
        let name = match file == remains.stdout {
            true => "its standard output".into(),
            false => self.build_dir.as_text(&file.to_string_lossy()),
        };
        Some(filled(&name, remains.limits))
    }
}
