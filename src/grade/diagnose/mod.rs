//! Finding the smallest set of known mistakes that explains some runs, and what is left over.

pub mod compare;
#[cfg(live)]
pub mod findings;
pub mod mistakes;
pub mod model;
pub mod pattern;
pub mod shrink;

use crate::course::{DRIVER_FRAMES, DRIVER_POLICIES, Setup};
use crate::engine::Kind;
use crate::grade::diagnose::compare::{Comparison, Symptom};
use crate::grade::diagnose::mistakes::{Form, Mistake};
use crate::grade::diagnose::model::Model;
use crate::grade::diagnose::pattern::Pattern;
use crate::grade::{Run, exam as traces};
use std::collections::BTreeSet;

/// How many sets of each size are followed further, and the largest size.
const BEAM: usize = 8;
const MAX_MISTAKES: usize = 7;
/// The search looks at about this many accesses, shared among the runs. Its answer is tried on all of them.
const SAMPLE: usize = 24_000;
const SAMPLE_RUNS: usize = 160;
/// A short log fits some combination by chance, so each mistake after the first needs this many rows.
const ROWS_PER_MISTAKE: usize = 5;
/// Where a part stays unexplained, a mistake must show this often, and this many times as often as it fails to.
const MIN_SIGHTINGS: usize = 3;
const ODDS: usize = 8;
/// At these odds it is there, however often something else picks a wrong victim.
const CERTAINTY: usize = 25;
/// More sightings than this in one run are not counted.
const ENOUGH: usize = 50;

/// A mistake that the runs show.
pub struct Named {
    pub form: Form,
    /// Its gravest effect, and the run and access where that comes soonest.
    pub symptom: Symptom,
    pub run: usize,
    pub access: usize,
}

#[derive(Default)]
pub struct Diagnosis {
    /// The gravest first. Without those that are allowed.
    pub named: Vec<Named>,
    pub allowed: Vec<&'static Mistake>,
    /// All that were found, allowed or not, as the model takes them.
    pub forms: Vec<Form>,
    /// Mistakes of other sets that are as small and explain the runs as well.
    pub alternatives: Vec<&'static Mistake>,
    /// What the named mistakes do not explain, the gravest first.
    pub patterns: Vec<Pattern>,
    pub symptoms: BTreeSet<Symptom>,
    /// For each run, whether it has a difference that is not allowed.
    pub failed: Vec<bool>,
}

pub fn without(forms: &[Form], form: Form) -> Vec<Form> {
    forms
        .iter()
        .copied()
        .filter(|&other| other != form)
        .collect()
}

