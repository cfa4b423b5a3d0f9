//! What `check` and `explain` say of one log.

use super::log::Log;
use super::setup::count_rows;
use super::words::log::{WrongRow, right_rows};
use super::words::page::page_of_log;
use super::{DRIVER_FRAMES, DRIVER_PAGES, Edition};
use crate::courses::listing::Question;
use crate::grade::{Diagnosis, Mistake, Run};
use crate::report::check::{self, CheckRecord};
use crate::report::explain::Explain;
use crate::report::html::View;
use crate::report::narrate;
use crate::trace::{Format, Reader};
use anyhow::{Result, ensure};

pub struct Checked {
    pub run: Run<Log>,
    pub diagnosis: Diagnosis,
    pub expected_rows: usize,
}

impl Checked {
    pub fn new(mut run: Run<Log>, allow: &[&'static Mistake]) -> Result<Self> {
        run.log.check_header(&run.setup);
        let diagnosis = Diagnosis::new(&run, allow)?;
        let expected_rows = if diagnosis.departure.is_none() && diagnosis.allowed.is_empty() {
            run.log.rows.len()
        } else {
            count_rows(&run.setup, &run.trace)?
        };
        Ok(Self {
            run,
            diagnosis,
            expected_rows,
        })
    }

    /// Reads the trace too, and gives its reader.
    pub fn asked(log: Log, question: &Question) -> Result<(Self, Reader)> {
        let (trace, reader) = question.read_trace()?;
        // An empty file counts as a log only where the trace is not another course's.
        let is_other_course = matches!(reader.format(), Some(Format::Memsim | Format::Vmsim));
        ensure!(
            log.exists() || !is_other_course,
            "{}: it is empty, so it was not judged",
            log.name
        );
        let setup = (question.setup)(log.frame_count().or(Some(DRIVER_FRAMES)))?;
        let checked = Self::new(Run::new(setup, trace, log), question.allow)?;
        Ok((checked, reader))
    }

    fn wrong_row(&self) -> Result<Option<WrongRow<'_>>> {
        let shown = |departure| WrongRow::new(&self.run, departure, self.diagnosis.is_first);
        self.diagnosis.departure.map(shown).transpose()
    }

    pub fn record(&self) -> Result<CheckRecord> {
        let Self { run, diagnosis, .. } = self;
        let wrong = self.wrong_row()?;
        let text = match &wrong {
            Some(wrong) => wrong.text(),
            None if diagnosis.allowed.is_empty() => right_rows(run) + "\n",
            None => {
                let setup = narrate::setup(&run.setup);
                format!("The log is right, apart from what is allowed ({setup}).\n")
            }
        };
        let record = wrong.and_then(|wrong| wrong.record());
        Ok(CheckRecord::new(
            diagnosis,
            record,
            run.log.untidiness(),
            text,
        ))
    }

    pub fn page(&self) -> Result<View> {
        let mistakes = check::mistakes(&self.diagnosis);
        page_of_log(&self.run, self.wrong_row()?.as_ref(), mistakes)
    }
}

/// The reader's warnings, and what else in its trace would upset the course's own driver.
pub fn warnings(reader: &Reader, edition: Edition, rows: usize, highest_page: u64) -> Vec<String> {
    let (name, year, mut warnings) = (reader.lines().name(), edition.year(), reader.warnings());
    let for_driver = reader.format() == Some(Format::Cse473);
    if for_driver && rows > year.rows {
        warnings.push(format!(
            "{name}: the log has {rows} rows, and would overflow the {} driver's {} (see --edition)",
            year.name, year.rows
        ));
    }
    if for_driver && highest_page >= DRIVER_PAGES {
        warnings.push(format!(
            "{name}: page {highest_page} is outside the course driver's {DRIVER_PAGES} pages"
        ));
    }
    warnings
}
