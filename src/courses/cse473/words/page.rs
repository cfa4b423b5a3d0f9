//! The step-by-step page, with the right log and perhaps a student's beside it.

use super::log::{WrongRow, right_rows};
use super::rules::field_names;
use crate::courses::cse473::log::{Log, cells};
use crate::courses::cse473::setup::each_row;
use crate::grade::Run;
use crate::report::html::{self, LogView, View, file_name};
use crate::sim::Setup;
use crate::trace::Trace;
use anyhow::Result;
use serde_json::{Value, json};

pub fn page(setup: &Setup, trace: &Trace) -> Result<View> {
    html::page(setup, trace, || right_log(setup, trace))
}

/// `mistakes` has a sentence or two for each.
pub fn page_of_log(
    run: &Run<Log>,
    wrong: Option<&WrongRow>,
    mistakes: Vec<String>,
) -> Result<View> {
    let headline = wrong.map_or_else(|| right_rows(run), WrongRow::headline);
    let comparison = json!({
        "summary": headline.replace(&run.log.name, &file_name(&run.log.name)),
        "difference": wrong.filter(|wrong| !wrong.is_in_header()).map(wrong_row),
        "misreadings": mistakes,
    });
    let log = || {
        Ok(LogView {
            comparison,
            ..right_log(&run.setup, &run.trace)?
        })
    };
    html::page(&run.setup, &run.trace, log)
}

fn right_log(setup: &Setup, trace: &Trace) -> Result<LogView> {
    let mut rows = Vec::new();
    each_row(setup, trace, |access, row| {
        rows.push(json!({ "access": access, "cells": cells(&row) }))
    })?;
    Ok(LogView {
        columns: field_names(setup).into(),
        rows,
        comparison: Value::Null,
    })
}

fn wrong_row(wrong: &WrongRow) -> Value {
    let last = wrong.run.trace.len().checked_sub(1);
    json!({
        "access": wrong.scene.as_ref().map(|scene| scene.index).or(last),
        "row": wrong.departure.row,
        "expected": wrong.expected().as_ref().map(cells),
        "found": wrong.found().as_ref().map(cells),
        "fields": wrong.differing(),
        "rule": wrong.rule(),
    })
}