impl Diagnosis {
    /// `comparisons` are those of the runs with the rules.
    pub fn new(runs: &[Run], comparisons: &[Comparison], allow: &[&'static Mistake]) -> Self {
        let is_allowed = |form: &Form| allow.iter().any(|mistake| mistake.id == form.mistake().id);
        let mut diagnosis = Self::default();
        let wrong = comparisons
            .iter()
            .any(|comparison| !comparison.slips.is_empty());
        if !wrong || !runs.iter().all(|run| Model::knows(run.setup.policy)) {
            comparisons
                .iter()
                .for_each(|comparison| diagnosis.tally(comparison));
            return diagnosis;
        }

        let (mut sets, fit_sample) = Search::new(runs, comparisons).best_sets();
        sets.sort_by_key(|set| set.iter().filter(|form| !is_allowed(form)).count());
        let rows: usize = runs.iter().map(|run| run.log.rows.len()).sum();
        let explains = |set: &Vec<Form>| {
            fit_sample
                && set.iter().all(|form| form.has_name())
                && ROWS_PER_MISTAKE * set.len().saturating_sub(1) <= rows
                && runs
                    .iter()
                    .all(|run| run.against(set, usize::MAX).slips.is_empty())
        };
        // Other forms of the same mistakes are no alternative, and need no replay once one fits.
        let mut whole: Vec<&Vec<Form>> = Vec::new();
        for set in &sets {
            if !whole
                .iter()
                .any(|known| known.iter().zip(set).all(|(a, b)| a.rivals(*b)))
                && explains(set)
            {
                whole.push(set);
            }
        }
        let forms = whole
            .first()
            .map_or_else(|| certain(runs, comparisons, &sets[0]), |&set| set.clone());

        let allowed: Vec<Form> = forms.iter().copied().filter(is_allowed).collect();
        for (run, comparison) in runs.iter().zip(comparisons) {
            match allowed.is_empty() {
                true => diagnosis.tally(comparison),
                false => diagnosis.tally(&run.against(&allowed, usize::MAX)),
            }
        }
        for &form in forms.iter().filter(|form| !is_allowed(form)) {
            let near = || sightings(runs, comparisons, &forms, form).gravest;
            diagnosis
                .named
                .extend(near().or_else(|| sightings(runs, &[], &forms, form).gravest));
        }
        diagnosis.named.sort_by_key(|named| named.symptom);
        if whole.is_empty() {
            let left: Vec<_> = runs
                .iter()
                .map(|run| run.against(&forms, usize::MAX))
                .collect();
            diagnosis.patterns = pattern::find(runs, &left, &forms);
        }
        let others = whole.iter().skip(1).flat_map(|set| set.iter());
        let others: BTreeSet<_> = others
            .filter(|other| !forms.iter().any(|form| form.rivals(**other)))
            .collect();
        if !diagnosis.named.is_empty() {
            diagnosis.alternatives = others.into_iter().map(|form| form.mistake()).collect();
            diagnosis.alternatives.dedup_by_key(|mistake| mistake.id);
        }
        diagnosis.allowed = allowed.iter().map(|form| form.mistake()).collect();
        diagnosis.forms = forms;
        diagnosis.set_aside(allow, comparisons);
        diagnosis
    }

    fn tally(&mut self, comparison: &Comparison) {
        let symptoms = comparison
            .slips
            .iter()
            .map(|slip| slip.symptom)
            .filter(|&seen| seen != Symptom::Unfulfilled);
        self.failed.push(symptoms.clone().next().is_some());
        self.symptoms.extend(symptoms);
    }

    /// Drops the allowed mistakes that are known by what runs show, and adds what only the named ones uncover.
    fn set_aside(&mut self, allow: &[&'static Mistake], comparisons: &[Comparison]) {
        self.symptoms
            .extend(self.named.iter().map(|named| named.symptom));
        self.symptoms
            .extend(self.patterns.iter().map(|pattern| pattern.symptom));
        let Some(&needless) = allow
            .iter()
            .find(|mistake| mistake.id == mistakes::NEEDLESS_SIGNAL)
        else {
            return;
        };
        let before = self.patterns.len() + self.named.len();
        self.patterns
            .retain(|pattern| pattern.symptom != Symptom::ExtraSignal);
        self.named
            .retain(|named| named.symptom != Symptom::ExtraSignal);
        self.symptoms.remove(&Symptom::ExtraSignal);
        self.allowed
            .extend((self.patterns.len() + self.named.len() < before).then_some(needless));
        for (failed, comparison) in self.failed.iter_mut().zip(comparisons) {
            *failed &= comparison
                .slips
                .iter()
                .any(|slip| slip.symptom != Symptom::ExtraSignal);
        }
    }

    pub fn allowed_forms(&self) -> Vec<Form> {
        let allowed = |form: &Form| {
            self.allowed
                .iter()
                .any(|mistake| mistake.id == form.mistake().id)
        };
        self.forms.iter().copied().filter(allowed).collect()
    }

    /// Every mistake that has a name, the gravest first.
    pub fn mistakes(&self) -> Vec<&'static Mistake> {
        let named = self
            .named
            .iter()
            .map(|named| (named.symptom, named.form.mistake()));
        let seen = self
            .patterns
            .iter()
            .filter_map(|pattern| Some((pattern.symptom, pattern.mistake?)));
        let mut all: Vec<_> = named.chain(seen).collect();
        all.sort_by_key(|&(symptom, mistake)| (symptom, mistake.id));
        all.dedup_by_key(|(_, mistake)| mistake.id);
        all.into_iter()
            .map(|(_, mistake)| mistake)
            .chain(self.alternatives.iter().copied())
            .collect()
    }
}

/// A beam search over sets of mistakes, from small to large.
struct Search<'a> {
    /// Some runs, each with how far to look and the access of its first difference.
    sample: Vec<(&'a Run, usize, usize)>,
    /// Those that could show in such runs at all.
    forms: Vec<Form>,
}

impl<'a> Search<'a> {
    fn new(runs: &'a [Run], comparisons: &[Comparison]) -> Self {
        let firsts = runs
            .iter()
            .zip(comparisons)
            .map(|(run, found)| (run, found.slips.first().map(|slip| slip.access)));
        let (wrong, right): (Vec<_>, Vec<_>) = firsts.partition(|(_, first)| first.is_some());
        let spread = |runs: Vec<(&'a Run, Option<usize>)>, most: usize| {
            let step = runs.len().div_ceil(most).max(1);
            runs.into_iter().step_by(step)
        };
        let chosen: Vec<_> = spread(wrong, SAMPLE_RUNS)
            .chain(spread(right, SAMPLE_RUNS / 4))
            .collect();
        let share = SAMPLE / chosen.len();
        let sample = chosen
            .into_iter()
            .map(|(run, first)| (run, first.unwrap_or(0) + share, first.unwrap_or(0)));
        let counted = runs.iter().any(|run| run.signals.is_some());
        let mut setups: Vec<Setup> = runs
            .iter()
            .map(|run| Setup {
                frames: DRIVER_FRAMES,
                ..run.setup
            })
            .collect();
        setups.sort_by_key(Setup::policy_number);
        setups.dedup_by_key(|setup| setup.policy);
        let shows = |form: Form| {
            let mut symptoms = setups
                .iter()
                .flat_map(|setup| traces::symptoms(setup, form));
            symptoms.any(|symptom| counted || symptom != Symptom::ExtraSignal)
        };
        Self {
            sample: sample.collect(),
            forms: Form::all().filter(|&form| shows(form)).collect(),
        }
    }

