//! A mistake that is made in every course that has a clock.

use crate::grade::Mistake;
use crate::grade::diagnose::model::Twist;

pub const HAND_STAYS_ON_VICTIM: Mistake = Mistake {
    id: "hand-stays-on-victim",
    name: "a hand that stays on its victim",
    remedy: "After an eviction, move the hand one frame on, past the page that has just \
                 arrived.",
    bugs: &[&[Twist::Rest(|model, victim| model.hand = victim)]],
};
