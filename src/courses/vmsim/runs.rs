//! A graded run of vmsim: reading it, finding its first wrong line, and wording that.

use super::judge::{Accesses, Compared, WrongLine, compare};
use super::output::{LineKind, VmsimOutput};
use super::words;
use crate::grade::{Departure, DepartureRecord, Expected, Judge, Mistake, Output, Run};
use crate::report::explain::Explain;
use crate::report::html::{self, View};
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

    fn sorted(&self, wrong: &WrongLine) -> words::Sorted {
        words::sort_out(&self.log, wrong, &self.setup, &self.accesses())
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
    const FEWEST_ACCESSES: usize = 1;

    fn read(lines: Lines, _: &Setup, _: usize) -> Result<Self> {
        Self::parse(lines)
    }

    /// An address outside the process is an error, once the run has got that far. And a wrong line
    /// before an error is the first departure.
    fn may_exit_with_error(run: &Run<Self>) -> bool {
        run.compared()
            .wrong
            .is_none_or(|wrong| wrong.found.is_some())
    }

    fn exists(&self) -> bool {
        VmsimOutput::exists(self)
    }

    fn is_finished(&self) -> bool {
        self.lines
            .iter()
            .any(|line| line.kind == LineKind::Counters)
    }

    fn is_tidy(&self) -> bool {
        self.stray.is_none()
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|it| it.lines.iter().map(|line| &line.words));
        ours.eq(theirs)
    }
}

impl Judge for VmsimOutput {
    /// No mistake is named, so only the rules are ever expected, and our own vmsim prints those.
    fn departure(run: &Run<Self>, _: usize, _: impl FnMut(Entry) -> Expected) -> Option<Departure> {
        let wrong = run.compared().wrong?;
        let symptom = run.sorted(&wrong).symptom;
        Some(Departure::at(wrong.access, symptom))
    }
}

impl Explain for VmsimOutput {
    const VARIES_PAGES: bool = true;

    fn title(run: &Run<Self>, _: &Departure) -> Result<String> {
        Ok(run.sorted(&run.wrong_line()?).title.into())
    }

    fn details(run: &Run<Self>, _: &Departure) -> Result<(String, DepartureRecord)> {
        words::details(
            &run.log,
            &run.wrong_line()?,
            &run.setup,
            &run.accesses(),
            None,
        )
    }

    fn untidiness(&self) -> Vec<String> {
        words::untidiness(self)
    }

    fn view(run: &Run<Self>, _: &Departure, _: Option<&Mistake>) -> Result<View> {
        ensure!(
            !run.accesses().ends_early,
            "the page cannot show an invalid address"
        );
        html::plain_page(&run.setup, &run.trace)
    }
}
