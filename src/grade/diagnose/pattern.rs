//! Describing a mistake that has no name: the narrowest condition that all its wrong steps meet.

use crate::engine::{Access, Kind};
use crate::grade::Run;
use crate::grade::diagnose::compare::{Comparison, Symptom};
use crate::grade::diagnose::mistakes::{self, Form, Mistake};
use crate::grade::diagnose::model::{Model, Resident, Step};
use crate::trace::Entry;
use std::collections::BTreeMap;

const MAX_CONDITIONS: usize = 6;
/// Fewer wrong steps than this share many things by chance.
const MIN_STEPS: usize = 3;
/// A fact is given only if the wrong steps are less likely than this to share it by chance.
const CHANCE: f64 = 0.003;
/// A mistake that never shows before this many evictions is taken to depend on their number.
const LATE: u64 = 250;
/// A state is spelled out for up to this many frames.
const STATE_FRAMES: usize = 4;

/// The steps that go wrong in one way under one policy, or under both.
#[derive(Clone)]
pub struct Pattern {
    pub symptom: Symptom,
    /// `None` if it is the same under both.
    pub policy: Option<Kind>,
    /// A name that the symptom alone gives.
    pub mistake: Option<&'static Mistake>,
    /// What is true of every wrong step.
    pub conditions: Vec<String>,
    /// How many steps are wrong, and how many meet the conditions, or 0 if too few are wrong to tell.
    pub wrong: usize,
    pub meeting: usize,
    /// Where it comes soonest.
    pub run: usize,
    pub access: usize,
}

/// An access, and what led up to it.
struct Moment<'a> {
    entry: Entry,
    step: Step,
    /// Just after the access.
    model: &'a Model,
    history: History,
}

#[derive(Clone, Copy, Default)]
struct History {
    hand: usize,
    /// Three bits for each frame, and then the hand.
    state: Option<u64>,
    evictions: u64,
    hit_ever: bool,
    hit_since_load: bool,
}

/// Something that can be said of a step, and the words for each of its values. Earlier ones win ties.
struct Fact {
    of: fn(&Moment) -> Option<u64>,
    say: fn(u64) -> String,
}

macro_rules! either {
    ($of:expr, $no:literal, $yes:literal) => {
        Fact {
            of: |moment| ($of as fn(&Moment) -> Option<bool>)(moment).map(u64::from),
            say: |value| if value == 0 { $no } else { $yes }.into(),
        }
    };
}

macro_rules! number {
    ($of:expr, $words:literal) => {
        Fact {
            of: $of,
            say: |value| format!($words, value),
        }
    };
}

fn loads(moment: &Moment) -> bool {
    moment.step.found.is_none()
}

fn evicts(moment: &Moment) -> bool {
    moment.step.victim.is_some()
}

