//! The counters of the years up to 2016, in words.

use super::page::page;
use crate::courses::cse473::counters::{Counters, Counts};
use crate::courses::cse473::setup::{policy_number, rows_of};
use crate::engine::Kind;
use crate::grade::{Departure, DepartureRecord, Mistake, Run, Scene, Symptom};
use crate::report::check;
use crate::report::explain::Explain;
use crate::report::html::View;
use crate::report::narrate::policy_rule;
use anyhow::Result;

/// One of the counters.
struct Counter {
    name: &'static str,
    rule: &'static str,
    differs: fn(&Counts, &Counts) -> bool,
}

/// In the order in which they are judged.
const COUNTERS: [Counter; 4] = [
    Counter {
        name: "page faults",
        rule: "A page fault is an access to a page that is not resident. No other signal counts.",
        differs: |a, b| a.faults != b.faults,
    },
    Counter {
        name: "evictions of each page",
        rule: "A page's count goes up by one each time that it is the victim.",
        differs: |a, b| a.details.map(|it| it.evictions) != b.details.map(|it| it.evictions),
    },
    Counter {
        name: "write-backs",
        rule: "There is a write-back exactly when the victim was written since it was loaded.",
        differs: |a, b| a.write_backs != b.write_backs,
    },
    Counter {
        name: "signals",
        rule: "There is one signal to load a page, one to see its first write, and one to set its \
               R bit again after the hand has cleared it.",
        differs: |a, b| a.details.map(|it| it.signals) != b.details.map(|it| it.signals),
    },
];

/// The first line of counts that is wrong, and the right one.
struct WrongLine {
    /// `None` for the line after `mm_init`.
    scene: Option<Scene>,
    expected: Counts,
    found: Option<Counts>,
}

impl WrongLine {
    fn of<const PER_PAGE: bool>(
        run: &Run<Counters<PER_PAGE>>,
        departure: &Departure,
    ) -> Result<Self> {
        let line = |index: usize| run.log.0.get(index).copied();
        let start = Counts::at_start(PER_PAGE);
        let scene = Scene::at(&run.setup, &run.trace, departure.access)?;
        Ok(match scene.zip(line(departure.access)) {
            Some((scene, before)) if line(0) == Some(start) => Self {
                expected: before.after(&rows_of(&run.setup, &scene.expected)),
                found: line(departure.access + 1),
                scene: Some(scene),
            },
            _ => Self {
                scene: None,
                expected: start,
                found: line(0),
            },
        })
    }

    fn counter(&self) -> Option<&'static Counter> {
        let found = self.found.as_ref()?;
        COUNTERS
            .iter()
            .find(|it| (it.differs)(&self.expected, found))
    }
}

impl<const PER_PAGE: bool> Explain for Counters<PER_PAGE> {
    const SET_UP_BY: &str = "mm_init";

    fn title(run: &Run<Self>, departure: &Departure) -> Result<String> {
        Ok(match WrongLine::of(run, departure)?.counter() {
            Some(counter) => format!("the count of {} is wrong", counter.name),
            None if departure.symptom == Symptom::ExtraSignal => {
                "there is a signal too many".into()
            }
            None => "the counts are missing".into(),
        })
    }

    fn details(run: &Run<Self>, departure: &Departure) -> Result<(String, DepartureRecord)> {
        let wrong = WrongLine::of(run, departure)?;
        let when = match &wrong.scene {
            Some(scene) => format!("access {}", scene.index + 1),
            None => "mm_init".into(),
        };
        let names = match wrong.expected.details {
            Some(_) => "page faults, write-backs, each page's evictions and signals",
            None => "page faults and write-backs",
        };
        let expected = wrong.expected.to_string();
        let found = wrong.found.map(|counts| counts.to_string());
        let mut text = format!(
            "After {when}, the counts of {names} are:\n\n  expected  {expected}\n  yours     {}\n",
            found.as_deref().unwrap_or("(none)"),
        );
        let rule = match &wrong.scene {
            Some(scene) => {
                text += &check::scene_text(&run.setup, &run.trace, scene);
                let signals = &COUNTERS[COUNTERS.len() - 1];
                let rule = wrong.counter().unwrap_or(signals).rule;
                if rule == signals.rule {
                    rule.to_owned()
                } else {
                    // A wrong victim can change any of the other counts.
                    let victims = policy_rule(&run.setup);
                    format!("{rule} The count also depends on the victims. {victims}")
                }
            }
            None => "Every count starts at 0.".into(),
        };
        let record = DepartureRecord {
            trace_line: wrong.scene.as_ref().map(|scene| scene.index as u64 + 1),
            log_line: None,
            expected: Some(expected),
            found,
            fields: wrong.counter().iter().map(|it| it.name.into()).collect(),
            rule: rule.clone(),
        };
        Ok((format!("{text}\nRule: {rule}\n"), record))
    }

    fn policy_label(policy: Kind) -> String {
        policy_number(policy).to_string()
    }

    fn view(run: &Run<Self>, _: &Departure, _: Option<&Mistake>) -> Result<View> {
        page(&run.setup, &run.trace)
    }

    fn untidiness(&self) -> Vec<String> {
        Vec::new()
    }
}
