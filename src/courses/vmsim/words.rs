//! What `check` says of vmsim's output.

use super::Edition;
use super::judge::{LineKind, OutputLine, VmsimOutput, WrongLine, judge};
use crate::courses::listing::{OutputText, Question};
use crate::grade::check::Diagnosis;
use crate::grade::verdict::DepartureRecord;
use crate::report::check::{CheckRecord, indented};
use crate::report::narrate::{self, count};
use anyhow::Result;

/// The rule behind the first word that differs.
fn rule(wrong: &WrongLine, edition: Edition) -> String {
    const FRAMES: &str = "A page goes into the lowest free frame, or else into its victim's.";
    let (Some(expected), Some(found)) = (&wrong.expected, &wrong.found) else {
        return "vmsim prints its tables after each access, and its counters at the end. An \
                address outside the process ends the run, with no counters."
            .into();
    };
    let mut words = expected.words.iter().zip(&found.words);
    let word = words.position(|(ours, theirs)| ours != theirs);
    let [absent, clean, dirty] = edition.statuses().map(str::trim);
    match (expected.kind, word) {
        _ if expected.kind != found.kind => {
            "Each access prints a line for itself, one for each page and one for each frame.".into()
        }
        (LineKind::Access, Some(1)) => "Time starts at 0, and goes up by 1 at each access.".into(),
        (LineKind::Access, _) => {
            format!("pA is the frame times 4096, plus the offset of vA in its page. {FRAMES}")
        }
        (LineKind::Page, Some(1)) => format!(
            "A page is '{absent}' unless it is loaded, then '{clean}' until it is written, and \
             then '{dirty}' until it is evicted."
        ),
        (LineKind::Page, Some(2)) => {
            "The second column is the time of the page's last access, or -1 if it is not loaded."
                .into()
        }
        (LineKind::Page | LineKind::Frame, _) => {
            format!("{FRAMES} Where there is no page or frame, it is -1.")
        }
        (LineKind::Counters, _) => "Each page fault is a load. A load that evicts a page is a \
                                replacement, and a save too if that page is dirty."
            .into(),
        (LineKind::Heading, _) => "The page table comes first, and then the frames.".into(),
    }
}

pub fn check(file: &OutputText, question: &Question) -> Result<Option<CheckRecord>> {
    let output = &VmsimOutput::parse(file.lines()?)?;
    if !output.exists() {
        return Ok(None);
    }
    let (trace, setup) = ((question.trace)()?, &(question.setup)(output.frames())?);
    let trace_name = trace.name().to_owned();
    let found = judge(output, trace, setup)?;
    let mut remarks = file.remarks.clone();
    let pages = found
        .pages
        .map(|it| format!(", {}", count(it as usize, "page")));
    let how = format!("{}{}", narrate::setup(setup), pages.unwrap_or_default());
    let mut text = match found.pages {
        Some(_) => format!("vmsim's output is right ({how}).\n"),
        None => format!("vmsim's counters are right ({how}). It has no tables to judge.\n"),
    };
    let mut record = None;
    if let Some(wrong) = &found.wrong {
        let text_of = |line: &Option<OutputLine>| line.as_ref().map(|line| line.text.clone());
        let difference = record.insert(DepartureRecord {
            trace_line: wrong.access.as_ref().map(|(entry, _)| entry.line),
            log_line: wrong.found.as_ref().map(|line| line.number),
            expected: text_of(&wrong.expected),
            found: text_of(&wrong.found),
            fields: Vec::new(),
            rule: rule(wrong, output.edition()),
        });
        let place = match difference.log_line {
            Some(line) => format!("at {}:{line}", output.name),
            None => format!("at the end of {}", output.name),
        };
        text = format!(
            "vmsim's output is wrong ({how}), first {place}.\n\n  expected  {}\n  yours     {}\n",
            difference.expected.as_deref().unwrap_or("(no line)"),
            difference.found.as_deref().unwrap_or("(no line)"),
        );
        if let Some((entry, turn)) = &wrong.access {
            let story = indented(narrate::plain_story(setup, entry, turn));
            text += &format!(
                "\nWhat should happen at {trace_name}:{}:\n{story}",
                entry.line
            );
        }
        text += &format!("\nRule: {}\n", difference.rule);
    }
    if let Some(OutputLine { number, text, .. }) = &found.untidy {
        remarks.push(format!("spacing or capitals: line {number} is '{text}'"));
    }
    if let Some((number, text)) = &output.stray {
        remarks.push(format!("stray lines: line {number} is '{text}'"));
    }

    Ok(Some(CheckRecord {
        right: found.wrong.is_none(),
        ..CheckRecord::new(&Diagnosis::default(), record, remarks, text)
    }))
}
