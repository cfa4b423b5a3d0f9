//! What a course must say for its solutions' output to be judged.

use super::departure::{Departure, Expected, Symptom};
use super::mistakes::{Bug, Mistake};
use crate::grade::exam::random::FEW_FRAMES;
use crate::grade::observe::{Output, Run};
use crate::sim::Setup;
use crate::trace::Entry;
use std::ops::RangeInclusive;

pub trait Judge: Output {
    /// The frame counts with which a named mistake may be shown.
    const EXAMPLE_FRAMES: &[u32] = &[FEW_FRAMES];
    /// Whether a failure is shown with as few frames as it needs.
    const SHRINKS_FRAMES: bool = false;
    /// Whether a read may leave a dirty page read-only.
    const MAY_REOPEN_READ_ONLY: bool = false;

    /// Where the output first differs from what `expect` gives for each access in turn. The search
    /// may end after `horizon` accesses.
    fn departure(
        run: &Run<Self>,
        horizon: usize,
        expect: impl FnMut(Entry) -> Expected,
    ) -> Option<Departure>;

    /// The mistakes that can be named, in the order in which their twists apply.
    fn mistakes() -> Vec<&'static Mistake> {
        Vec::new()
    }

    /// One that most solutions have, and that comes early in most runs.
    fn commonest_mistake() -> Option<&'static Mistake> {
        None
    }

    /// The output of a solution that does exactly this at each access. It is needed only for naming
    /// mistakes.
    fn imagined(_: &Setup, _: &[Expected]) -> Self {
        Self::default()
    }

    /// Whether the course counts two ways of serving one access as the same.
    fn shows_alike(_: &Setup, one: &Expected, other: &Expected) -> bool {
        (one.outcome, one.victim) == (other.outcome, other.victim)
    }

    /// Whether one run that a set of bugs replays is proof enough of this one among them.
    fn is_evident(_: Bug, _: &[Bug]) -> bool {
        false
    }

    /// The mistake that the output shows at a departure, with no replay. `runs` are all those under
    /// the policy.
    fn shown_by_output(
        _: &Run<Self>,
        _: &Departure,
        _runs: &[&Run<Self>],
    ) -> Option<&'static Mistake> {
        None
    }

    /// How many signals an access may take. `None` if signals are not judged.
    fn signals_due(_: &Setup, _: &Expected) -> Option<RangeInclusive<u8>> {
        None
    }

    /// Whether the output says what happened at each access, and not only in all.
    fn shows_each_access(_: &Run<Self>) -> bool {
        true
    }

    /// Whether the row that departs reports a write-back.
    fn claims_write_back(_: &Run<Self>, _: &Departure) -> bool {
        false
    }

    /// A symptom that is as grave as this one, for choosing which to show.
    fn gravity(symptom: Symptom) -> Symptom {
        symptom
    }
}
