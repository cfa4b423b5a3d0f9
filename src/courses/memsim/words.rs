//! memsim's output in words: the first wrong line or total, what should have happened, and the
//! rule.

use super::format::{EVENTS, Event, LABELS, RATE, READS, Style, WRITES};
use super::judge::{Allowed, events_of};
use super::narration::{MAX_NARRATED, narration};
use super::output::{EventLine, MemsimOutput};
use crate::courses::listing::{OutputText, Question};
use crate::engine::Kind;
use crate::grade::{Departure, DepartureRecord, Diagnosis, Output, Run, Scene, Symptom};
use crate::report::check::{CheckRecord, indented, misfit, place, stray};
use crate::report::explain::Explain;
use crate::report::narrate::{self, count};
use crate::trace::Format;
use anyhow::{Result, bail, ensure};
use std::ops::RangeInclusive;

/// In the order of `LABELS`.
const TOTAL_RULES: [&str; LABELS.len()] = [
    "The first total is the number of frames that was asked for.",
    "Each line of the trace is one event.",
    "There is one disk read for each page fault, which is an access to a page that is in no frame. \
     A page is 4096 bytes.",
    "There is one disk write for each victim that was written since it was loaded. Pages that are \
     still dirty at the end are not written.",
    "The rate is the disk reads divided by the events.",
];

type MemsimRun = Run<MemsimOutput>;

fn is_in_totals(run: &MemsimRun, departure: &Departure) -> bool {
    departure.access == run.trace.len() && departure.symptom != Symptom::ExtraRow
}

fn spelled(range: &RangeInclusive<u64>) -> String {
    match (range.start(), range.end()) {
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    }
}

/// Whether the total is the disk writes, and they are possible only with other disk reads.
fn is_at_odds_with_reads(output: &MemsimOutput, possible: &Allowed, total: usize) -> bool {
    total == WRITES
        && output
            .count(WRITES)
            .is_some_and(|it| possible[WRITES].contains(&it))
}

fn expected_totals(output: &MemsimOutput, allowed: &Allowed) -> Vec<String> {
    let style = if output.rate_is_percentage {
        Style::Extended
    } else {
        Style::Skeleton
    };
    let (least, most) = (*allowed[READS].start(), *allowed[READS].end());
    let reads = output.count(READS).unwrap_or(least).clamp(least, most);
    let rate = style.rate(reads, *allowed[EVENTS].start());
    allowed.iter().map(spelled).chain([rate]).collect()
}

fn wrong_total(run: &MemsimRun, total: usize) -> Result<(String, DepartureRecord)> {
    let output = &run.log;
    let possible = run.possible_counts()?;
    let expected = expected_totals(output, &possible);
    let is_pair = is_at_odds_with_reads(output, &possible, total);
    let mut table = vec![format!("{:<20}{:>14}{:>12}", "", "expected", "yours")];
    for (index, label) in LABELS.into_iter().enumerate() {
        let found = output.value(index).unwrap_or("(none)");
        let mark = match index {
            READS | WRITES if is_pair => "  <- one of these is wrong",
            _ if index == total => "  <- the first that is wrong",
            _ => "",
        };
        table.push(format!(
            "{label:<20}{:>14}  {found:>10}{mark}",
            expected[index]
        ));
    }
    let (rule, story) = match total {
        _ if is_pair => {
            let reads = output.count(READS).unwrap_or_default();
            let evictions = reads.saturating_sub(run.setup.frames.into()) as usize;
            let story = format!(
                "\nThe disk reads and writes cannot both be right. With {} there would be {}, and \
                 on this trace the disk writes would then be {}.\n",
                count(reads as usize, "disk read"),
                count(evictions, "eviction"),
                spelled(&run.allowed_counts()?[WRITES]),
            );
            (
                format!("{} {}", TOTAL_RULES[READS], TOTAL_RULES[WRITES]),
                story,
            )
        }
        READS..RATE => {
            let rule = format!(
                "{} {}",
                TOTAL_RULES[total],
                narrate::policy_rule(&run.setup)
            );
            (rule, narration(run)?)
        }
        _ => (TOTAL_RULES[total].into(), String::new()),
    };
    let text = format!("{}{story}\nRule: {rule}\n", indented(table));
    let record = DepartureRecord {
        trace_line: None,
        log_line: output.totals[total].as_ref().map(|total| total.line),
        expected: Some(expected[total].clone()),
        found: output.value(total).map(String::from),
        fields: LABELS[if is_pair { READS } else { total }..=total]
            .iter()
            .map(|&it| it.into())
            .collect(),
        rule,
    };
    Ok((text, record))
}

fn wrong_line(run: &MemsimRun, departure: &Departure, scene: &Scene) -> (String, DepartureRecord) {
    let Run { setup, trace, .. } = run;
    let entry = trace.entries.at(scene.index);
    let spelled =
        |(event, page): (Event, u64)| format!("{} {page}", Style::Course.event_label(event));
    let expected = events_of(&scene.expected).nth(departure.part).map(spelled);
    let line = run.log.events.get(departure.row);
    let found = line.map(|line| spelled((line.event, line.page)));
    let rule = match departure.symptom {
        Symptom::WrongVictim => narrate::policy_rule(setup),
        Symptom::WrongWriteBack => "A victim is a 'Disk write' if it was written since it was \
                                    loaded, and otherwise a 'Discard'."
            .into(),
        Symptom::WrongAddress => {
            "A page's number is its address divided by 4096, in decimal.".into()
        }
        _ => "An access to a page that is in no frame prints 'Page fault', and then its victim if \
              no frame is free. Every access then prints 'reading' or 'writting'."
            .into(),
    };
    let text = format!(
        "{}\n\n  expected  {}\n  yours     {}\n\nJust before this access:\n{}\n\
         What should happen:\n{}\nRule: {rule}\n",
        trace.quote(scene.index),
        expected.as_deref().unwrap_or_default(),
        found.as_deref().unwrap_or("(no line)"),
        indented(narrate::frame_table(setup, &scene.frames, scene.hand)),
        indented(narrate::plain_story(setup, &entry, &scene.turn)),
    );
    let record = DepartureRecord {
        trace_line: Some(trace.lines.of(scene.index)),
        log_line: line.map(|line| line.line.into()),
        expected,
        found,
        fields: Vec::new(),
        rule,
    };
    (text, record)
}

