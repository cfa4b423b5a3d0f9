//! Grading several folders, each in a process of its own, so that none can spoil another.
//!
//! After Ctrl-C, the rows and pages of those already graded are still written.

use super::submission::download::Member;
use super::verdict::Verdict;
use crate::runner::timeouts::PATROL;
use crate::runner::{catch_interrupts, interrupted, tether};
use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use std::fs::File;
use std::io::{Read, Seek};
use std::process::{Child, Command, ExitStatus, Stdio};

/// Gives the command that grades the folder with this index, and prints what [`hand_over`] makes.
type Grader<'a> = &'a dyn Fn(usize) -> Result<Command>;

/// Grades the folders, `jobs` at a time. After an interrupt, the rest have no verdict.
pub fn grade(members: &[Member], jobs: usize, grader: Grader) -> Result<Vec<Verdict>> {
    catch_interrupts()?;
    let verdicts = grade_members(members.len(), jobs, grader)?.into_iter();
    let verdicts = verdicts.map(|it| it.unwrap_or_else(|| Verdict::not_graded("interrupted")));
    Ok(members
        .iter()
        .zip(verdicts)
        .map(|(member, it)| member.label(it))
        .collect())
}

/// A member's verdict, as the process that grades the class reads it.
pub fn hand_over(verdict: &Verdict) -> Result<String> {
    Ok(serde_json::to_string(&(verdict, &verdict.feedback))?)
}

/// Fails if we were interrupted, or if no member has a verdict.
pub fn ensure_graded(members: &[Verdict]) -> Result<()> {
    let graded = members.iter().filter(|it| it.has_verdict()).count();
    ensure!(
        !interrupted(),
        "interrupted, with {graded} of {} graded",
        members.len()
    );
    ensure!(graded > 0, "no folder could be graded");
    Ok(())
}

/// A verdict for each member, unless we were interrupted before it came.
fn grade_members(count: usize, jobs: usize, grader: Grader) -> Result<Vec<Option<Verdict>>> {
    let progress = ProgressBar::new(count as u64);
    progress.tick();
    let mut verdicts: Vec<Option<Verdict>> = Vec::new();
    let mut running: Vec<Running> = Vec::new();
    // Those that are still running after an interrupt are told to stop as we exit.
    while !interrupted() && (verdicts.len() < count || !running.is_empty()) {
        while verdicts.len() < count && running.len() < jobs {
            match Running::start(verdicts.len(), grader) {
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
struct Running {
    index: usize,
    process: Child,
    stdout: File,
    stderr: File,
}

impl Running {
    fn start(index: usize, grader: Grader) -> Result<Self> {
        let scratch_file = || tempfile::tempfile().context("cannot make a temporary file");
        let (stdout, stderr) = (scratch_file()?, scratch_file()?);
        let mut command = grader(index)?;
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
        if let Ok((verdict, feedback)) = serde_json::from_slice(&contents(&mut self.stdout)?) {
            return Ok(Verdict {
                feedback,
                ..verdict
            });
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
