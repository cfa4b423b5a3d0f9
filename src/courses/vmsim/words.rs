//! vmsim's first wrong line in words, and what `check` says of an output.

use super::judge::{Accesses, Compared, WrongLine, compare, fitting_policies, wrong_victim};
use super::output::{LineKind, OutputLine, VmsimOutput};
use super::{Edition, MAX_COUNT};
use crate::courses::listing::{OutputText, Question};
use crate::engine::Kind;
use crate::grade::{DepartureRecord, Diagnosis, Symptom};
use crate::report::check::{CheckRecord, indented, misfit, place, stray};
use crate::report::narrate::{self, count};
use crate::sim::Setup;
use anyhow::{Result, bail, ensure};

/// What a wrong line counts as, a title for it, and the rule behind its first wrong word.
pub struct Sorted {
    pub symptom: Symptom,
    pub title: &'static str,
    pub rule: String,
}

pub fn sort_out(
    output: &VmsimOutput,
    wrong: &WrongLine,
    setup: &Setup,
    trace: &Accesses,
) -> Sorted {
    match wrong_victim(output, trace, setup, wrong.access) {
        Some(_) => Sorted {
            symptom: Symptom::WrongVictim,
            title: "the wrong page is replaced",
            rule: narrate::policy_rule(setup),
        },
        None => sort_by_word(wrong, output.edition()),
    }
}

fn sort_by_word(wrong: &WrongLine, edition: Edition) -> Sorted {
    use LineKind::{Access, Counters, Frame, Heading, Page};
    use Symptom::{ExtraRow, MissingRow, WrongAddress, WrongCount, WrongType, WrongWriteBack};
    const ENDING: &str = "vmsim prints its tables after each access, and its counters at the end. \
        An address outside the process ends the run, with no counters.";
    const FRAMES: &str = "A page goes into the lowest free frame, or else into its victim's.";
    const COUNTERS: &str = "Each page fault is a load. A load that evicts a page is a replacement, \
        and a save too if that page is dirty.";
    let [absent, clean, dirty] = edition.statuses().map(str::trim);
    let address =
        format!("pA is the frame times 4096, plus the offset of vA in its page. {FRAMES}");
    let status = format!(
        "A page is '{absent}' unless it is loaded, then '{clean}' until it is written, and \
         then '{dirty}' until it is evicted."
    );
    let row = format!("{FRAMES} Where there is no page or frame, it is -1.");
    let (symptom, title, rule) = match wrong.word() {
        _ if wrong.expected.is_none() => (ExtraRow, "the output goes on too long", ENDING),
        _ if wrong.found.is_none() => (MissingRow, "the output ends too soon", ENDING),
        None => (
            MissingRow,
            "a line is not the one that is due",
            "Each access prints a line for itself, one for each page and one for each frame.",
        ),
        Some((Heading, _)) => (
            MissingRow,
            "a heading is not the one that is due",
            "The page table comes first, and then the frames.",
        ),
        Some((Access, Some(1))) => (
            WrongCount,
            "the time is wrong",
            "Time starts at 0, and goes up by 1 at each access.",
        ),
        Some((Access, Some(5))) => (WrongAddress, "a physical address is wrong", &*address),
        Some((Access, _)) => (WrongAddress, "the line for an access is wrong", &*address),
        Some((Page, Some(1))) => (WrongType, "a page's status is wrong", &*status),
        Some((Page, Some(2))) => (
            WrongCount,
            "a page's time of access is wrong",
            "The second column is the time of the page's last access, or -1 if it is not loaded.",
        ),
        Some((Page, None | Some(4))) => (
            WrongAddress,
            "a row of the page table is wrong",
            "The row of a loaded page, and of no other, ends with its frame times 4096.",
        ),
        Some((Page, _)) => (WrongAddress, "a row of the page table is wrong", &*row),
        Some((Frame, _)) => (WrongAddress, "a row of MemFrames is wrong", &*row),
        Some((Counters, Some(3))) => (WrongWriteBack, "#saves is wrong", COUNTERS),
        Some((Counters, _)) => (WrongCount, "the counters are wrong", COUNTERS),
    };
    Sorted {
        symptom,
        title,
        rule: rule.into(),
    }
}

/// What the output as a whole shows about its first wrong line.
fn facts(output: &VmsimOutput, wrong: &WrongLine, setup: &Setup, trace: &Accesses) -> String {
    let (access, last) = (
        wrong.access + 1,
        (setup.pages * setup.page_size).saturating_sub(1),
    );
    if let Some(page) = wrong_victim(output, trace, setup, wrong.access) {
        let mut text = format!(
            "The victim is wrong: by its MemFrames, it replaced page {page} at access {access}.\n"
        );
        let others = Vec::from_iter(
            fitting_policies(output, trace, setup)
                .into_iter()
                .map(Kind::name),
        );
        if !others.is_empty() {
            text += &format!(
                "The whole output is right for {}.\n",
                others.join(" and for ")
            );
        }
        return text + "\n";
    }
    match (trace.entries.get(wrong.access), &output.last_message) {
        (None, _) if trace.ends_early && setup.pages > 0 => {
            format!("Access {access} is outside the process, whose last address is {last}.\n\n")
        }
        (Some((entry, _)), Some(message)) if wrong.found.is_none() => format!(
            "The output ends with '{message}'. But the address of access {access}, {}, is valid: \
             the process's last address is {last}.\n\n",
            entry.byte(setup.page_size)
        ),
        _ => passed_over(output, wrong).unwrap_or_default(),
    }
}

