use super::*;
use crate::course::Edition;
use crate::course::log::Log;
use crate::engine::{Access, Fault, Protection};
use crate::grade::diagnose::model::Twist;
use crate::grade::exam::{Case, Plan};
use crate::trace::Trace;
use crate::trace::generate::Random;

fn exam(edition: Edition) -> Vec<Case> {
    let plan = Plan {
        edition,
        policy: None,
        seed: 1,
        vary_frames: false,
        rows: 1000,
        thorough: false,
    };
    plan.cases().unwrap().0
}

fn diagnose(runs: &[Run]) -> Diagnosis {
    Diagnosis::new(
        runs,
        &runs
            .iter()
            .map(|run| run.against_rules().unwrap())
            .collect::<Vec<_>>(),
        &[],
    )
}

fn ids(diagnosis: &Diagnosis) -> BTreeSet<&'static str> {
    diagnosis
        .mistakes()
        .iter()
        .map(|mistake| mistake.id)
        .collect()
}

fn form(id: &str) -> Form {
    Form::all().find(|form| form.mistake().id == id).unwrap()
}

fn sit(cases: &[Case], twists: &[Twist]) -> Vec<Run> {
    let run = |Case { setup, entries }: &Case| {
        let (mut model, mut log) = (Model::new(*setup, twists.into()), Log::default());
        entries
            .iter()
            .flat_map(|&entry| model.play(entry).expected.rows)
            .for_each(|row| log.rows.push(row));
        Run::new(*setup, Trace::unwritten(entries), log)
    };
    cases.iter().map(run).collect()
}

#[test]
fn without_twists_the_model_is_the_engine() {
    for edition in [Edition::Y2019, Edition::Y2020] {
        assert!(
            diagnose(&sit(&exam(edition), &[]))
                .failed
                .iter()
                .all(|failed| !failed)
        );
    }
}

#[test]
fn combinations_of_known_mistakes_are_explained_by_no_more_than_were_made() {
    let (cases, forms, mut random) = (
        exam(Edition::Y2020),
        Form::named().collect::<Vec<_>>(),
        Random(5),
    );
    for _ in 0..12 {
        let mut made: Vec<Form> = (0..3)
            .map(|_| forms[random.below(forms.len() as u64) as usize])
            .collect();
        made.sort();
        made.dedup_by(|a, b| a.rivals(*b));
        let runs: Vec<_> = cases
            .iter()
            .step_by(4)
            .map(|case| Run::imagined(&case.setup, &made, &case.entries))
            .collect();
        let found = diagnose(&runs);
        let made_ids: BTreeSet<_> = made.iter().map(|form| form.mistake().id).collect();
        assert!(
            found.patterns.is_empty() && !found.named.is_empty() && found.forms.len() <= made.len(),
            "{made_ids:?}"
        );
        assert!(
            ids(&found).is_subset(&made_ids) || !found.alternatives.is_empty(),
            "{made_ids:?}: {:?}",
            ids(&found)
        );
    }
}

/// Rules changed in ways that have no entry, the first symptom of each, and words that must describe it.
const UNLISTED: &[(Twist, Symptom, &str)] = &[
    (
        Twist::Load(|page, load| page.modified &= load.victim.is_some()),
        Symptom::WrongWriteBack,
        "",
    ),
    (
        Twist::Load(|page, _| page.modified = true),
        Symptom::WrongWriteBack,
        "",
    ),
    (
        Twist::Load(|page, _| page.modified &= page.page != 15),
        Symptom::WrongWriteBack,
        "page 15",
    ),
    (
        Twist::Load(|page, _| page.open = Protection::ReadWrite),
        Symptom::MissingRow,
        "the page is resident",
    ),
    (
        Twist::Load(|page, load| {
            page.open = if load.victim.is_some() {
                Protection::Read
            } else {
                page.open
            }
        }),
        Symptom::ExtraRow,
        "loaded by evicting",
    ),
    (
        Twist::Load(|page, _| page.spared = true),
        Symptom::WrongVictim,
        "",
    ),
    (
        Twist::Hit(|page, hit| page.referenced = hit.before.referenced),
        Symptom::WrongVictim,
        "hit",
    ),
    (
        Twist::Hit(|page, hit| page.modified = hit.before.modified),
        Symptom::WrongWriteBack,
        "loaded by a read",
    ),
    (
        Twist::Hit(|page, _| page.modified = true),
        Symptom::WrongWriteBack,
        "",
    ),
    (
        Twist::Hit(|_, hit| hit.logged = hit.logged.filter(|_| hit.write)),
        Symptom::MissingRow,
        "is a read",
    ),
    (
        Twist::Hit(|_, hit| {
            hit.logged = if hit.before.spared {
                Some(Fault::Load(Access::Read))
            } else {
                hit.logged
            }
        }),
        Symptom::WrongType,
        "has been spared",
    ),
    (
        Twist::Pass(|page, before, _| page.open = before.open),
        Symptom::MissingRow,
        "R bit is clear",
    ),
    (
        Twist::Pass(|page, _, _| page.spared = false),
        Symptom::WrongVictim,
        "",
    ),
    (
        Twist::Rest(|model, victim| model.hand = (victim + 2) % 4),
        Symptom::WrongVictim,
        "",
    ),
    (
        Twist::Rest(|model, _| model.hand = 0),
        Symptom::WrongVictim,
        "",
    ),
    (
        Twist::Sweep(|model| model.sweep(&model.lap().collect::<Vec<_>>().into_iter().rev())),
        Symptom::WrongVictim,
        "",
    ),
    (
        Twist::Address(|entry, _| entry.offset.0 %= 2048),
        Symptom::WrongAddress,
        "2048 bytes or more",
    ),
];

#[test]
fn single_rule_mutants_are_caught_and_described_but_not_named() {
    let cases = exam(Edition::Y2020);
    for (index, &(twist, symptom, words)) in UNLISTED.iter().enumerate() {
        let found = diagnose(&sit(&cases, &[twist]));
        let said: Vec<_> = found
            .patterns
            .iter()
            .filter(|it| it.symptom == symptom)
            .map(|it| it.conditions.join(", "))
            .collect();
        assert!(
            said.iter().any(|conditions| conditions.contains(words)),
            "mutant {index}: {said:?} of {:?}",
            found.symptoms
        );
        assert_eq!(ids(&found), BTreeSet::new(), "mutant {index}");
    }
}

#[test]
fn a_known_mistake_is_named_beside_an_unknown_one() {
    let cases = exam(Edition::Y2020);
    for id in ["dirty-page-reopened-read-only", "hand-stays-on-victim"] {
        for &(twist, symptom, _) in [&UNLISTED[2], &UNLISTED[16]] {
            let found = diagnose(&sit(
                &cases,
                &[Form::twists(&[form(id)]), vec![twist]].concat(),
            ));
            assert_eq!(ids(&found), [id].into(), "{symptom:?}");
            assert!(
                found
                    .patterns
                    .iter()
                    .any(|pattern| pattern.symptom == symptom)
            );
        }
    }
}
