//! A mistake that is made in every course that has a clock.

use crate::grade::Mistake;
use crate::grade::diagnose::model::Twist;

pub const HAND_STAYS_ON_VICTIM: Mistake = Mistake {
    id: "hand-stays-on-victim",
    name: "each sweep starts at the last victim's frame",
    causes: &[
        "The hand is not moved on after an eviction. It must rest one frame past the victim.",
        "Only a local copy of the hand is moved on.",
    ],
    bugs: &[&[Twist::Rest(|model, victim| model.hand = victim)]],
    ..Mistake::PLAIN
};
