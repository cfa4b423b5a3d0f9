//! Telling which course's output a file is, and having that course judge it.

use super::COURSES;
use super::cse473::log::{Log, Untidiness};
use super::cse473::words::log::remark;
use super::listing::{OutputText, Question};
use crate::grade::MAX_OUTPUT_LINES;
use crate::report::check::CheckRecord;
use crate::trace::Lines;
use anyhow::{Result, bail};

pub enum Recognised {
    /// A log of CSE 473, or a file with no text.
    Log(Log),
    Other(OutputText),
}

/// A log can be long, so it is read as it comes. Any other output is kept as text.
pub fn recognise(lines: Lines) -> Result<Recognised> {
    let mut text = Vec::new();
    let log = Log::read_copying(lines, MAX_OUTPUT_LINES, &mut text)?;
    if log.exists() || text.trim_ascii().is_empty() {
        return Ok(Recognised::Log(log));
    }
    let of_whole_file = [
        Untidiness::Encoding,
        Untidiness::LineEnds,
        Untidiness::LastNewline,
    ];
    let remarks = log
        .remarks
        .iter()
        .filter(|it| of_whole_file.contains(&it.kind));
    Ok(Recognised::Other(OutputText {
        remarks: remarks.map(remark).collect(),
        name: log.name,
        text,
    }))
}

/// An output that is of no known course is an error, and so is never called wrong.
pub fn check_other(output: &OutputText, question: &Question) -> Result<CheckRecord> {
    let (mut asked, mut refusal) = (Vec::new(), None);
    for course in COURSES {
        // One course's debug output can look like a scrap of another's, so a refusal waits.
        match course.check.map(|check| check(output, question)) {
            Some(Ok(Some(record))) => return Ok(record),
            Some(Ok(None)) => asked.push(course.name),
            Some(Err(error)) => refusal = Some(error),
            None => {}
        }
    }
    refusal.map_or(Ok(()), Err)?;
    bail!(
        "{}: this is not a log of CSE 473, nor the output of {}, so it was not judged",
        output.name,
        asked.join(" or ")
    )
}
