//! Surprise inputs for the staff: short traces that between them catch every named mistake.

use super::check::Diagnosis;
use super::diagnose::mistakes::Form;
use super::diagnose::proof;
use super::diagnose::shrink::shrink;
use super::exam::random::{RANDOM_LEN, crowded, ever_longer, every_page};
use super::observe::Run;
use crate::course::{DRIVER_FRAMES, Edition, Setup};
use crate::engine::Kind;
use crate::trace::Entry;
use crate::trace::generate::Random;
use anyhow::Result;

/// The longest of these random traces has about 200 lines, and every mistake shows well before.
const TRACES_TRIED: usize = 4000;

/// One short trace for each mistake, one over every page, and `long` random ones, all for 4 frames.
pub fn suite(edition: Edition, seed: u64, long: usize) -> Result<Vec<Vec<Entry>>> {
    let mut forms: Vec<Form> = Form::all().collect();
    forms.dedup_by(|a, b| a.is_same_mistake(*b));
    let mut traces = Vec::new();
    for form in forms {
        for policy in [Kind::ThirdChance, Kind::Fifo] {
            if let Some(entries) = telltale(&Setup::course(policy, edition), form)? {
                if !traces.contains(&entries) {
                    traces.push(entries);
                }
                break;
            }
        }
    }
    traces.push(every_page());
    let mut random = Random(seed);
    traces.extend((0..long).map(|_| crowded(&mut random, RANDOM_LEN, DRIVER_FRAMES)));
    Ok(traces)
}

/// A short trace from whose log `check` can name the mistake.
fn telltale(setup: &Setup, form: Form) -> Result<Option<Vec<Entry>>> {
    let log_of = |entries: &[Entry]| -> Run {
        Run {
            signals: None,
            ..Run::imagined(setup, &[form], entries)
        }
    };
    let forms = proof::forms_for(&log_of(&[]));
    if !forms.contains(&form) {
        return Ok(None);
    }
    let is_named = |entries: &[Entry]| {
        let run = log_of(entries);
        let is_told_from =
            |other: &Form| other.is_same_mistake(form) || run.departure(&[*other]).is_some();
        run.departure(&[]).is_some()
            && forms.iter().all(is_told_from)
            && Diagnosis::is_no_accident(&run, &[form], form)
    };
    let mut traces = ever_longer(setup.frames).take(TRACES_TRIED);
    let found = traces.find(|entries| is_named(entries));
    let shrunk = |entries| shrink(entries, |entries| Ok(is_named(entries)), || false);
    found.map(shrunk).transpose()
}
