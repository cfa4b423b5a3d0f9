//! Setting a run beside the engine, or beside a pager that makes some mistakes.

use super::Judge;
use super::departure::{Departure, Expected, Symptom};
use super::mistakes::{self, Bug};
use crate::engine::{Frame, Outcome};
use crate::grade::observe::Run;
use crate::sim::{Player, Setup};
use crate::trace::{Entry, Trace};
use anyhow::Result;

/// What is wrong with a run, once some mistakes are allowed.
pub enum Beyond {
    Nothing,
    /// The allowed mistakes explain all that comes before this, and have no part in it.
    Allowed(Departure),
    /// The run does not fit the allowed mistakes, but they cannot be told from the rest. This is
    /// its first departure from the rules.
    Entangled(Departure),
}

impl Beyond {
    pub fn departure(&self) -> Option<Departure> {
        match *self {
            Self::Nothing => None,
            Self::Allowed(departure) | Self::Entangled(departure) => Some(departure),
        }
    }
}

impl<O: Judge> Run<O> {
    /// What a solution with these mistakes would do.
    pub fn imagined(setup: &Setup, bugs: &[Bug], entries: &[Entry]) -> Self {
        let mut model = mistakes::model(setup, bugs);
        let steps: Vec<_> = entries.iter().map(|&it| model.play(it).expected).collect();
        let signals = |step: &Expected| step.faults() + step.needless_signals;
        Self {
            signals: O::TAKES_SIGNALS.then(|| steps.iter().map(signals).collect()),
            ..Self::new(
                *setup,
                Trace::unwritten(entries),
                O::imagined(setup, &steps),
            )
        }
    }

    /// Where it first departs from the engine, which alone says what is right.
    pub fn departure_from_rules(&self) -> Result<Option<Departure>> {
        let mut player = Player::ready_for(&self.setup, &self.trace)?;
        let mut trouble = Ok(());
        let departure = self.departure_from(usize::MAX, |entry| {
            match player.play(&entry) {
                Ok(turn) => Expected::of(&self.setup, &entry, &turn),
                Err(error) => {
                    // What is judged after this is thrown away.
                    trouble = Err(error);
                    Expected {
                        entry,
                        outcome: Outcome {
                            fault: None,
                            frame: Frame(0),
                            evicted: None,
                        },
                        victim: None,
                        splits_writes: false,
                        needless_signals: 0,
                    }
                }
            }
        });
        trouble.map(|()| departure)
    }

    /// Where it first departs from a solution with these mistakes.
    pub fn departure(&self, bugs: &[Bug]) -> Option<Departure> {
        self.departure_within(usize::MAX, bugs)
    }

    /// The same, but it may look at only the first `horizon` accesses.
    pub fn departure_within(&self, horizon: usize, bugs: &[Bug]) -> Option<Departure> {
        let mut model = mistakes::model(&self.setup, bugs);
        self.departure_from(horizon, |entry| model.play(entry).expected)
    }

    fn departure_from(
        &self,
        horizon: usize,
        expect: impl FnMut(Entry) -> Expected,
    ) -> Option<Departure> {
        let stop = self.failure.as_ref().map(|failure| {
            let access = failure.access.unwrap_or(self.trace.len());
            Departure::at(access, Symptom::Stopped)
        });
        if stop.is_some() && self.logged == 0 {
            return stop;
        }
        O::departure(self, horizon, expect).or(stop)
    }

    pub fn beyond(&self, allowed: &[Bug]) -> Result<Beyond> {
        let Some(from_rules) = self.departure_from_rules()? else {
            return Ok(Beyond::Nothing);
        };
        if allowed.is_empty() {
            return Ok(Beyond::Allowed(from_rules));
        }
        Ok(match self.departure(allowed) {
            None => Beyond::Nothing,
            Some(departure) if self.has_no_part(allowed, departure) => Beyond::Allowed(departure),
            Some(_) => Beyond::Entangled(from_rules),
        })
    }

    /// Whether two ways of serving one access count as the same, and take the same signals.
    pub fn cannot_tell(&self, one: &Expected, other: &Expected) -> bool {
        O::shows_alike(&self.setup, one, other) && one.needless_signals == other.needless_signals
    }

    /// Whether the mistakes evict the right pages up to a departure, and change nothing there.
    fn has_no_part(&self, bugs: &[Bug], departure: Departure) -> bool {
        if departure.access == self.trace.len() {
            return true;
        }
        let mut right = mistakes::model(&self.setup, &[]);
        let mut wrong = mistakes::model(&self.setup, bugs);
        let mut agree_at_last = true;
        for entry in self.trace.entries.iter().take(departure.access + 1) {
            let (right, wrong) = (right.play(entry), wrong.play(entry));
            if right.frame != wrong.frame {
                return false;
            }
            agree_at_last = self.cannot_tell(&right.expected, &wrong.expected);
        }
        agree_at_last
    }
}
