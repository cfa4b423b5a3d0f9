//! What is known of one mistake: its words, and the twists of the model that make it.

use crate::grade::diagnose::model::Twist;

pub struct Mistake {
    /// Stable, for programs.
    pub id: &'static str,
    pub name: &'static str,
    pub remedy: &'static str,
    /// The ways of making it. One with none is recognised by what a run shows, not by a replay.
    pub bugs: &'static [&'static [Twist]],
}

impl PartialEq for Mistake {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}
