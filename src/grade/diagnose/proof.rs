//! Finding the sets of known mistakes whose replay gives exactly what a solution did.
//!
//! Whatever the search proposes is replayed on every run, so its limits can cost a name, but can
//! never give a false one.

use super::Judge;
use super::mistakes::{self, Bug};
use super::model::Model;
use crate::engine::Kind;
use crate::grade::exam::random::{FEW_FRAMES, crowded};
use crate::grade::observe::Run;
use crate::sim::Setup;
use crate::trace::Entry;
use crate::trace::generate::Random;
use std::collections::BTreeSet;

/// The search adds one mistake at a time, to this many of the best sets so far.
const SETS_FOLLOWED: usize = 8;
/// No real solution has needed more than four.
const MAX_MISTAKES: usize = 6;
/// It starts with this many wrong runs, and looks this far past where each goes wrong. That is
/// enough to tell most sets apart, and keeps it to some milliseconds.
const SAMPLE_RUNS: usize = 24;
const SAMPLE_ACCESSES: usize = 400;
/// Each run that refutes the best sets is added to the sample. After this many, nothing is named.
const MAX_ROUNDS: usize = 12;
/// A trace that has not exposed a mistake after this many accesses is taken not to, to save time.
/// For the same reason, `check` looks for no mistake in a log that is right for this long.
pub const SEARCHED_ACCESSES: usize = 100_000;
/// Some wrong sweeps sort the frames at each eviction, which is too slow for more than this.
pub const MAX_FRAMES: u32 = 128;

/// A run, and how many of its accesses the search looks at.
type Sample<'a, O> = Vec<(&'a Run<O>, usize)>;

/// The bugs that make a difference to runs like this one.
pub fn bugs_for<O: Judge>(run: &Run<O>) -> Vec<Bug> {
    // The model's LRU finds the engine's victims, but does not give its rows for hits.
    let has_other_rows = run.setup.policy == Kind::Lru && O::TAKES_SIGNALS;
    if !Model::knows(&run.setup) || has_other_rows || run.setup.frames > MAX_FRAMES {
        return Vec::new();
    }
    let (setup, traces) = trial(&run.setup);
    let shows = |bug: &Bug| {
        traces.iter().any(|entries| {
            let mut imagined = Run::<O>::imagined(&setup, &[*bug], entries);
            imagined.signals.take_if(|_| run.judged_signals().is_none());
            imagined.departure(&[]).is_some()
        })
    };
    let applies = |bug: &Bug| bug.mistake().policy.is_none_or(|it| it == setup.policy);
    Bug::all(O::mistakes())
        .filter(applies)
        .filter(shows)
        .collect()
}

/// Whether each of these bugs would change what happens on the run's trace.
pub fn exposes_all<O: Judge>(run: &Run<O>, bugs: &[Bug]) -> bool {
    bugs.iter().all(|&bug| {
        let mut right = mistakes::model(&run.setup, &[]);
        let mut wrong = mistakes::model(&run.setup, &[bug]);
        let mut entries = run.trace.entries.iter().take(SEARCHED_ACCESSES);
        entries.any(|it| {
            !O::shows_alike(
                &run.setup,
                &right.play(it).expected,
                &wrong.play(it).expected,
            )
        })
    })
}

/// Enough random accesses for every known mistake to show what it does.
fn trial(setup: &Setup) -> (Setup, Vec<Vec<Entry>>) {
    let frames = if setup.policy == Kind::Rand {
        1
    } else {
        FEW_FRAMES
    };
    let mut random = Random(1);
    let traces = (0..20).map(|_| crowded(&mut random, 100, frames));
    (Setup { frames, ..*setup }, traces.collect())
}

/// The smallest sets of these bugs that replay every run exactly. There may be none.
pub fn exact_sets<O: Judge>(runs: &[&Run<O>], bugs: &[Bug]) -> Vec<Vec<Bug>> {
    if bugs.is_empty() || runs.iter().any(|run| run.failure.is_some()) {
        return Vec::new();
    }
    let mut sample = sample(runs);
    for _ in 0..MAX_ROUNDS {
        let mut sets = best_sets(&sample, bugs);
        if shortfall(&sample, &sets[0]) > 0 {
            break;
        }
        let mut refutation = None;
        sets.retain(|set| {
            let refutes = runs.iter().find_map(|&run| sampled(run, set));
            refutation = refutation.or(refutes);
            refutes.is_none()
        });
        if !sets.is_empty() {
            return sets;
        }
        sample.extend(refutation);
    }
    Vec::new()
}