const FACTS: &[Fact] = &[
    either!(
        |at| Some(at.entry.touch.access == Access::Write),
        "the access is a read",
        "the access is a write"
    ),
    either!(
        |at| Some(loads(at)),
        "the page is resident",
        "the page must be loaded"
    ),
    either!(
        |at| loads(at).then(|| evicts(at)),
        "the page is loaded into a free frame",
        "the page is loaded by evicting"
    ),
    either!(
        |at| Some(at.step.found?.modified),
        "the page is clean",
        "the page is dirty"
    ),
    either!(
        |at| Some(at.step.found?.referenced),
        "its R bit is clear",
        "its R bit is set"
    ),
    either!(
        |at| Some(at.step.found?.spared),
        "it has not been spared",
        "it has been spared"
    ),
    either!(
        |at| Some(at.step.victim?.modified),
        "the right victim is clean",
        "the right victim is dirty"
    ),
    either!(
        |at| Some(at.step.victim?.loaded_by == Access::Write),
        "the right victim was loaded by a read",
        "the right victim was loaded by a write"
    ),
    either!(
        |at| Some(at.step.victim?.evicted_another),
        "the right victim was loaded into a free frame",
        "the right victim was loaded by evicting"
    ),
    either!(
        |at| Some(at.step.victim?.last_hit.is_some()),
        "the right victim has had no hit since it was loaded",
        "the right victim has had a hit since it was loaded"
    ),
    either!(
        |at| Some(at.history.hit_ever),
        "no resident page has had a hit yet",
        "there has been a hit on a resident page"
    ),
    either!(
        |at| Some(at.history.hit_since_load),
        "no resident page has had a hit since the last load",
        "a resident page has had a hit since the last load"
    ),
    either!(
        |at| Some(at.step.found?.loaded_by == Access::Write),
        "it was loaded by a read",
        "it was loaded by a write"
    ),
    either!(
        |at| Some(at.step.found?.evicted_another),
        "it was loaded into a free frame",
        "it was loaded by evicting"
    ),
    either!(
        |at| Some(at.step.found?.last_hit.is_some()),
        "it has had no hit since it was loaded",
        "it has had a hit before"
    ),
    either!(
        |at| Some(at.step.found?.last_hit? == Access::Write),
        "its last hit was a read",
        "its last hit was a write"
    ),
    either!(
        |at| loads(at).then_some(at.step.returning),
        "the page is new",
        "the page has been evicted before"
    ),
    either!(
        |at| Some(at.history.evictions > 0),
        "nothing has been evicted yet",
        "there has been an eviction before"
    ),
    either!(
        |at| evicts(at).then_some(at.model.passed > 0),
        "the victim is at the hand",
        "the hand must pass a page"
    ),
    either!(
        |at| evicts(at).then_some(at.model.passed >= at.model.frames.len()),
        "the hand need not go a full lap",
        "the hand must go a full lap"
    ),
    number!(
        |at| (!evicts(at)).then_some(at.step.frame as u64),
        "the page's frame is {}"
    ),
    number!(
        |at| evicts(at).then_some(at.step.frame as u64),
        "the right victim is in frame {}"
    ),
    number!(|at| Some(at.entry.touch.page), "the page is {}"),
    number!(
        |at| Some(at.step.victim?.page),
        "the right victim is page {}"
    ),
    number!(|at| Some(at.history.hand as u64), "the hand is at frame {}"),
    number!(
        |at| Some(at.model.setup.frames.into()),
        "the number of frames is {}"
    ),
    either!(
        |at| Some(at.model.setup.frames == 4),
        "the number of frames is not 4",
        "the number of frames is 4"
    ),
    either!(
        |at| Some(at.model.setup.frames > 4),
        "there are at most 4 frames",
        "there are more than 4 frames"
    ),
    either!(
        |at| Some(at.step.frame + 1 == at.model.setup.frames as usize),
        "the frame is not the last",
        "the frame is the last"
    ),
    either!(
        |at| Some(at.step.frame == 0),
        "the frame is not 0",
        "the frame is 0"
    ),
    either!(
        |at| Some(at.entry.touch.page >= 8),
        "the page is below 8",
        "the page is 8 or above"
    ),
    either!(
        |at| Some(at.entry.offset.0 >= 256),
        "the offset is below 256 bytes",
        "the offset is 256 bytes or more"
    ),
    either!(
        |at| Some(at.entry.offset.0 >= 1024),
        "the offset is below 1024 bytes",
        "the offset is 1024 bytes or more"
    ),
    either!(
        |at| Some(at.entry.offset.0 >= 2048),
        "the offset is below 2048 bytes",
        "the offset is 2048 bytes or more"
    ),
    Fact {
        of: |at| at.history.state,
        say: say_state,
    },
];

fn state(model: &Model) -> Option<u64> {
    let bits = |page: &Resident| {
        u64::from(page.referenced) | u64::from(page.modified) << 1 | u64::from(page.spared) << 2
    };
    let full =
        model.frames.len() == model.setup.frames as usize && model.frames.len() <= STATE_FRAMES;
    full.then(|| {
        model
            .frames
            .iter()
            .rev()
            .fold(1, |state, page| state << 3 | bits(page))
            << 3
            | model.hand as u64
    })
}

fn say_state(state: u64) -> String {
    let frames = std::iter::successors(Some(state >> 3), |rest| Some(rest >> 3))
        .take_while(|&rest| rest > 1);
    let say = |bits: u64| {
        format!(
            "R={} M={}{}",
            bits & 1,
            bits >> 1 & 1,
            if bits & 4 != 0 { " spared" } else { "" }
        )
    };
    format!(
        "the frames are [{}] with the hand at {}",
        frames.map(say).collect::<Vec<_>>().join(", "),
        state & 7
    )
}

/// Shows `visit` each judged step of the runs under one policy, with its symptoms.
fn walk(
    judged: &[(&Run, &Comparison)],
    forms: &[Form],
    mut visit: impl FnMut(&Moment, &[Symptom]),
) {
    for (run, comparison) in judged {
        let (mut model, mut history) = (mistakes::model(&run.setup, forms), History::default());
        let (mut slips, mut symptoms) = (comparison.slips.iter().peekable(), Vec::new());
        for (access, entry) in run.trace.entries.iter().enumerate().take(comparison.reach) {
            (history.hand, history.state) = (model.hand, state(&model));
            symptoms.clear();
            symptoms.extend(
                std::iter::from_fn(|| slips.next_if(|slip| slip.access == access))
                    .map(|slip| slip.symptom),
            );
            let moment = Moment {
                entry,
                step: model.play(entry),
                model: &model,
                history,
            };
            visit(&moment, &symptoms);
            let hit = !loads(&moment) && !moment.step.expected.rows.is_empty();
            history.evictions += u64::from(evicts(&moment));
            history.hit_ever |= hit;
            history.hit_since_load = !loads(&moment) && (hit || history.hit_since_load);
        }
    }
}

