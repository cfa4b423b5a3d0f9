//! Surprise inputs for the staff: short traces that between them catch every named mistake.

use super::exam::random::{RANDOM_LEN, every_page};
use super::log::{self, Log};
use super::setup::policy_number;
use super::{DRIVER_FRAMES, DRIVER_POLICIES, Edition};
use crate::engine::Kind;
use crate::grade::diagnose::proof;
use crate::grade::diagnose::shrink::shrink;
use crate::grade::exam::random::{crowded, ever_longer};
use crate::grade::{Bug, Judge, Run};
use crate::report::output;
use crate::sim::Setup;
use crate::trace::generate::Random;
use crate::trace::{Entry, Format, Trace};
use anyhow::Result;
use std::path::Path;

/// The longest of these random traces has about 200 lines, and every mistake shows well before.
const TRACES_TRIED: usize = 4000;

/// Besides the short traces that each catch one mistake.
const LONG_TRACES: usize = 3;

/// Writes the inputs, numbered from `first`, and their logs. Returns how many inputs there are.
pub fn write(dir: &Path, edition: Edition, first: u32, seed: u64, force: bool) -> Result<usize> {
    let traces = traces(edition, seed)?;
    let mut files = std::collections::BTreeMap::new();
    for (entries, number) in traces.iter().zip(u64::from(first)..) {
        let trace = Trace::of("", Format::Cse473, entries.iter().copied());
        for setup in DRIVER_POLICIES.map(|policy| edition.setup(policy)) {
            let [input, expected] =
                paths(edition, number, policy_number(setup.policy), setup.frames);
            files.insert(dir.join(input), trace.text().to_owned());
            files.insert(dir.join(expected), log::text(&setup, &trace)?);
        }
    }
    output::save_all(&files, force, "number the new files with --first")?;
    Ok(traces.len())
}

/// One short trace for each mistake, one over every page, and some random ones that each expose
/// every mistake, all for 4 frames.
fn traces(edition: Edition, seed: u64) -> Result<Vec<Vec<Entry>>> {
    let mut bugs: Vec<Bug> = Bug::all(Log::mistakes()).collect();
    bugs.dedup_by(|a, b| a.is_same_mistake(*b));
    let mut traces = Vec::new();
    for bug in bugs {
        for policy in [Kind::ThirdChance, Kind::Fifo] {
            if let Some(entries) = telltale(&edition.setup(policy), bug)? {
                if !traces.contains(&entries) {
                    traces.push(entries);
                }
                break;
            }
        }
    }
    traces.push(every_page());
    let mut random = Random(seed);
    let random_traces = std::iter::repeat_with(|| crowded(&mut random, RANDOM_LEN, DRIVER_FRAMES));
    let setup = edition.setup(Kind::ThirdChance);
    let bugs = proof::bugs_for(&log_of(&setup, &[], &[]));
    let exposes_all = |it: &Vec<Entry>| proof::exposes_all(&log_of(&setup, &[], it), &bugs);
    traces.extend(random_traces.filter(exposes_all).take(LONG_TRACES));
    Ok(traces)
}

fn log_of(setup: &Setup, bugs: &[Bug], entries: &[Entry]) -> Run<Log> {
    Run {
        signals: None,
        ..Run::imagined(setup, bugs, entries)
    }
}

/// A short trace on which the mistake gives a log that no other known one does.
fn telltale(setup: &Setup, bug: Bug) -> Result<Option<Vec<Entry>>> {
    let bugs = proof::bugs_for(&log_of(setup, &[], &[]));
    if !bugs.contains(&bug) {
        return Ok(None);
    }
    let singles_out = |entries: &[Entry]| {
        let run = log_of(setup, &[bug], entries);
        let is_told_from =
            |other: &Bug| other.is_same_mistake(bug) || run.departure(&[*other]).is_some();
        run.departure(&[]).is_some() && bugs.iter().all(is_told_from)
    };
    let mut traces = ever_longer(setup.frames).take(TRACES_TRIED);
    let found = traces.find(|entries| singles_out(entries));
    let shrunk = |entries| shrink(entries, |entries| Ok(singles_out(entries)), || false);
    found.map(shrunk).transpose()
}

/// Where an edition keeps an input and its expected output.
fn paths(edition: Edition, number: u64, policy: u8, frames: u32) -> [String; 2] {
    edition.year().sample.map(|path| {
        path.replace("{n}", &number.to_string())
            .replace("{policy}", &policy.to_string())
            .replace("{frames}", &frames.to_string())
    })
}