/// The set of these bugs that replays the runs exactly, or else the one that gets furthest.
pub fn closest_set<O: Judge>(runs: &[&Run<O>], bugs: &[Bug]) -> Vec<Bug> {
    if bugs.is_empty() {
        return Vec::new();
    }
    let exact = exact_sets(runs, bugs).into_iter().next();
    exact.unwrap_or_else(|| best_sets(&sample(runs), bugs).swap_remove(0))
}

/// The bugs of the first set whose mistakes are in all the others too.
pub fn common_bugs(sets: &[Vec<Bug>]) -> Vec<Bug> {
    let is_in = |bug: &Bug, set: &Vec<Bug>| set.iter().any(|it| it.is_same_mistake(*bug));
    let first = sets.iter().take(1).flatten().copied();
    first
        .filter(|bug| sets.iter().all(|set| is_in(bug, set)))
        .collect()
}

/// Whether one bug of a set changes what happens at two or more accesses of the run.
pub fn shows_twice<O: Judge>(run: &Run<O>, set: &[Bug], bug: Bug) -> bool {
    let mut with = mistakes::model(&run.setup, set);
    let mut without = mistakes::model(&run.setup, &bug.taken_from(set));
    let mut has_shown = false;
    for entry in run.trace.entries.iter() {
        if !run.cannot_tell(&with.play(entry).expected, &without.play(entry).expected) {
            if has_shown {
                return true;
            }
            has_shown = true;
            // What merely follows from this is no second sighting.
            without.take_state_of(&with);
        }
    }
    false
}

/// `None` if the set replays the whole run.
fn sampled<'a, O: Judge>(run: &'a Run<O>, set: &[Bug]) -> Option<(&'a Run<O>, usize)> {
    Some((run, run.departure(set)?.access + SAMPLE_ACCESSES))
}

fn sample<'a, O: Judge>(runs: &[&'a Run<O>]) -> Sample<'a, O> {
    let wrong: Sample<O> = runs.iter().filter_map(|run| sampled(run, &[])).collect();
    let step = wrong.len().div_ceil(SAMPLE_RUNS).max(1);
    wrong.into_iter().step_by(step).collect()
}

/// How many accesses of the sample the set does not get through.
fn shortfall<O: Judge>(sample: &Sample<O>, set: &[Bug]) -> usize {
    let left = |&(run, horizon): &(&Run<O>, usize)| {
        let end = horizon.min(run.trace.len()) + 1;
        let departure = run.departure_within(horizon, set);
        departure.map_or(0, |departure| end.saturating_sub(departure.access).max(1))
    };
    sample.iter().map(left).sum()
}

/// The smallest sets with the least shortfall. There is at least one, which may be empty.
fn best_sets<O: Judge>(sample: &Sample<O>, bugs: &[Bug]) -> Vec<Vec<Bug>> {
    let mut least = shortfall(sample, &[]);
    let mut best = vec![Vec::new()];
    let mut followed = vec![(least, Vec::<Bug>::new())];
    for _ in 0..MAX_MISTAKES {
        let mut tried = BTreeSet::new();
        let mut improved = Vec::new();
        for (before, set) in &followed {
            let is_new = |bug: &&Bug| !set.iter().any(|it| it.is_same_mistake(**bug));
            for &bug in bugs.iter().filter(is_new) {
                let grown = bug.added_to(set);
                if tried.insert(grown.clone()) {
                    let after = shortfall(sample, &grown);
                    improved.extend((after < *before).then_some((after, grown)));
                }
            }
        }
        improved.sort();
        if let Some(&(after, _)) = improved.first().filter(|(after, _)| *after < least) {
            least = after;
            let equals = improved.iter().take_while(|(other, _)| *other == after);
            best = equals.map(|(_, set)| set.clone()).collect();
        }
        if least == 0 {
            break;
        }
        improved.truncate(SETS_FOLLOWED);
        followed = improved;
    }
    best
}
