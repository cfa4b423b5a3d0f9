//! Surprise inputs for the staff: short traces that between them catch every named mistake.

use super::exam::random::{RANDOM_LEN, every_page};
use super::log::Log;
use super::{DRIVER_FRAMES, Edition};
use crate::engine::Kind;
use crate::grade::diagnose::mistakes::Bug;
use crate::grade::diagnose::shrink::shrink;
use crate::grade::diagnose::{Judge, proof};
use crate::grade::exam::random::{crowded, ever_longer};
use crate::grade::observe::Run;
use crate::sim::Setup;
use crate::trace::Entry;
use crate::trace::generate::Random;
use anyhow::Result;

/// The longest of these random traces has about 200 lines, and every mistake shows well before.
const TRACES_TRIED: usize = 4000;

/// One short trace for each mistake, one over every page, and `long` random ones that each expose
/// every mistake, all for 4 frames.
pub fn suite(edition: Edition, seed: u64, long: usize) -> Result<Vec<Vec<Entry>>> {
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
    traces.extend(random_traces.filter(exposes_all).take(long));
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
pub fn paths(edition: Edition, number: u64, policy: u8, frames: u32) -> [String; 2] {
    edition.year().sample.map(|path| {
        path.replace("{n}", &number.to_string())
            .replace("{policy}", &policy.to_string())
            .replace("{frames}", &frames.to_string())
    })
}
