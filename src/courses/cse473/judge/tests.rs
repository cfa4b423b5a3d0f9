//! The replay and the naming, on logs that the model makes.

use crate::courses::cse473::exam::Plan;
use crate::courses::cse473::log::Log;
use crate::courses::cse473::{Edition, Row};
use crate::engine::{Access, Kind, Protection};
use crate::grade::diagnose::model::{Model, Twist};
use crate::grade::diagnose::proof;
use crate::grade::exam::random::crowded;
use crate::grade::{Bug, Case, Judge, Run, Symptom};
use crate::trace::Trace;
use crate::trace::generate::Random;

fn exam(edition: Edition, policy: u8) -> Vec<Case> {
    let plan = Plan {
        edition,
        policy: Some(policy),
        seed: 1,
        vary_frames: false,
        rows: 1000,
        thorough: false,
    };
    plan.cases().unwrap().0
}

fn run_with(case: &Case, twists: &[Twist]) -> Run<Log> {
    let mut model = Model::new(case.setup, twists.into());
    let steps: Vec<_> = case
        .entries
        .iter()
        .map(|&it| model.play(it).expected)
        .collect();
    let log = Log::imagined(&case.setup, &steps);
    Run::new(case.setup, Trace::unwritten(&case.entries), log)
}

fn exact_sets(runs: &[Run<Log>]) -> Vec<Vec<Bug>> {
    proof::exact_sets(&runs.iter().collect::<Vec<_>>(), &proof::bugs_for(&runs[0]))
}

#[test]
fn without_twists_the_model_is_the_engine() {
    for edition in [Edition::Y2016, Edition::Y2019, Edition::Y2020] {
        for case in [exam(edition, 1), exam(edition, 2)].iter().flatten() {
            assert_eq!(run_with(case, &[]).departure_from_rules().unwrap(), None);
        }
    }
}

#[test]
#[ignore = "is slow; CI runs it"]
fn a_mix_of_known_mistakes_proves_only_mistakes_that_were_made() {
    let cases = exam(Edition::Y2020, 2);
    let bugs = proof::bugs_for(&Run::<Log>::imagined(&cases[0].setup, &[], &[]));
    let mut random = Random(5);
    for _ in 0..12 {
        let mut made = Vec::new();
        for _ in 0..3 {
            made = bugs[random.below(bugs.len() as u64) as usize].added_to(&made);
        }
        let imagine = |case: &Case| Run::imagined(&case.setup, &made, &case.entries);
        let sets = exact_sets(&cases.iter().step_by(4).map(imagine).collect::<Vec<_>>());
        assert!(!sets.is_empty(), "{made:?}");
        for bug in proof::common_bugs(&sets) {
            assert!(made.iter().any(|it| it.is_same_mistake(bug)), "{made:?}");
        }
    }
}

#[test]
fn a_changed_rule_that_has_no_entry_is_caught_and_not_named() {
    let unlisted = [
        Twist::Load(|page, load| page.modified &= load.victim.is_some()),
        Twist::Load(|page, load| page.modified &= load.victim.is_none()),
        Twist::Load(|page, _| page.modified = true),
        Twist::Load(|page, _| page.referenced = false),
        Twist::Load(|page, load| page.referenced = load.victim.is_none()),
        Twist::Load(|page, _| page.open = Protection::ReadWrite),
        Twist::Load(|page, _| page.spared = true),
        Twist::Hit(|page, hit| page.referenced = hit.before.referenced),
        Twist::Hit(|page, hit| page.modified = hit.before.modified),
        Twist::Hit(|_, hit| hit.logged = hit.logged.filter(|_| hit.write)),
        Twist::Pass(|page, before, _| page.open = before.open),
        Twist::Rest(|model, victim| model.hand = (victim + 2) % 4),
        Twist::Rest(|model, _| model.hand = 0),
        Twist::Address(|entry, _| entry.offset.0 %= 2048),
    ];
    let cases = exam(Edition::Y2020, 2);
    for (index, twist) in unlisted.into_iter().enumerate() {
        let runs: Vec<_> = cases
            .iter()
            .step_by(3)
            .map(|it| run_with(it, &[twist]))
            .collect();
        assert!(
            runs.iter().any(|run| run.departure(&[]).is_some()),
            "twist {index}"
        );
        assert_eq!(exact_sets(&runs), Vec::<Vec<Bug>>::new(), "twist {index}");
    }
}

