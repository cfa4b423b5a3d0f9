//! A log's departure in words: both rows, the state just before, and the rule.

use super::rules;
use crate::courses::cse473::Row;
use crate::courses::cse473::judge::log::{
    differing_columns, faults_again, found_row, logs_first_write_as_read, mistaken_access,
};
use crate::courses::cse473::log::{Log, LogRemark, Untidiness, cells};
use crate::courses::cse473::mistakes::HOW_TO_TELL_A_WRITE;
use crate::courses::cse473::setup::rows_of;
use crate::engine::Access;
use crate::grade::{Departure, DepartureRecord, Run, Scene, Symptom};
use crate::report::check::{self, indented};
use crate::report::narrate::{self, count};
use anyhow::Result;

/// A departure, with all that is shown of it.
pub struct WrongRow<'a> {
    pub run: &'a Run<Log>,
    pub departure: Departure,
    /// Whether all the rows before it are right. If not, they are allowed mistakes.
    is_first: bool,
    /// Whether the trace and the log are files that the user has.
    is_in_files: bool,
    /// `None` for what comes after the whole trace.
    pub scene: Option<Scene>,
}

impl<'a> WrongRow<'a> {
    pub fn new(run: &'a Run<Log>, departure: Departure, is_first: bool) -> Result<Self> {
        let scene = Scene::at(&run.setup, &run.trace, departure.access)?;
        Ok(Self {
            run,
            departure,
            is_first,
            is_in_files: true,
            scene,
        })
    }

    /// `None` if no row is due here.
    pub fn expected(&self) -> Option<Row> {
        let Departure { symptom, part, .. } = self.departure;
        let rows = rows_of(&self.run.setup, &self.scene.as_ref()?.expected);
        match symptom {
            Symptom::Stopped | Symptom::ExtraRow | Symptom::ExtraSignal => None,
            _ => rows.get(part).copied(),
        }
    }

    pub fn found(&self) -> Option<Row> {
        found_row(self.run, &self.departure)
    }

    /// For each field, whether both rows exist and disagree on it.
    pub fn differing(&self) -> [bool; 5] {
        let both = self.expected().zip(self.found());
        both.map_or([false; 5], |(ours, theirs)| differing_columns(ours, theirs))
    }

