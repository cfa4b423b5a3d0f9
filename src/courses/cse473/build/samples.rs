//! Reading the course's samples as traces for its driver.

use crate::courses::cse473::log::Log;
use crate::courses::cse473::samples::Sample;
use crate::courses::cse473::setup::{count_rows, each_row};
use crate::courses::cse473::{DRIVER_PAGES, Year};
use crate::grade::{Case, MAX_LINES, Remarks};
use crate::runner::files::file_name;
use crate::sim::Setup;
use crate::trace::{Lines, Trace};
use anyhow::Result;

/// A sample is judged by the rules, since its expected file may have been edited.
pub fn traces(year: &Year, samples: &[Sample], remarks: &mut Remarks) -> Result<Vec<Case>> {
    let (mut traces, mut unfit, mut disputed) = (Vec::new(), Vec::new(), Vec::new());
    for sample in samples {
        let Some(setup) = setup_of(year, sample).filter(|_| sample.is_whole()) else {
            continue;
        };
        let read = Lines::open(&sample.input).and_then(Trace::for_driver);
        let Some(trace) = read.ok().filter(|trace| fits(year, &setup, trace)) else {
            unfit.push(file_name(&sample.input));
            continue;
        };
        if !follows_rules(sample, setup, &trace)? {
            disputed.push(sample.label());
        }
        traces.push(Case::sample(setup, trace.entries.iter()));
    }
    unfit.dedup();
    if !unfit.is_empty() {
        remarks.note(format!(
            "Samples that are no trace for the course's driver were left out: {}.",
            unfit.join(", ")
        ));
    }
    if let Some(first) = disputed.first() {
        let count = disputed.len();
        remarks.note(format!(
            "Expected logs that the rules do not give were not relied on: {count}, first {first}."
        ));
    }
    Ok(traces)
}

fn setup_of(year: &Year, sample: &Sample) -> Option<Setup> {
    let settings = sample.settings?;
    let policy = year.edition.policy(settings.policy.into())?;
    Some(Setup {
        frames: settings.frames,
        ..year.edition.setup(policy)
    })
}

/// Whether the year's driver has the pages and the rows for it.
fn fits(year: &Year, setup: &Setup, trace: &Trace) -> bool {
    setup.frames > 0
        && trace.highest_page() < DRIVER_PAGES
        && count_rows(setup, trace).is_ok_and(|rows| rows <= year.rows)
}

fn follows_rules(sample: &Sample, setup: Setup, trace: &Trace) -> Result<bool> {
    let expected = Lines::open(&sample.expected)
        .and_then(|lines| Log::read(lines, MAX_LINES))
        .unwrap_or_default();
    let mut rows = Vec::new();
    each_row(&setup, trace, |_, row| rows.push(row))?;
    Ok((0..expected.rows.len())
        .filter_map(|at| expected.rows.get(at))
        .eq(rows))
}
