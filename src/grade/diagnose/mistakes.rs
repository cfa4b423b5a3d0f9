//! A known mistake, the ways of making it, and sets of those.

use super::model::{Model, Twist};
use crate::engine::Kind;
use crate::sim::Setup;
use std::cmp::Ordering;

/// Entries with one id are forms of one mistake, each with words of its own. The first in a
/// course's list has words that are true of them all.
#[derive(Debug)]
pub struct Mistake {
    /// Stable, for programs.
    pub id: &'static str,
    /// What the program does. It must be true whatever the cause.
    pub name: &'static str,
    /// What could make it do that.
    pub causes: &'static [&'static str],
    /// What else a reader must know.
    pub note: Option<&'static str>,
    /// The one policy of which the words are true, if they are not of all.
    pub policy: Option<Kind>,
    /// The ways of making it. One with none is recognised by what a run shows, not by a replay.
    pub bugs: &'static [&'static [Twist]],
}

impl Mistake {
    /// For the fields that an entry leaves out.
    pub const PLAIN: Self = Self {
        id: "",
        name: "",
        causes: &[],
        note: None,
        policy: None,
        bugs: &[],
    };
}

impl PartialEq for Mistake {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// One way of making one mistake. A set of them is kept in the order of the course's list.
#[derive(Clone, Copy, Debug)]
pub struct Bug {
    mistake: &'static Mistake,
    /// The mistake's place in that list.
    rank: usize,
    way: usize,
}

impl Ord for Bug {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.rank, self.way).cmp(&(other.rank, other.way))
    }
}

impl PartialOrd for Bug {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Bug {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Bug {}

impl Bug {
    pub fn all(mistakes: Vec<&'static Mistake>) -> impl Iterator<Item = Self> {
        mistakes
            .into_iter()
            .enumerate()
            .flat_map(|(rank, mistake)| {
                (0..mistake.bugs.len()).map(move |way| Self { mistake, rank, way })
            })
    }

    pub fn mistake(self) -> &'static Mistake {
        self.mistake
    }

    pub fn is_same_mistake(self, other: Self) -> bool {
        self.mistake == other.mistake
    }

    /// The set with this bug too, unless it has its mistake already.
    pub fn added_to(self, set: &[Self]) -> Vec<Self> {
        let mut grown = set.to_vec();
        if !set.iter().any(|bug| bug.is_same_mistake(self)) {
            grown.push(self);
            grown.sort_unstable();
        }
        grown
    }

    pub fn taken_from(self, set: &[Self]) -> Vec<Self> {
        set.iter().copied().filter(|&bug| bug != self).collect()
    }
}

/// A solution that makes these mistakes.
pub fn model(setup: &Setup, bugs: &[Bug]) -> Model {
    let twists = bugs.iter().flat_map(|bug| bug.mistake().bugs[bug.way]);
    Model::new(*setup, twists.copied().collect())
}

/// Those of the bugs that belong to one of the mistakes.
pub fn bugs_of(mistakes: &[&'static Mistake], bugs: &[Bug]) -> Vec<Bug> {
    let is_wanted = |bug: &Bug| mistakes.contains(&bug.mistake());
    bugs.iter().copied().filter(is_wanted).collect()
}
