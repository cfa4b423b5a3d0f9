//! Choosing, among the many departures that have no name, the few that are worth a finding.
//!
//! One mistake makes runs go wrong in several ways. So departures are grouped by the first thing
//! that was seen to be wrong, and a group is left out if it may merely follow from a graver one.

use super::departure::{Departure, Symptom};
use super::mistakes::{self, Bug};
use super::policy::PolicyDiagnosis;
use super::protections::{self, WrongProtection};
use super::{Judge, proof};
use crate::grade::exam::random::FEW_FRAMES;
use crate::grade::observe::{Moment, Run};
use crate::runner::Ending;

/// The first thing that was seen to be wrong in a run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    /// With the kind of stop, such as `crash` or `hang`.
    Stop(&'static str),
    WriteBack,
    /// The victim, or the protection of a page other than the one that was accessed.
    Eviction,
    /// The protection of the page that was accessed, or of any page at the start.
    Opening,
    Address,
    Type,
    /// A row or a signal too many or too few, that no wrong protection caused.
    Rows,
    Header,
    /// A total, under the policy of this name. Each policy tends to have code of its own.
    Total(&'static str),
}

impl Origin {
    pub fn of<O: Judge>(run: &Run<O>, departure: &Departure) -> Self {
        match departure.symptom {
            Symptom::Stopped => Self::Stop(run.ending().map_or("", Ending::id)),
            Symptom::WrongHeader => Self::Header,
            _ if !O::shows_each_access(run) => Self::Total(run.setup.policy.name()),
            Symptom::WrongWriteBack => Self::WriteBack,
            Symptom::WrongVictim => Self::Eviction,
            Symptom::WrongAddress => Self::Address,
            Symptom::WrongType => Self::Type,
            Symptom::WrongCount
            | Symptom::MissingRow
            | Symptom::ExtraRow
            | Symptom::ExtraSignal => {
                let cause = protections::cause(run, departure);
                cause.map_or(Self::Rows, |cause| Self::of_protection(run, &cause))
            }
        }
    }

    fn of_protection<O>(run: &Run<O>, wrong: &WrongProtection) -> Self {
        match wrong.moment {
            Moment::Access(access)
                if run.trace.entries.at(access).touch.page != u64::from(wrong.page) =>
            {
                Self::Eviction
            }
            _ => Self::Opening,
        }
    }

    /// Whether the two may be one. A run whose calls are unknown does not show which protection
    /// made its rows wrong.
    pub fn may_be(self, other: Self) -> bool {
        self == other || (other == Self::Rows && matches!(self, Self::Opening | Self::Eviction))
    }

    /// Whether the mistake behind `cause` could give this too.
    pub fn may_follow_from(self, cause: Self) -> bool {
        match cause {
            // M is kept wrongly, and it decides the victim, the protection and the type.
            Self::WriteBack => !matches!(self, Self::Stop(_) | Self::Address | Self::Header),
            // The solution has other pages in other frames, or other bits, than the rules have.
            Self::Eviction => matches!(self, Self::Address | Self::Type | Self::Rows),
            Self::Opening | Self::Type => self == Self::Rows,
            _ => false,
        }
    }
}

/// A departure that may become a finding.
pub struct Candidate<'a, O> {
    pub run: &'a Run<O>,
    /// The mistakes that were looked past to see it.
    pub background: Vec<Bug>,
    pub departure: Departure,
    pub origin: Origin,
}

/// The departures of one policy's runs that its proved mistakes do not explain, the gravest first.
/// `proved_elsewhere` are the mistakes that the other policies proved.
pub fn candidates<'a, O: Judge>(
    diagnosis: &PolicyDiagnosis<'a, O>,
    proved_elsewhere: &[&'static mistakes::Mistake],
) -> Vec<Candidate<'a, O>> {
    let mut explained = diagnosis.allowed.clone();
    let mut add = |bugs: &[Bug]| {
        for bug in bugs {
            explained = bug.added_to(&explained);
        }
        explained.clone()
    };
    let closest = |wanted: &[&'static mistakes::Mistake]| {
        proof::closest_set(
            &diagnosis.replayable_runs(),
            &mistakes::bugs_of(wanted, &diagnosis.bugs),
        )
    };
    let mut backgrounds = vec![add(&diagnosis.proved)];
    if diagnosis.replay.is_empty() {
        backgrounds = vec![add(&closest(proved_elsewhere))];
        // Looking past the commonest mistake finds the rarer ones. That claims nothing, as a
        // finding must come first in its own trace.
        backgrounds.push(add(&closest(O::commonest_mistake().as_slice())));
        backgrounds.dedup();
    }

    // What a replay has shown may be all that is wrong with the runs that cannot be replayed.
    let is_explained = diagnosis
        .proved
        .iter()
        .any(|bug| !diagnosis.allowed.contains(bug));
    let mut all = Vec::new();
    for run in diagnosis.failed_runs() {
        if is_explained && run.setup.has_choices() && run.failure.is_none() {
            continue;
        }
        for background in &backgrounds {
            all.extend(run.departure(background).map(|departure| Candidate {
                run,
                background: background.clone(),
                departure,
                origin: Origin::of(run, &departure),
            }));
        }
    }
    // Among equals, a run with one right answer is best. A few frames are easiest to follow, and
    // a short start shrinks best. Totals do not say where the start ends, so there only the length
    // counts.
    all.sort_by_key(|candidate| {
        let Departure {
            symptom, access, ..
        } = candidate.departure;
        let frames = candidate.run.setup.frames;
        let is_whole = !O::shows_each_access(candidate.run);
        let strangeness = if is_whole {
            0
        } else {
            frames.abs_diff(FEW_FRAMES)
        };
        (
            O::gravity(symptom),
            candidate.run.setup.has_choices(),
            strangeness,
            access,
        )
    });
    all
}
