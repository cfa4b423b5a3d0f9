//! One trace, and what a solution made of it.

#[cfg(live)]
mod signals;
#[cfg(live)]
pub mod solution;

use crate::course::log::Log;
use crate::course::{Player, Setup};
use crate::grade::diagnose::compare::{Comparison, Expected, compare};
use crate::grade::diagnose::mistakes::{self, Form};
use crate::trace::{Entry, Trace};
use anyhow::Result;

/// A run that did not end well.
#[derive(Clone)]
pub struct RunFailure {
    /// Stable, for programs.
    pub id: &'static str,
    pub description: String,
    /// The last lines on stderr.
    pub stderr: Vec<String>,
    /// The access at which it happened, if that is known.
    pub access: Option<usize>,
    /// Whether one fault came again and again.
    pub repeating: bool,
}

#[derive(Clone)]
pub struct Run {
    pub setup: Setup,
    pub trace: Trace,
    pub log: Log,
    /// How many of the accesses the log is for: all, unless there was a failure.
    pub logged: usize,
    /// How many SIGSEGVs each of those took, if they were counted.
    pub signals: Option<Vec<u8>>,
    pub failure: Option<RunFailure>,
}

impl Run {
    pub fn new(setup: Setup, trace: Trace, log: Log) -> Self {
        Self {
            setup,
            logged: trace.len(),
            trace,
            log,
            signals: None,
            failure: None,
        }
    }

    /// What a solution with these mistakes would do.
    pub fn imagined(setup: &Setup, forms: &[Form], entries: &[Entry]) -> Self {
        let (mut model, mut log, mut signals) =
            (mistakes::model(setup, forms), Log::default(), Vec::new());
        for expected in entries.iter().map(|&entry| model.play(entry).expected) {
            signals.push(expected.rows.len() as u8 + expected.needless_signals);
            expected.rows.into_iter().for_each(|row| log.rows.push(row));
        }
        Self {
            signals: Some(signals),
            ..Self::new(*setup, Trace::unwritten(entries), log)
        }
    }

    /// How it differs from the engine, which alone says what is right.
    pub fn against_rules(&self) -> Result<Comparison> {
        let (mut player, mut trouble) = (Player::ready_for(&self.setup, &self.trace)?, Ok(()));
        let comparison = compare(self, usize::MAX, |entry| match player.play(&entry) {
            Ok(turn) => Expected {
                rows: turn.rows,
                ..Expected::default()
            },
            Err(error) => {
                trouble = Err(error);
                Expected::default()
            }
        });
        trouble.map(|()| comparison)
    }

    /// How its first `horizon` accesses differ from those of a solution with these mistakes.
    pub fn against(&self, forms: &[Form], horizon: usize) -> Comparison {
        let mut model = mistakes::model(&self.setup, forms);
        compare(self, horizon, |entry| model.play(entry).expected)
    }

    /// The numbers in the header that are not the setup's: what each is, the log's value and ours.
    pub fn wrong_sizes(&self) -> impl Iterator<Item = (&'static str, u64, u64)> + use<> {
        let (setup, log) = (&self.setup, &self.log);
        let sizes = [
            ("page size", log.page_size, setup.page_size),
            ("number of frames", log.frames, setup.frames.into()),
        ];
        sizes.into_iter().filter_map(|(what, theirs, ours)| {
            Some((what, theirs.filter(|&theirs| theirs != ours)?, ours))
        })
    }
}
