//! Short traces that show one known mistake, found with the model and no runs of a solution.

use super::Judge;
use super::departure::{Departure, Symptom};
use super::mistakes::{Bug, model};
use super::model::Resident;
use super::shrink::shrink;
use crate::engine::Offset;
use crate::grade::exam::random::ever_longer;
use crate::grade::observe::Run;
use crate::sim::Setup;
use crate::trace::Entry;
use anyhow::Result;

/// The rarest known mistake shows in a few of every thousand random traces.
const TRACES_TRIED: usize = 1500;
/// Different traces shrink to different lengths, so a few are shrunk and the shortest is taken.
const TRACES_SHRUNK: usize = 6;

/// A trace on which a solution with all of `set` first departs from the rules because of `bug`,
/// and with the gravest symptom that it can have. If possible, the others change no protection on
/// it either. `None` if it only ever shows after the others.
pub fn witness<O: Judge>(
    setup: &Setup,
    set: &[Bug],
    bug: Bug,
) -> Result<Option<(Symptom, Vec<Entry>)>> {
    let others = bug.taken_from(set);
    let own_departure = |entries: &[Entry]| -> Option<Departure> {
        let departure = Run::<O>::imagined(setup, set, entries).departure(&[])?;
        let start = &entries[..entries.len().min(departure.access + 1)];
        let without = Run::<O>::imagined(setup, &others, start).departure(&[]);
        without.is_none().then_some(departure)
    };
    let alone = |entries: &[Entry]| {
        own_departure(entries).filter(|it| {
            let start = &entries[..entries.len().min(it.access + 1)];
            protect_by_the_rules(setup, &others, start)
        })
    };
    if O::TAKES_SIGNALS
        && !others.is_empty()
        && let found @ Some(_) = shortest::<O>(setup, alone)?
    {
        return Ok(found);
    }
    shortest::<O>(setup, own_departure)
}

fn protect_by_the_rules(setup: &Setup, bugs: &[Bug], entries: &[Entry]) -> bool {
    let (mut right, mut wrong) = (model(setup, &[]), model(setup, bugs));
    entries.iter().all(|&entry| {
        right.play(entry);
        wrong.play(entry);
        let open = |page: &Resident| page.open;
        right
            .frames
            .iter()
            .map(open)
            .eq(wrong.frames.iter().map(open))
    })
}

fn shortest<O: Judge>(
    setup: &Setup,
    own_departure: impl Fn(&[Entry]) -> Option<Departure>,
) -> Result<Option<(Symptom, Vec<Entry>)>> {
    let mut showing: Vec<(Symptom, Vec<Entry>)> = Vec::new();
    for (number, mut entries) in ever_longer(setup.frames).take(TRACES_TRIED).enumerate() {
        // A mistake with offsets would come first in every trace that has them.
        if number % 2 == 1 {
            entries
                .iter_mut()
                .for_each(|entry| entry.offset = Offset(0));
        }
        if let Some(departure) = own_departure(&entries) {
            entries.truncate(departure.access + 1);
            showing.push((departure.symptom, entries));
        }
    }
    showing.sort_by_key(|(symptom, entries)| (O::gravity(*symptom), entries.len()));
    let mut shrunk = Vec::new();
    for (symptom, entries) in showing.into_iter().take(TRACES_SHRUNK) {
        let shows = |it: &[Entry]| Ok(own_departure(it).is_some_and(|it| it.symptom == symptom));
        shrunk.push((symptom, shrink(entries, shows, || false)?));
    }
    Ok(shrunk
        .into_iter()
        .min_by_key(|(symptom, it)| (O::gravity(*symptom), it.len())))
}