/// Whether the symptom could show at a step at all.
fn could_show(symptom: Symptom, moment: &Moment) -> bool {
    match symptom {
        Symptom::WrongVictim | Symptom::WrongWriteBack => evicts(moment),
        Symptom::WrongType | Symptom::WrongAddress | Symptom::MissingRow => {
            !moment.step.expected.rows.is_empty()
        }
        _ => true,
    }
}

/// `left` compares the runs with a solution that makes the mistakes in `forms`.
pub fn find(runs: &[Run], left: &[Comparison], forms: &[Form]) -> Vec<Pattern> {
    let mut soonest = BTreeMap::new();
    for (index, (run, comparison)) in runs.iter().zip(left).enumerate() {
        for slip in comparison
            .slips
            .iter()
            .filter(|slip| slip.symptom != Symptom::Unfulfilled)
        {
            let known = soonest
                .entry((slip.symptom, run.setup.policy_number()))
                .or_insert((slip.access, index));
            *known = (slip.access, index).min(*known);
        }
    }
    let describe = |((symptom, _), (access, run)): ((Symptom, u8), (usize, usize))| {
        let policy = runs[run].setup.policy;
        let judged: Vec<_> = runs
            .iter()
            .zip(left)
            .filter(|(run, _)| run.setup.policy == policy)
            .collect();
        let (conditions, wrong, meeting) = narrowest(&judged, forms, symptom);
        let id = match symptom {
            Symptom::ExtraSignal => mistakes::NEEDLESS_SIGNAL,
            Symptom::Stopped if runs[run].failure.as_ref().is_some_and(|it| it.repeating) => {
                mistakes::NEVER_REOPENED
            }
            _ => "",
        };
        Pattern {
            symptom,
            policy: Some(policy),
            mistake: mistakes::find(id),
            conditions,
            wrong,
            meeting,
            run,
            access,
        }
    };
    let mut patterns: Vec<Pattern> = soonest.into_iter().map(describe).collect();
    patterns.dedup_by(|second, first| {
        let same = (first.symptom, &first.conditions) == (second.symptom, &second.conditions);
        if same {
            (first.policy, first.wrong, first.meeting) = (
                None,
                first.wrong + second.wrong,
                first.meeting + second.meeting,
            );
        }
        same
    });
    patterns
}

/// The conditions, the number of wrong steps, and the number of steps that meet the conditions.
fn narrowest(
    judged: &[(&Run, &Comparison)],
    forms: &[Form],
    symptom: Symptom,
) -> (Vec<String>, usize, usize) {
    let (mut shared, mut wrong, mut earliest) = (vec![None; FACTS.len()], 0, u64::MAX);
    walk(judged, forms, |moment, symptoms| {
        if symptoms.contains(&symptom) {
            for (value, fact) in shared.iter_mut().zip(FACTS) {
                *value = (fact.of)(moment).filter(|&now| wrong == 0 || *value == Some(now));
            }
            (wrong, earliest) = (wrong + 1, earliest.min(moment.history.evictions));
        }
    });
    let late = if wrong > 0 && earliest >= LATE {
        earliest
    } else {
        0
    };
    let lateness = (late > 0).then(|| format!("there have been at least {late} evictions"));
    if wrong < MIN_STEPS {
        return (lateness.into_iter().collect(), wrong, 0);
    }

    // The right steps, counted by which of the shared facts they lack.
    let mut right: foldhash::HashMap<u64, usize> = Default::default();
    walk(judged, forms, |moment, symptoms| {
        if symptoms.is_empty() && could_show(symptom, moment) && moment.history.evictions >= late {
            let lacks = |index: &usize| {
                shared[*index].is_some() && (FACTS[*index].of)(moment) != shared[*index]
            };
            *right
                .entry(
                    (0..FACTS.len())
                        .filter(lacks)
                        .fold(0, |bits, index| bits | 1 << index),
                )
                .or_default() += 1;
        }
    });
    let left = |chosen: u64| {
        right
            .iter()
            .filter(|(lacks, _)| *lacks & chosen == 0)
            .map(|(_, count)| count)
            .sum::<usize>()
    };
    let mut chosen = 0_u64;
    for _ in 0..MAX_CONDITIONS {
        let best = (0..FACTS.len())
            .map(|index| chosen | 1 << index)
            .min_by_key(|&more| left(more))
            .unwrap_or(chosen);
        let share = (wrong + left(best)) as f64 / (wrong + left(chosen)) as f64;
        if share < 0.9 && share.powf(wrong as f64) < CHANCE {
            chosen = best;
        }
    }
    for fact in (0..FACTS.len()).rev().map(|index| 1 << index) {
        chosen &= if left(chosen & !fact) == left(chosen) {
            !fact
        } else {
            !0
        };
    }
    let facts = (0..FACTS.len()).filter(|index| chosen >> index & 1 == 1);
    let conditions = facts.filter_map(|index| shared[index].map(FACTS[index].say));
    (
        lateness.into_iter().chain(conditions).collect(),
        wrong,
        wrong + left(chosen),
    )
}
