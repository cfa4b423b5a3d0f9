//! What a reader needs in order to see why a victim goes: the queue, the order of use, the counts
//! or the next uses. It only keeps the facts. The engine picks the victim.

use crate::engine::{Access, Frame, Kind, Ties};
use crate::sim::{Setup, Turn};
use crate::trace::{Entry, Trace};

/// With more frames than this, a sentence that lists them all is too long to read.
const MOST_LISTED: usize = 16;
/// Later than any access, and the same number on every platform.
const NEVER: usize = u32::MAX as usize;

/// The fact about each page that a policy goes by.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Loaded,
    Used,
    Uses,
    NextUse,
}

/// The page in a frame. Times count from 1, and the initial pages take the first.
#[derive(Clone, Copy)]
struct Resident {
    page: u64,
    dirty: bool,
    loaded: usize,
    used: usize,
    uses: usize,
    next_use: usize,
}

pub struct History {
    setup: Setup,
    measure: Option<Measure>,
    /// By frame. Frames fill from 0.
    residents: Vec<Resident>,
    /// For each time, the number of the trace's next access to its page. Only `opt` has this.
    next_uses: Vec<usize>,
    /// How many pages were in memory at the start.
    initial: usize,
    now: usize,
}

impl History {
    pub fn new(setup: &Setup, trace: &Trace) -> Self {
        let measure = match setup.policy {
            Kind::Fifo | Kind::Lifo => Some(Measure::Loaded),
            Kind::Lru | Kind::CleanLru | Kind::Mru => Some(Measure::Used),
            Kind::Lfu | Kind::Mfu => Some(Measure::Uses),
            Kind::Opt => Some(Measure::NextUse),
            _ => None,
        };
        let mut history = Self {
            setup: *setup,
            measure,
            residents: Vec::new(),
            next_uses: match measure {
                Some(Measure::NextUse) => next_uses(trace),
                _ => Vec::new(),
            },
            initial: trace.initial.len(),
            now: 0,
        };
        for Entry { touch, .. } in &trace.initial {
            let resident = history.arrival(touch.page, touch.access == Access::Write);
            history.residents.push(resident);
        }
        history
    }

    /// Moves on to the next access, and gives its page as if that had just been loaded.
    fn arrival(&mut self, page: u64, dirty: bool) -> Resident {
        let next_use = self.next_uses.get(self.now).copied().unwrap_or(NEVER);
        self.now += 1;
        Resident {
            page,
            dirty,
            loaded: self.now,
            used: self.now,
            uses: 1,
            next_use,
        }
    }

    /// Takes in the trace's next access, which is to `page`. If that evicts a page, returns the
    /// evidence for the choice.
    pub fn record(&mut self, page: u64, turn: &Turn) -> Option<String> {
        let evidence = turn.victim.and_then(|_| self.evidence(turn));
        let mut resident = self.arrival(page, turn.dirty);
        match self.residents.get_mut(turn.outcome.frame.index()) {
            Some(before) => {
                if !turn.outcome.loaded() {
                    resident.loaded = before.loaded;
                    resident.uses += before.uses;
                }
                *before = resident;
            }
            None => self.residents.push(resident),
        }
        evidence
    }

    /// The frames that may rightly be emptied in the turn that is about to be recorded, with the
    /// policy's own first. There are none if it has no choice that a reader could work out.
    pub fn right_victims(&self, turn: &Turn) -> Vec<usize> {
        if turn.victim.is_none() || self.setup.frames == 1 || self.setup.policy == Kind::Rand {
            return Vec::new();
        }
        let own = turn.outcome.frame.index();
        let mut frames = vec![own];
        // Only `opt` leaves the choice open, among pages that are never used again.
        if self.measure == Some(Measure::NextUse) {
            let others = (0..self.residents.len()).filter(|&frame| frame != own);
            frames.extend(others.filter(|&frame| self.residents[frame].next_use == NEVER));
        }
        frames
    }

