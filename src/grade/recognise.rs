//! Telling which course's output a file is.

use super::MAX_OUTPUT_LINES;
use super::observe::Output;
use crate::courses::cse473::log::{Log, LogRemark, Untidiness};
use crate::courses::memsim::output::MemsimOutput;
use crate::courses::vmsim::judge::VmsimOutput;
use crate::trace::{Format, Lines, Reader};
use anyhow::{Result, bail, ensure};

pub enum Recognised {
    /// A log of CSE 473, or a file with no text.
    Log(Log),
    /// These come with the remarks on their file's encoding and line ends.
    Memsim(MemsimOutput, Vec<LogRemark>),
    Vmsim(VmsimOutput, Vec<LogRemark>),
}

/// An empty file counts as a log only where the trace is not another course's.
pub fn ensure_log_fits(log: &Log, trace: &Reader) -> Result<()> {
    let is_other_course = matches!(trace.format(), Some(Format::Memsim | Format::Vmsim));
    ensure!(
        log.exists() || !is_other_course,
        "{}: it is empty, so it was not judged",
        log.name
    );
    Ok(())
}

pub fn ensure_memsim_fits(output: &MemsimOutput, trace: &Reader) -> Result<()> {
    ensure!(
        trace.format().is_none_or(|format| format == Format::Memsim),
        "{} is memsim's output, but {} is not a trace of 'ADDRESS R|W' lines",
        output.name,
        trace.lines().name()
    );
    Ok(())
}

/// An output that is of no known course is an error, and so is never called wrong.
pub fn recognise(lines: Lines) -> Result<Recognised> {
    // A long log is not kept as text: the copy ends with the first line that is part of a log.
    let mut text = Vec::new();
    let mut log = Log::read_copying(lines, MAX_OUTPUT_LINES, &mut text)?;
    if log.exists() || text.trim_ascii().is_empty() {
        return Ok(Recognised::Log(log));
    }
    let name = &log.name;
    let of_whole_file = [
        Untidiness::Encoding,
        Untidiness::LineEnds,
        Untidiness::LastNewline,
    ];
    log.remarks
        .retain(|remark| of_whole_file.contains(&remark.kind));

    let vmsim = VmsimOutput::parse(Lines::of_bytes(name, text.clone())?)?;
    if vmsim.exists() {
        return Ok(Recognised::Vmsim(vmsim, log.remarks));
    }
    let memsim = MemsimOutput::parse(Lines::of_bytes(name, text)?)?;
    match memsim.missing_total() {
        None => Ok(Recognised::Memsim(memsim, log.remarks)),
        Some(label) if memsim.exists() => bail!(
            "{name}: this looks like memsim's output, but it has no line '{label}: N', so it was \
             not judged"
        ),
        Some(_) => bail!(
            "{name}: this is not a log of CSE 473, nor the output of memsim or vmsim, so it was \
             not judged"
        ),
    }
}