    /// How many accesses the set gets wrong, or never gets to.
    fn misses(&self, set: &[Form]) -> usize {
        let misses = |&(run, horizon, first): &(&Run, usize, usize)| {
            let length = horizon.min(run.trace.len());
            // A late first difference makes replays dear, and most sets give themselves away early.
            if first > SAMPLE && !run.against(set, SAMPLE / 4).slips.is_empty() {
                return length;
            }
            let comparison = run.against(set, horizon);
            comparison.slips.len() + length.saturating_sub(comparison.reach)
        };
        self.sample.iter().map(misses).sum()
    }

    /// The smallest sets with the fewest misses, and whether that is none.
    fn best_sets(&self) -> (Vec<Vec<Form>>, bool) {
        let mut beam = vec![(self.misses(&[]), Vec::<Form>::new())];
        let (mut fewest, mut best) = (beam[0].0, vec![Vec::new()]);
        for _ in 0..MAX_MISTAKES {
            let mut tried = BTreeSet::new();
            let mut larger = Vec::new();
            for (before, set) in &beam {
                for form in self
                    .forms
                    .iter()
                    .copied()
                    .filter(|form| !set.iter().any(|other| other.rivals(*form)))
                {
                    let mut grown: Vec<Form> = set.iter().copied().chain([form]).collect();
                    grown.sort_unstable();
                    if tried.insert(grown.clone()) {
                        larger.extend(
                            Some((self.misses(&grown), grown)).filter(|(after, _)| after < before),
                        );
                    }
                }
            }
            larger.sort();
            if let Some(&(misses, _)) = larger.first().filter(|(misses, _)| *misses < fewest) {
                fewest = misses;
                best = larger
                    .iter()
                    .take_while(|(other, _)| *other == misses)
                    .map(|(_, set)| set.clone())
                    .collect();
            }
            if fewest == 0 || larger.is_empty() {
                break;
            }
            larger.truncate(BEAM);
            beam = larger;
        }
        (best, fewest == 0)
    }
}

/// The accesses at which one mistake of a set makes a difference.
#[derive(Default)]
struct Sightings {
    /// The solution did as the mistake would there, or did not.
    seen: usize,
    belied: usize,
    /// Runs in which the set picked a wrong victim, under a policy in which this mistake was seen.
    strayed: usize,
    /// Whether the set leaves so many write-backs unexplained that M must be kept wrongly.
    misjudges_m: bool,
    gravest: Option<Named>,
}

/// Looks only some way past a run's first difference, if `comparisons` gives that.
fn sightings(runs: &[Run], comparisons: &[Comparison], forms: &[Form], form: Form) -> Sightings {
    let (rest, mut found) = (without(forms, form), Sightings::default());
    // Through another mistake it can have graver effects than its own, but those do not show what it is.
    let alone = |policy: Kind| {
        traces::symptoms(
            &Setup {
                policy,
                frames: DRIVER_FRAMES,
                ..runs[0].setup
            },
            form,
        )
    };
    let typical: BTreeSet<Symptom> = DRIVER_POLICIES.into_iter().flat_map(alone).collect();
    let (mut by_policy, mut judged, mut write_backs) = ([(0, 0); 2], 0, 0);
    for (index, run) in runs.iter().enumerate() {
        let first = comparisons
            .get(index)
            .map(|it| it.slips.first().map_or(0, |slip| slip.access));
        let comparison = run.against(forms, first.map_or(usize::MAX, |first| first + 2 * SAMPLE));
        let at = |access: usize| {
            let later = &comparison.slips[comparison
                .slips
                .partition_point(|slip| slip.access < access)..];
            later
                .iter()
                .take_while(move |slip| slip.access == access)
                .map(|slip| slip.symptom)
        };
        // A column that this mistake does not touch says nothing about it.
        let belies = |symptom: Symptom| {
            typical.contains(&symptom)
                || !matches!(symptom, Symptom::WrongAddress | Symptom::WrongWriteBack)
        };
        let (mut with, mut lacking) = (
            mistakes::model(&run.setup, forms),
            mistakes::model(&run.setup, &rest),
        );
        let (seen, strayed) = &mut by_policy[usize::from(run.setup.policy_number() - 1)];
        let mut count = 0;
        for (access, entry) in run.trace.entries.iter().enumerate().take(comparison.reach) {
            if with.play(entry).expected == lacking.play(entry).expected {
                continue;
            }
            *(if at(access).any(belies) {
                &mut found.belied
            } else {
                &mut *seen
            }) += 1;
            count += 1;
            if count == ENOUGH {
                break;
            }
            // From here on the two differ only by what the mistake does next.
            let Model { setup, twists, .. } = std::mem::replace(&mut lacking, with.clone());
            (lacking.setup, lacking.twists) = (setup, twists);
        }
        *strayed += usize::from(
            comparison
                .slips
                .iter()
                .any(|slip| slip.symptom == Symptom::WrongVictim),
        );
        judged += if count > 0 { comparison.reach } else { 0 };
        write_backs += comparison
            .slips
            .iter()
            .filter(|slip| count > 0 && slip.symptom == Symptom::WrongWriteBack)
            .count();
        let effects = if count > 0 {
            run.against(&rest, comparison.reach).slips
        } else {
            Vec::new()
        };
        let own = effects.iter().filter(|slip| {
            !at(slip.access).any(|left| left == slip.symptom || belies(left))
                && slip.symptom != Symptom::Unfulfilled
        });
        let named = own.map(|slip| Named {
            form,
            symptom: slip.symptom,
            run: index,
            access: slip.access,
        });
        found.gravest = found.gravest.into_iter().chain(named).min_by_key(|named| {
            (
                !typical.contains(&named.symptom),
                named.symptom,
                named.access,
            )
        });
    }
    found.misjudges_m = write_backs * 25 > judged;
    for (seen, strayed) in by_policy.into_iter().filter(|&(seen, _)| seen > 0) {
        found.seen += seen;
        found.strayed += strayed;
    }
    found
}

/// Of a set that does not explain everything, the mistakes that are there beyond doubt.
fn certain(runs: &[Run], comparisons: &[Comparison], forms: &[Form]) -> Vec<Form> {
    let sure = |forms: &[Form], form: Form| {
        let Sightings {
            seen,
            belied,
            strayed,
            misjudges_m,
            gravest,
        } = sightings(runs, comparisons, forms, form);
        // An unknown way of choosing victims often agrees with a known one for a while, and the right
        // way looks wrong when M is: with every page dirty, third chance picks what second chance does.
        let chooses = gravest
            .as_ref()
            .is_some_and(|named| named.symptom == Symptom::WrongVictim);
        let usual = seen >= MIN_SIGHTINGS.max(ODDS * belied + if chooses { strayed } else { 0 });
        gravest.is_some()
            && !(chooses && misjudges_m)
            && (usual || seen >= CERTAINTY * (belied + 1))
    };
    forms
        .iter()
        .copied()
        .filter(|&form| form.has_name() && sure(forms, form))
        .collect()
}

#[cfg(test)]
mod tests;