    /// What a departure from a log is, in a few words.
    pub fn title(&self) -> &'static str {
        let (setup, departure) = (&self.run.setup, self.departure);
        let offset = |row: Row| row.address % setup.page_size;
        let frame = |row: Row| row.address / setup.page_size;
        match (departure.symptom, self.expected().zip(self.found())) {
            (Symptom::WrongWriteBack, Some((ours, theirs))) => {
                match (ours.write_back, theirs.write_back) {
                    (1, 0) => "a write-back is lost",
                    (0, 1) => "a write-back is logged where none is due",
                    _ => "the write-back column is wrong",
                }
            }
            (Symptom::WrongVictim, Some((ours, theirs))) => match (ours.evicted, theirs.evicted) {
                (-1, 0..) => "an eviction is logged where none is due",
                (_, -1) => "no eviction is logged where one is due",
                _ => "the victim (the evicted column) is wrong",
            },
            (Symptom::WrongAddress, Some((ours, theirs))) => match () {
                () if ours.page != theirs.page => "the page column is wrong",
                () if frame(ours) == frame(theirs) => "the offset in the address is wrong",
                () if offset(ours) == offset(theirs) && offset(ours) != 0 => {
                    "the frame in the address is wrong"
                }
                () => "the address column is wrong",
            },
            (Symptom::WrongType, _) if setup.splits_writes => "the cause column is wrong",
            (Symptom::WrongType, _) => "the type column is wrong",
            (Symptom::MissingRow, _) => "a row is missing",
            (Symptom::ExtraRow, _) => "there is a row too many",
            (Symptom::ExtraSignal, _) => "there is a signal too many",
            (Symptom::WrongHeader, _) => "a wrong header",
            _ => "the log is wrong",
        }
    }

    /// The rule behind the field from which the other differences follow.
    pub fn rule(&self) -> String {
        let Some(Scene { index, turn, .. }) = &self.scene else {
            return "Every row comes from an access, and the trace has none left.".into();
        };
        let (setup, entry) = (&self.run.setup, &self.run.trace.entries.at(*index));
        let [_, page_differs, ..] = self.differing();
        match self.departure.symptom {
            Symptom::WrongAddress if page_differs && entry.pages_skipped > 0 => {
                rules::page_rule(setup)
            }
            Symptom::WrongAddress if page_differs => {
                "A row names the page that was accessed, counted from the start of the region."
                    .into()
            }
            Symptom::WrongWriteBack => rules::WRITE_BACK_RULE.into(),
            Symptom::WrongVictim => rules::victim_rule(setup, turn),
            Symptom::WrongAddress => rules::address_rule(setup, entry, turn),
            _ => rules::code_rule(setup, entry, turn).into(),
        }
    }

    /// The expected row above the log's, with a mark under each field that differs.
    fn table(&self) -> Vec<String> {
        let expected = self.expected().as_ref().map(cells);
        let found = self.found().as_ref().map(cells);
        let names = rules::field_names(&self.run.setup).map(String::from);
        let widths: [usize; 5] = std::array::from_fn(|field| {
            let rows = [&expected, &found].into_iter().flatten().chain([&names]);
            rows.map(|row| row[field].len()).max().unwrap_or(0)
        });
        let differing = self.differing();
        let marks = std::array::from_fn(|field| match differing[field] {
            true => "^".repeat(widths[field]),
            false => String::new(),
        });
        let line = |label: &str, row: Option<[String; 5]>| {
            let padded = |(cell, width): (String, usize)| format!("  {cell:>width$}");
            let cells = row.map(|row| row.into_iter().zip(widths).map(padded).collect());
            let cells: String = cells.unwrap_or("  (no row)".into());
            format!("{label:<8}{cells}").trim_end().to_owned()
        };
        let mut lines = vec![
            line("", Some(names)),
            line("expected", expected),
            line("your log", found),
            line("", Some(marks)),
        ];
        lines.retain(|line| !line.is_empty());
        lines
    }

    /// What went wrong, in one sentence.
    pub fn headline(&self) -> String {
        let Run {
            log,
            signals,
            failure,
            ..
        } = self.run;
        let Departure { symptom, row, .. } = self.departure;
        let (setup, scene) = (narrate::setup(&self.run.setup), self.scene.as_ref());
        let problem = match (symptom, failure, scene.zip(signals.as_ref())) {
            (Symptom::WrongHeader, ..) => return right_rows(self.run),
            (Symptom::Stopped, Some(failure), _) => {
                let place = scene.map(|scene| format!(", at access {}", scene.index + 1));
                let place = place.unwrap_or_default();
                return format!("The solution {}{place} ({setup}).", failure.description);
            }
            (Symptom::ExtraSignal, _, Some((scene, signals))) => {
                let (access, due) = (scene.index + 1, scene.expected.faults());
                let taken = count(signals[scene.index].into(), "SIGSEGV");
                return format!(
                    "Access {access} takes {taken}, where the rules need {due} ({setup})."
                );
            }
            (Symptom::ExtraRow, ..) => "a row that should not be there",
            (Symptom::MissingRow, ..) => "a missing row",
            _ => "a wrong row",
        };
        if !self.is_in_files {
            return match scene {
                Some(scene) if symptom == Symptom::MissingRow => {
                    format!("The log lacks a row for access {}.", scene.index + 1)
                }
                Some(scene) => format!("The log has {problem} at access {}.", scene.index + 1),
                None => format!("The log has {problem} at its end."),
            };
        }
        let place = if row < log.rows.len() {
            format!("{}:{}", log.name, log.lines.of(row))
        } else {
            format!("the end of {}", log.name)
        };
        let before = count(row, if self.is_first { "right row" } else { "row" });
        format!("The log is wrong ({setup}). After {before}, there is {problem} at {place}.")
    }

    /// Whether every row is right, and only the header is not.
    pub fn is_in_header(&self) -> bool {
        self.departure.symptom == Symptom::WrongHeader
    }

    /// The access, both rows, the state just before and the rule.
    pub fn details(&self) -> String {
        let Run { setup, trace, .. } = self.run;
        let mut text = String::new();
        if self.is_in_header() {
            return text;
        }
        if let Some(scene) = self.scene.as_ref().filter(|_| self.is_in_files) {
            text += &format!("\n{}\n", trace.quote(scene.index));
        }
        if self.expected().or(self.found()).is_some() {
            text += if self.is_in_files { "\n" } else { "" };
            text += &indented(self.table());
        }
        if let Some(scene) = &self.scene {
            let due = rows_of(setup, &scene.expected);
            if self.departure.symptom == Symptom::ExtraRow && !due.is_empty() {
                let due = due.iter().map(|row| rules::row(setup, row));
                text += &format!("\nThis access should log only:\n{}", indented(due));
            }
            text += &check::scene_text(setup, trace, scene);
        }
        text + &format!("\nRule: {}\n", self.rule())
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        for (what, theirs, ours) in self.run.wrong_sizes() {
            text += &format!("The header is wrong: it gives the {what} as {theirs}, not {ours}.\n");
        }
        text += &format!("{}\n{}", self.headline(), self.details());
        // One that faults again gets a name, with the same advice.
        if logs_first_write_as_read(self.run, &self.departure)
            && !faults_again(self.run, &self.departure)
        {
            text += &format!("\nThis write has a read's type. {HOW_TO_TELL_A_WRITE}\n");
        } else if self.departure.symptom == Symptom::WrongType
            && mistaken_access(self.run, &self.departure) == Some(Access::Read)
        {
            text += &format!("\nThis read has a write's type. {HOW_TO_TELL_A_WRITE}\n");
        }
        text
    }

    pub fn record(&self) -> Option<DepartureRecord> {
        let Run {
            setup, trace, log, ..
        } = self.run;
        let spaced = |row: Row| cells(&row).join(" ");
        let fields = rules::field_names(setup).into_iter().zip(self.differing());
        let row = self.departure.row;
        let is_in_log = self.expected().or(self.found()).is_some() && row < log.rows.len();
        (!self.is_in_header()).then(|| DepartureRecord {
            trace_line: self.scene.as_ref().map(|scene| trace.lines.of(scene.index)),
            log_line: is_in_log.then(|| log.lines.of(row)),
            expected: self.expected().map(spaced),
            found: self.found().map(spaced),
            fields: fields.filter(|it| it.1).map(|it| it.0.into()).collect(),
            rule: self.rule(),
        })
    }

    pub fn of_finding(run: &'a Run<Log>, departure: &Departure) -> Result<Self> {
        Ok(Self {
            is_in_files: false,
            ..Self::new(run, *departure, false)?
        })
    }
}

