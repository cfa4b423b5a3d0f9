//! A graded run of vmsim: reading it, finding its first wrong line, and wording that.

use super::judge::{Accesses, Compared, WrongLine, compare};
use super::output::{LineKind, OutputLine, VmsimOutput};
use super::words;
use crate::grade::{Departure, DepartureRecord, Expected, Judge, Mistake, Output, Run, Symptom};
use crate::report::explain::Explain;
use crate::report::html;
use crate::sim::Setup;
use crate::trace::{Entry, Format, Lines};
use anyhow::{Context, Result, ensure};

impl Run<VmsimOutput> {
    fn accesses(&self) -> Accesses {
        let numbered = |(entry, line)| (Entry { line, ..entry }, false);
        let valid = self
            .trace
            .entries
            .iter()
            .take_while(|it| it.touch.page < self.setup.pages);
        let entries: Vec<_> = valid.zip(1..).map(numbered).collect();
        Accesses {
            ends_early: entries.len() < self.trace.len(),
            entries,
        }
    }

    pub fn compared(&self) -> Compared {
        let compared = compare(&self.log, &self.accesses(), &self.setup);
        compared.expect("Run::compared: a graded run has small tables and no locks")
    }

    fn wrong_line(&self) -> Result<WrongLine> {
        self.compared()
            .wrong
            .context("vmsim's output has no wrong line")
    }
}

impl Output for VmsimOutput {
    const FORMAT: Format = Format::Vmsim;
    const ENDS_WITH: &str = "counters";
    const COMPLAINS_ON_STDOUT: bool = true;
    const FEWEST_ACCESSES: usize = 1;

    fn read(lines: Lines, _: &Setup, _: usize) -> Result<Self> {
        Self::parse(lines)
    }

    /// An address outside the process is an error, once the run has got that far.
    fn may_exit_with_error(run: &Run<Self>) -> bool {
        let Accesses {
            entries,
            ends_early,
        } = run.accesses();
        run.log.is_finished() || (ends_early && run.log.count(LineKind::Access) >= entries.len())
    }

    fn exists(&self) -> bool {
        VmsimOutput::exists(self)
    }

    fn is_finished(&self) -> bool {
        self.count(LineKind::Counters) > 0
    }

    fn is_tidy(&self) -> bool {
        self.stray.is_none()
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| it.lines.iter().map(|line| &line.words));
        ours.eq(theirs)
    }
}

/// What a wrong line counts as, and its title. Words count from 0.
fn sort_out(wrong: &WrongLine) -> (Symptom, &'static str) {
    let is_row = |line: &Option<_>| {
        matches!(
            line,
            Some(OutputLine {
                kind: LineKind::Page | LineKind::Frame,
                ..
            })
        )
    };
    match wrong.word() {
        Some((LineKind::Access, Some(1))) => (Symptom::WrongCount, "the time is wrong"),
        Some((LineKind::Access, Some(5))) => (Symptom::WrongAddress, "a physical address is wrong"),
        Some((LineKind::Access, _)) => (Symptom::WrongAddress, "the line for an access is wrong"),
        Some((LineKind::Page, Some(1))) => (Symptom::WrongType, "a page's status is wrong"),
        Some((LineKind::Page, Some(2))) => {
            (Symptom::WrongCount, "a page's time of access is wrong")
        }
        Some((LineKind::Page, _)) => (Symptom::WrongAddress, "a row of the page table is wrong"),
        Some((LineKind::Frame, _)) => (Symptom::WrongAddress, "a row of MemFrames is wrong"),
        Some((LineKind::Counters, Some(3))) => (Symptom::WrongWriteBack, "#saves is wrong"),
        Some((LineKind::Counters, _)) => (Symptom::WrongCount, "the counters are wrong"),
        _ if wrong.expected.is_none() => {
            (Symptom::ExtraRow, "the output goes on where it should end")
        }
        None if is_row(&wrong.found) && !is_row(&wrong.expected) => {
            (Symptom::ExtraRow, "a row of a table is out of place")
        }
        _ => (Symptom::MissingRow, "a line is missing"),
    }
}

impl Judge for VmsimOutput {
    /// No mistake is named, so only the rules are ever expected, and our own vmsim prints those.
    fn departure(run: &Run<Self>, _: usize, _: impl FnMut(Entry) -> Expected) -> Option<Departure> {
        let wrong = run.compared().wrong?;
        Some(Departure::at(wrong.access, sort_out(&wrong).0))
    }
}

impl Explain for VmsimOutput {
    const VARIES_PAGES: bool = true;

    fn title(run: &Run<Self>, _: &Departure) -> Result<String> {
        Ok(sort_out(&run.wrong_line()?).1.into())
    }

    fn details(run: &Run<Self>, _: &Departure) -> Result<(String, DepartureRecord)> {
        let Run {
            log, setup, trace, ..
        } = run;
        words::details(&run.wrong_line()?, log, setup, &run.accesses(), &trace.name)
    }

    fn untidiness(&self) -> Vec<String> {
        words::untidiness(self)
    }

    fn view(run: &Run<Self>, _: &Departure, _: Option<&Mistake>) -> Result<String> {
        ensure!(
            !run.accesses().ends_early,
            "the page cannot show an invalid address"
        );
        html::plain_page(&run.setup, &run.trace)
    }
}