/// Right runs without signals, each with the access of every row.
fn right_runs() -> Vec<(Run<Log>, Vec<usize>)> {
    let mut random = Random(9);
    let mut runs = Vec::new();
    for policy in [Kind::Fifo, Kind::ThirdChance].repeat(20) {
        let case = Case::new(Edition::Y2020.setup(policy), crowded(&mut random, 40, 4));
        let mut model = Model::new(case.setup, Vec::new());
        let logs = |&access: &usize| model.play(case.entries[access]).expected.faults() > 0;
        runs.push((run_with(&case, &[]), (0..40).filter(logs).collect()));
    }
    runs
}

fn edited(run: &Run<Log>, edit: impl FnOnce(&mut Vec<Row>)) -> (Symptom, usize) {
    let mut rows: Vec<Row> = run.log.rows.iter().collect();
    edit(&mut rows);
    let mut run = run.clone();
    run.log.rows = rows.into_iter().collect();
    let departure = run.departure_from_rules().unwrap().unwrap();
    (departure.symptom, departure.access)
}

/// A row too many cannot tell its access from another that is just like it.
fn assert_is_extra(run: &Run<Log>, (symptom, found): (Symptom, usize), access: usize) {
    assert_eq!(symptom, Symptom::ExtraRow);
    assert_eq!(run.trace.entries.get(found), run.trace.entries.get(access));
}

#[test]
fn a_log_with_one_wrong_column_has_that_one_symptom() {
    type Spoil = fn(&mut Row);
    let columns: [(Spoil, Symptom); 7] = [
        (|row| row.code = (row.code + 1) % 5, Symptom::WrongType),
        (|row| row.page = (row.page + 7) % 16, Symptom::WrongAddress),
        (|row| row.evicted += 1, Symptom::WrongVictim),
        (|row| row.write_back ^= 1, Symptom::WrongWriteBack),
        (|row| row.address ^= 0x1000, Symptom::WrongAddress),
        (|row| row.address += 4, Symptom::WrongAddress),
        (
            |row| row.address = u64::from(row.address == 0),
            Symptom::WrongAddress,
        ),
    ];
    for (run, accesses) in right_runs() {
        for (spoil, symptom) in columns {
            for (first, &access) in accesses.iter().enumerate() {
                let from_there_on = edited(&run, |rows| rows[first..].iter_mut().for_each(spoil));
                let only_there = edited(&run, |rows| spoil(&mut rows[first]));
                assert_eq!([from_there_on, only_there], [(symptom, access); 2]);
            }
        }
    }
}

#[test]
fn a_row_more_or_less_is_tied_to_its_access() {
    for (run, accesses) in right_runs() {
        for (index, &access) in accesses.iter().enumerate() {
            let dropped = edited(&run, |rows| _ = rows.remove(index));
            assert_eq!(dropped, (Symptom::MissingRow, access));
            let doubled = edited(&run, |rows| rows.insert(index, rows[index]));
            assert_is_extra(&run, doubled, access);
        }
        for access in (0..40).filter(|access| !accesses.contains(access)) {
            let entry = run.trace.entries.at(access);
            let row = Row {
                code: if entry.touch.access == Access::Write {
                    2
                } else {
                    3
                },
                page: entry.touch.page.into(),
                evicted: -1,
                write_back: 0,
                address: entry.offset.0.into(),
            };
            let place = accesses.partition_point(|&other| other < access);
            let added = edited(&run, |rows| rows.insert(place, row));
            assert_is_extra(&run, added, access);
        }
    }
}