/// The headline for a log in which no row departs.
pub fn right_rows(run: &Run<Log>) -> String {
    let what = match run.wrong_sizes().next() {
        None => "The log is",
        Some(_) => "The rows are",
    };
    let rows = count(run.log.rows.len(), "row");
    format!("{what} right: {rows} ({}).", narrate::setup(&run.setup))
}

pub fn remark(remark: &LogRemark) -> String {
    let what = match remark.kind {
        Untidiness::Encoding => "encoding: the file has a byte-order mark, is UTF-16 or is gzipped",
        Untidiness::LineEnds => "line ends: CRLF or CR, where the course has LF",
        Untidiness::LastNewline => "line ends: the last line has no newline",
        Untidiness::BlankLines => "spacing: blank lines",
        Untidiness::Spacing => {
            "spacing: fields are spaced, padded or spelled differently (rows have two tabs between \
             fields)"
        }
        Untidiness::Stray => "stray lines: text that is no part of a log, such as debug output",
        Untidiness::Header => "header: it is missing, incomplete or another edition's",
    };
    let lines = count(remark.count, "line");
    match &remark.first {
        None => what.into(),
        Some((line, text)) if text.is_empty() => format!("{what}; {lines}, first line {line}"),
        Some((line, text)) => format!("{what}; {lines}, first line {line}: '{text}'"),
    }
}