/// A stray line that stands where the expected one is due may be meant for it.
fn passed_over(output: &VmsimOutput, wrong: &WrongLine) -> Option<String> {
    let (number, text) = output.stray.as_ref()?;
    let next = output.lines.iter().find(|line| line.number > *number);
    let is_in_its_place = next.map(|it| it.number) == wrong.found.as_ref().map(|it| it.number);
    (is_in_its_place && wrong.word().is_none()).then(|| {
        format!("Its line '{text}' has the form of none of the lab's, and was passed over.\n\n")
    })
}

/// Both lines, what should have happened at their access, and the rule.
pub fn details(
    output: &VmsimOutput,
    wrong: &WrongLine,
    setup: &Setup,
    trace: &Accesses,
    trace_file: Option<&str>,
) -> Result<(String, DepartureRecord)> {
    let text_of = |line: &Option<OutputLine>| line.as_ref().map(|line| line.text.clone());
    let access = trace.turn(setup, wrong.access)?;
    let record = DepartureRecord {
        trace_line: access.as_ref().map(|(entry, _)| entry.line),
        log_line: wrong.found.as_ref().map(|line| line.number),
        expected: text_of(&wrong.expected),
        found: text_of(&wrong.found),
        fields: Vec::new(),
        rule: sort_out(output, wrong, setup, trace).rule,
    };
    let mut text = facts(output, wrong, setup, trace);
    text += &format!(
        "  expected  {}\n  yours     {}\n",
        record.expected.as_deref().unwrap_or("(no line)"),
        record.found.as_deref().unwrap_or("(no line)"),
    );
    if let Some((entry, turn)) = &access {
        let story = indented(narrate::plain_story(setup, entry, turn));
        let place = trace_file.map_or("access ".into(), |name| format!("{name}:"));
        text += &format!("\nWhat should happen at {place}{}:\n{story}", entry.line);
    }
    Ok((format!("{text}\nRule: {}\n", record.rule), record))
}

pub fn untidiness(output: &VmsimOutput) -> Vec<String> {
    let misfits = output.misfit.iter().map(misfit);
    misfits.chain(output.stray.iter().map(stray)).collect()
}

pub fn check(file: &OutputText, question: &Question) -> Result<Option<CheckRecord>> {
    let (name, mut output) = (&file.name, VmsimOutput::parse(file.lines()?)?);
    if let Some(line) = output.challenge {
        bail!("{name}:{line}: a swap area and locked pages have no fixed form, and are not judged");
    }
    if !output.exists() {
        return Ok(None);
    }
    let (mut lines, mut setup) = ((question.trace)()?, (question.setup)(output.frames())?);
    // An output of the counters alone does not say how many pages there are.
    let pages = output.rows(LineKind::Page);
    let has_tables = output.lines.iter().any(|it| it.kind != LineKind::Counters);
    ensure!(
        pages.is_some() || !has_tables,
        "{name}: this looks like vmsim's output, but its page table is not in the lab's form"
    );
    setup.pages = pages.map_or(0, u64::from);
    let trace = Accesses::read(&mut lines, pages.unwrap_or(MAX_COUNT))?;
    ensure!(
        !trace.entries.is_empty() || trace.ends_early || (!has_tables && lines.number() == 0),
        "{}: it has no line 'R ADDRESS' or 'W ADDRESS', so it is not the trace of vmsim's output",
        lines.name()
    );

    let Compared { wrong, untidy } = compare(&output, &trace, &setup)?;
    let size = pages.map(|it| format!(", {}", count(it as usize, "page")));
    let how = format!("{}{}", narrate::setup(&setup), size.unwrap_or_default());
    let (text, record) = match &wrong {
        None if has_tables => (format!("vmsim's output is right ({how}).\n"), None),
        None => (
            format!("vmsim's counters are right ({how}). It has no tables to judge.\n"),
            None,
        ),
        Some(wrong) => {
            let (details, record) = details(&output, wrong, &setup, &trace, Some(lines.name()))?;
            let place = place(name, &record);
            let text = format!("vmsim's output is wrong ({how}), first {place}.\n\n{details}");
            (text, Some(record))
        }
    };
    output.misfit = untidy;
    let remarks = [file.remarks.clone(), untidiness(&output)].concat();
    Ok(Some(CheckRecord {
        right: wrong.is_none(),
        ..CheckRecord::new(&Diagnosis::default(), record, remarks, text)
    }))
}
