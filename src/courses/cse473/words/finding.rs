//! How a finding shows a log.

use super::log::{WrongRow, remark};
use super::page::page_of_log;
use crate::courses::cse473::log::Log;
use crate::courses::cse473::setup::policy_number;
use crate::engine::Kind;
use crate::grade::{Departure, DepartureRecord, Mistake, Run, Symptom};
use crate::report::check;
use crate::report::explain::Explain;
use crate::report::html::View;
use anyhow::Result;

impl Explain for Log {
    const SET_UP_BY: &str = "mm_init";

    fn policy_label(policy: Kind) -> String {
        policy_number(policy).to_string()
    }

    fn title(run: &Run<Self>, departure: &Departure) -> Result<String> {
        Ok(WrongRow::of_finding(run, departure)?.title().into())
    }

    fn details(run: &Run<Self>, departure: &Departure) -> Result<(String, DepartureRecord)> {
        let wrong = WrongRow::of_finding(run, departure)?;
        let text = match departure.symptom {
            // The facts have said all that the headline would.
            Symptom::ExtraSignal => wrong.details(),
            _ => wrong.text(),
        };
        Ok((text, wrong.record().unwrap_or_default()))
    }

    fn untidiness(&self) -> Vec<String> {
        self.remarks.iter().map(remark).collect()
    }

    fn view(run: &Run<Self>, departure: &Departure, mistake: Option<&Mistake>) -> Result<View> {
        let notes = Vec::from_iter(mistake.map(check::labelled_mistake));
        page_of_log(run, Some(&WrongRow::of_finding(run, departure)?), notes)
    }
}
