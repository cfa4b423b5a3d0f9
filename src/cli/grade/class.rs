//! `pagelab grade`, for several folders.
//!
//! Each folder is graded by a process of its own, so that none can spoil another. That process is
//! this same command with `--member`, and prints its verdict as JSON.

use crate::cli::check::{print_json, print_text};
use crate::report::verdict::Verdict;
use crate::report::{class, output};
use crate::runner::timeouts::PATROL;
use crate::runner::{catch_interrupts, interrupted, tether};
use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Style {
    Text,
    Json,
    Csv,
}

/// Grades the folders, `jobs` at a time. Returns whether all passed.
pub fn run(dirs: &[PathBuf], jobs: usize, style: Style, report: Option<Report>) -> Result<bool> {
    catch_interrupts()?;
    if let Some(report) = &report {
        std::fs::create_dir_all(&report.folder)
            .with_context(|| format!("--report: cannot make {}", report.folder.display()))?;
    }
    output::complain(
        "pagelab: this is no sandbox: each solution and its Makefile run with your rights.",
    );
    let named = |(dir, verdict): (&PathBuf, Option<Verdict>)| Verdict {
        folder: Some(dir.to_string_lossy().into()),
        ..verdict.unwrap_or_else(|| Verdict::not_graded("interrupted"))
    };
    let verdicts = grade_members(dirs.len(), jobs)?;
    let class: Vec<Verdict> = dirs.iter().zip(verdicts).map(named).collect();

    let print = |bytes: &[u8]| output::print(|out| Ok(out.write_all(bytes)?));
    let printed = match (style, &class[..]) {
        (Style::Text, [only]) => print_text(&only.explanation, only.right, only.passed),
        (Style::Text, _) => print(class::text(&class).as_bytes()),
        (Style::Json, [only]) => print_json(only),
        (Style::Json, _) => print_json(&class),
        (Style::Csv, _) => print(&class::csv(&class)?),
    };
    // The pages are written even if the terminal has gone.
    report.map_or(Ok(()), |report| report.write(&class))?;
    printed?;
    let graded = class.iter().filter(|member| member.has_verdict()).count();
    ensure!(
        !interrupted(),
        "interrupted, with {graded} of {} graded",
        class.len()
    );
    ensure!(graded > 0, "no folder could be graded");
    Ok(class.iter().all(|member| member.passed))
}

/// A verdict for each member, unless we were interrupted before it came.
fn grade_members(count: usize, jobs: usize) -> Result<Vec<Option<Verdict>>> {
    let progress = ProgressBar::new(count as u64);
    progress.tick();
    let mut verdicts: Vec<Option<Verdict>> = Vec::new();
    let mut running: Vec<Member> = Vec::new();
    // Those that are still running after an interrupt are told to stop as we exit.
    while !interrupted() && (verdicts.len() < count || !running.is_empty()) {
        while verdicts.len() < count && running.len() < jobs {
            match Member::start(verdicts.len()) {
                Ok(member) => {
                    running.push(member);
                    verdicts.push(None);
                }
                // There may be room for another process once one has ended.
                Err(_) if !running.is_empty() => break,
                Err(error) => verdicts.push(Some(Verdict::not_graded(&format!("{error:#}")))),
            }
        }
        std::thread::sleep(PATROL);
        for mut member in std::mem::take(&mut running) {
            let Some(status) = member.process.try_wait()? else {
                running.push(member);
                continue;
            };
            let verdict = member.verdict(status);
            let verdict = verdict.unwrap_or_else(|why| Verdict::not_graded(&format!("{why:#}")));
            verdicts[member.index] = Some(verdict);
            progress.inc(1);
        }
    }
    progress.finish_and_clear();
    verdicts.resize_with(count, || None);
    Ok(verdicts)
}

/// The process that grades one folder.
struct Member {
    index: usize,
    process: Child,
    stdout: File,
    stderr: File,
}

impl Member {
    fn start(index: usize) -> Result<Self> {
        let scratch_file = || tempfile::tempfile().context("cannot make a temporary file");
        let (stdout, stderr) = (scratch_file()?, scratch_file()?);
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["grade", &format!("--member={index}")]);
        command.args(std::env::args_os().skip(2));
        command.stdin(Stdio::null());
        command
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?);
        let process = tether(&mut command).spawn();
        Ok(Self {
            index,
            process: process.context("cannot start a process to grade it; see 'ulimit -u'")?,
            stdout,
            stderr,
        })
    }

    fn verdict(&mut self, status: ExitStatus) -> Result<Verdict> {
        if let Ok(graded) = serde_json::from_slice(&contents(&mut self.stdout)?) {
            return Ok(graded);
        }
        let stderr = contents(&mut self.stderr)?;
        match String::from_utf8_lossy(&stderr).trim() {
            "" => bail!("its grader ended with {status}"),
            complaint => bail!("{}", complaint.trim_start_matches("pagelab: ")),
        }
    }
}

fn contents(file: &mut File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Where `--report` puts its pages.
pub struct Report {
    index: PathBuf,
    /// Where the other pages go, and the way there from the index.
    folder: PathBuf,
    prefix: String,
}

impl Report {
    pub fn at(out: &Path) -> Self {
        let is_page = out
            .extension()
            .is_some_and(|it| it == "html" || it == "htm");
        let Some(stem) = out.file_stem().filter(|_| is_page) else {
            return Self {
                index: out.join("index.html"),
                folder: out.into(),
                prefix: String::new(),
            };
        };
        let name = format!("{}-pages", stem.display());
        Self {
            index: out.into(),
            folder: out.with_file_name(&name),
            prefix: name + "/",
        }
    }

    /// Saves the page that steps through one finding of one member. Both count from 0.
    pub fn save_view(&self, member: usize, finding: usize, page: &str) -> Result<()> {
        output::save(
            &self.folder.join(class::page_name(member, Some(finding))),
            page,
        )
    }

    fn write(&self, class: &[Verdict]) -> Result<()> {
        let (index, pages) = class::pages(class, &self.prefix)?;
        for (member, page) in pages.iter().enumerate() {
            output::save(&self.folder.join(class::page_name(member, None)), page)?;
        }
        output::save(&self.index, index)?;
        output::complain(format_args!(
            "pagelab: the report is {}",
            self.index.display()
        ));
        Ok(())
    }
}
