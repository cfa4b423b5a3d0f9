//! The known mistakes, and sets of them.

pub mod entry;

pub use entry::Mistake;

use super::model::Model;
use crate::courses::cse473::{self, Setup};
use crate::courses::memsim;

/// Those of CSE 473's mistakes that memsim's solutions make too.
const SHARED: [&str; 1] = ["hand-stays-on-victim"];

pub fn all() -> impl Iterator<Item = &'static Mistake> {
    cse473::mistakes::MISTAKES
        .iter()
        .chain(memsim::mistakes::MISTAKES)
}

fn nth(index: usize) -> &'static Mistake {
    all()
        .nth(index)
        .expect("mistakes::nth: there is no such mistake")
}

pub fn is_cse473s(id: &str) -> bool {
    cse473::mistakes::MISTAKES
        .iter()
        .any(|mistake| mistake.id == id)
}

pub fn is_memsims(id: &str) -> bool {
    !is_cse473s(id) || SHARED.contains(&id)
}

/// One way of making one mistake. A set of them is kept in the order of [`all`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bug {
    mistake: usize,
    way: usize,
}

impl Bug {
    pub fn all() -> impl Iterator<Item = Self> {
        let ways =
            |mistake: usize| (0..nth(mistake).bugs.len()).map(move |way| Self { mistake, way });
        (0..all().count()).flat_map(ways)
    }

    pub fn mistake(self) -> &'static Mistake {
        nth(self.mistake)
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

pub fn find(id: &str) -> Option<&'static Mistake> {
    all().find(|mistake| mistake.id == id)
}

fn listed(id: &str) -> &'static Mistake {
    find(id).expect("mistakes::listed: the id is not listed")
}

pub fn reopened_read_only() -> &'static Mistake {
    listed(cse473::mistakes::REOPENED_READ_ONLY)
}

pub fn offsets_as_bytes() -> &'static Mistake {
    listed(cse473::mistakes::OFFSETS_AS_BYTES)
}

pub fn other_policy() -> &'static Mistake {
    listed(cse473::mistakes::OTHER_POLICY)
}

pub fn never_reopened() -> &'static Mistake {
    listed(cse473::mistakes::NEVER_REOPENED)
}

pub fn needless_signal() -> &'static Mistake {
    listed(cse473::mistakes::NEEDLESS_SIGNAL)
}