fn surplus_line(line: EventLine) -> (String, DepartureRecord) {
    let found = format!("{} {}", Style::Course.event_label(line.event), line.page);
    let rule = "Every debug line comes from an access, and the trace has none left.";
    let text = format!("  expected  (no line)\n  yours     {found}\n\nRule: {rule}\n");
    let record = DepartureRecord {
        log_line: Some(line.line.into()),
        found: Some(found),
        rule: rule.into(),
        ..DepartureRecord::default()
    };
    (text, record)
}

impl Explain for MemsimOutput {
    fn title(run: &MemsimRun, departure: &Departure) -> Result<String> {
        if !is_in_totals(run, departure) {
            return Ok("a debug line is wrong".into());
        }
        let (label, policy) = (LABELS[departure.row], run.setup.policy.name());
        let possible = run.possible_counts()?;
        Ok(
            match is_at_odds_with_reads(&run.log, &possible, departure.row) {
                true => format!("the disk reads and writes cannot both be right under {policy}"),
                false if !(READS..RATE).contains(&departure.row) => format!("'{label}' is wrong"),
                false => format!("'{label}' is wrong under {policy}"),
            },
        )
    }

    fn details(run: &MemsimRun, departure: &Departure) -> Result<(String, DepartureRecord)> {
        match Scene::at(&run.setup, &run.trace, departure.access)? {
            Some(scene) => Ok(wrong_line(run, departure, &scene)),
            None if is_in_totals(run, departure) => wrong_total(run, departure.row),
            None => Ok(surplus_line(run.log.events[departure.row])),
        }
    }

    fn untidiness(&self) -> Vec<String> {
        let mut remarks = Vec::from_iter(self.misfit().map(misfit));
        if let Some(decimals) = self.decimals().filter(|&decimals| decimals != 4) {
            remarks.push(format!(
                "the rate has {}, where the course has 4",
                count(decimals, "decimal")
            ));
        }
        let glued = |(number, text): &(u64, String)| {
            format!("text in front of a total: line {number} starts '{text}'")
        };
        remarks.extend(self.glued.as_ref().map(glued));
        remarks.extend(self.stray.as_ref().map(stray));
        remarks
    }
}

fn pass_text(run: &MemsimRun, diagnosis: &Diagnosis) -> String {
    let setup = narrate::setup(&run.setup);
    let proviso = match diagnosis.allowed[..] {
        [] => "",
        _ => ", apart from what is allowed",
    };
    if run.has_judged_events() {
        return format!("memsim's debug lines and totals are right{proviso} ({setup}).\n");
    }
    let totals = match run.setup.policy {
        Kind::Rand => format!(
            "memsim's totals are possible ({setup}): they are within the bounds that hold for any \
             choice of victims.\n"
        ),
        _ => format!("memsim's totals are right{proviso} ({setup}).\n"),
    };
    match run.log.events[..] {
        [] => totals,
        _ => totals + "Its debug lines were not judged.\n",
    }
}

pub fn check(file: &OutputText, question: &Question) -> Result<Option<CheckRecord>> {
    let (name, output) = (&file.name, MemsimOutput::parse(file.lines()?)?);
    match output.missing_total() {
        None => {}
        Some(label) if output.exists() => bail!(
            "{name}: this looks like memsim's output, but it has no line '{label}: N', so it was \
             not judged"
        ),
        Some(_) => return Ok(None),
    }
    let (trace, reader) = question.read_trace()?;
    ensure!(
        reader
            .format()
            .is_none_or(|format| format == Format::Memsim),
        "{name} is memsim's output, but {} is not a trace of 'ADDRESS R|W' lines",
        trace.name
    );
    let setup = (question.setup)(output.frames())?;
    ensure!(
        trace.len() > 0 || output.count(EVENTS) == Some(0),
        "{}: it has no accesses, so it is not the trace of {}",
        trace.name,
        output.name
    );
    let run = &Run::new(setup, trace, output);
    let diagnosis = &Diagnosis::new(run, question.allow)?;
    let setup = narrate::setup(&run.setup);
    let output = &run.log;
    let (text, record) = match &diagnosis.departure {
        Some(departure) => {
            let (details, record) = MemsimOutput::details(run, departure)?;
            let place = place(&output.name, &record);
            let headline = format!("memsim's output is wrong ({setup}), first {place}.");
            let is_untold = is_in_totals(run, departure)
                && (READS..RATE).contains(&departure.row)
                && run.trace.len() > MAX_NARRATED
                && !run.setup.has_choices();
            let advice = match is_untold {
                true => {
                    "\nTotals do not show where a run goes wrong. 'pagelab grade' on the folder \
                     finds a short trace.\n"
                }
                false => "",
            };
            (format!("{headline}\n\n{details}{advice}"), Some(record))
        }
        None => (pass_text(run, diagnosis), None),
    };
    let remarks = [file.remarks.clone(), output.untidiness()].concat();
    Ok(Some(CheckRecord {
        played: Some(run.setup),
        ..CheckRecord::new(diagnosis, record, remarks, text)
    }))
}
