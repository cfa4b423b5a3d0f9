//! A graded run of vmsim: reading it, finding its first wrong line, and wording that.

use super::judge::{Accesses, Compared, WrongLine, compare};
use super::output::{LineKind, VmsimOutput};
use super::words;
use crate::grade::{Departure, DepartureRecord, Expected, Judge, Mistake, Output, Run, Symptom};
use crate::report::explain::Explain;
use crate::report::{html, narrate};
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

    /// The page that it replaced at this access, if its own frames show that to be the wrong one.
    fn wrong_victim(&self, access: usize) -> Option<&str> {
        let (entry, turn) = self.accesses().turn(&self.setup, access).ok()??;
        let before = self.log.tenants(access.checked_sub(1)?);
        let after = self.log.tenants(access);
        let changed =
            Vec::from_iter((0..before.len()).filter(|&it| after.get(it) != before.get(it)));
        let [frame] = changed[..] else { return None };
        let holds_new_page = after.get(frame) == Some(&&*entry.touch.page.to_string());
        let is_wrong = turn.victim.is_some() && frame != turn.outcome.frame.index();
        (holds_new_page && is_wrong).then_some(before[frame])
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
        let symptom = match run.wrong_victim(wrong.access) {
            Some(_) => Symptom::WrongVictim,
            None => words::sort_out(&wrong, run.log.edition()).symptom,
        };
        Some(Departure::at(wrong.access, symptom))
    }
}

impl Explain for VmsimOutput {
    const VARIES_PAGES: bool = true;

    fn title(run: &Run<Self>, departure: &Departure) -> Result<String> {
        Ok(match departure.symptom {
            Symptom::WrongVictim => "the wrong page is replaced".into(),
            _ => words::sort_out(&run.wrong_line()?, run.log.edition())
                .title
                .into(),
        })
    }

    fn details(run: &Run<Self>, departure: &Departure) -> Result<(String, DepartureRecord)> {
        let (setup, accesses, access) = (&run.setup, run.accesses(), departure.access);
        let wrong = run.wrong_line()?;
        let rule = match departure.symptom {
            Symptom::WrongVictim => narrate::policy_rule(setup),
            _ => words::sort_out(&wrong, run.log.edition()).rule,
        };
        let (text, record) = words::details(&wrong, rule, setup, &accesses, None)?;
        let line = access + 1;
        let fact = match run.wrong_victim(access) {
            Some(page) => {
                format!("By its MemFrames, it replaced page {page} at access {line}.\n\n")
            }
            None if accesses.ends_early && access == accesses.entries.len() => {
                let last = setup.pages * setup.page_size - 1;
                format!("Access {line} is outside the process, whose last address is {last}.\n\n")
            }
            None => String::new(),
        };
        Ok((fact + &text, record))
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