    /// What the pages are ordered by, if the policy has such an order.
    pub fn order(&self) -> Option<&'static str> {
        Some(match self.measure? {
            Measure::Loaded => "In order of loading, oldest first",
            Measure::Used => "In order of use, least recent first",
            Measure::Uses => "Uses since loading, fewest first",
            Measure::NextUse => "Next uses, soonest first",
        })
    }

    /// A used frame's place in that order, as a number to sort by, and its fact in words.
    pub fn standing(&self, frame: Frame) -> Option<(usize, String)> {
        let value = self.value(&self.residents[frame.index()])?;
        let words = match self.measure? {
            Measure::Loaded | Measure::Used if value <= self.initial => "from the start".into(),
            Measure::Loaded => format!("loaded at {}", value - self.initial),
            Measure::Used => format!("used at {}", value - self.initial),
            Measure::Uses if value == 1 => "used once".into(),
            Measure::Uses => format!("used {value} times"),
            Measure::NextUse if value == NEVER => "never used again".into(),
            Measure::NextUse => format!("next at {value}"),
        };
        Some((value, words))
    }

    fn value(&self, resident: &Resident) -> Option<usize> {
        Some(match self.measure? {
            Measure::Loaded => resident.loaded,
            Measure::Used => resident.used,
            Measure::Uses => resident.uses,
            Measure::NextUse => resident.next_use,
        })
    }

    fn evidence(&self, turn: &Turn) -> Option<String> {
        if self.setup.policy == Kind::EnhancedSecondChance {
            let first_lap_failed = !turn.moves.is_empty() || turn.outcome.wrote_back();
            let text = "No page has R and M both clear, so the hand looks for one with R clear.";
            return first_lap_failed.then(|| text.into());
        }
        if self.residents.len() > MOST_LISTED {
            return None;
        }
        let order = self.order()?;
        let mut sorted = self.residents.clone();
        sorted.sort_by_key(|resident| self.value(resident));
        let listed: Vec<String> = sorted.iter().map(|it| self.listed(it)).collect();
        let tie = self.tie(&self.residents[turn.outcome.frame.index()]);
        Some(format!("{order}: {}.{tie}", listed.join(", ")))
    }

    fn listed(&self, resident: &Resident) -> String {
        let page = self.setup.notation.name(resident.page);
        match self.measure {
            Some(Measure::Uses) => format!("page {page} has {}", resident.uses),
            Some(Measure::NextUse) if resident.next_use == NEVER => format!("page {page} never"),
            Some(Measure::NextUse) => format!("page {page} at {}", resident.next_use),
            _ if self.setup.policy == Kind::CleanLru && resident.dirty => format!("{page} (dirty)"),
            _ => page,
        }
    }

    /// A sentence on the pages that are level with the victim, or nothing if there are none.
    fn tie(&self, victim: &Resident) -> String {
        let is_level = |other: &&Resident| self.value(other) == self.value(victim);
        let level: Vec<&Resident> = self.residents.iter().filter(is_level).collect();
        let name = |resident: &&Resident| self.setup.notation.name(resident.page);
        let names: Vec<String> = level.iter().map(name).collect();
        let [others @ .., last] = &names[..] else {
            return String::new();
        };
        if others.is_empty() {
            return String::new();
        }
        let is_opt = self.setup.policy == Kind::Opt;
        let loser = match self.setup.options.ties {
            _ if is_opt && level.iter().any(|other| other.dirty != victim.dirty) => {
                "the clean one in the lowest frame"
            }
            _ if is_opt => "the one in the lowest frame",
            Ties::Frame => "the one in the lowest frame",
            Ties::Lru => "the one used longest ago",
            Ties::Fifo => "the one loaded first",
        };
        format!(
            " Pages {} and {last} tie, so {loser} goes.",
            others.join(", ")
        )
    }
}

fn next_uses(trace: &Trace) -> Vec<usize> {
    let mut upcoming = foldhash::HashMap::default();
    let mut uses = Vec::new();
    for (from_end, Entry { touch, .. }) in trace.played().rev().enumerate() {
        let number = trace.len().saturating_sub(from_end);
        let next = upcoming.insert((touch.process, touch.page), number);
        uses.push(next.unwrap_or(NEVER));
    }
    uses.reverse();
    uses
}
