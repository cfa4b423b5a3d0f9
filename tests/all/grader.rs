//! `pagelab grade` and `suite`, against a solution with each mistake planted in turn.

use crate::support::*;
use serde_json::{Value, json};
use std::process::Command;

/// What is planted, and the misreading that it is.
const MISREADINGS: [(&str, &str); 19] = [
    ("type-4-for-first-write", "type-4-for-first-write"),
    ("hand-stays-on-victim", "hand-stays-on-victim"),
    ("sparing-not-forgotten", "sparing-not-forgotten"),
    ("m-cleared-in-sweep", "m-cleared-in-sweep"),
    ("m-cleared-with-r", "m-cleared-in-sweep"),
    ("no-third-chance", "no-third-chance"),
    (
        "dirty-page-reopened-read-only",
        "dirty-page-reopened-read-only",
    ),
    ("offsets-as-bytes", "offsets-as-bytes"),
    ("other-edition", "other-edition"),
    ("hand-in-first-touch-order", "hand-in-first-touch-order"),
    ("read-keeps-sparing", "read-keeps-sparing"),
    (
        "read-only-mark-survives-eviction",
        "read-only-mark-survives-eviction",
    ),
    ("type-2-after-read", "type-2-after-read"),
    (
        "fifo-evicting-write-left-clean",
        "fifo-evicting-write-left-clean",
    ),
    ("passes-inherited", "passes-inherited"),
    ("enhanced-second-chance", "enhanced-second-chance"),
    ("read-load-leaves-r-clear", "read-load-leaves-r-clear"),
    ("sweep-restarts-at-oldest", "sweep-restarts-at-oldest"),
    ("dirty-page-never-evicted", "dirty-page-never-evicted"),
];

fn planted() -> Program {
    Program::new("c_harness/driver.c c_harness/trace.c tests/c/planted.c")
}

fn grade(scratch: &Scratch, options: &str) -> Command {
    let mut grade = pagelab("grade --output json");
    grade.words(options).arg("--").current_dir(scratch.path(""));
    grade
}

fn parse(report: String) -> Value {
    serde_json::from_str(&report).unwrap()
}

/// Grades the planted solution and returns the failure, having checked that its short trace was
/// saved.
fn failure(solution: &Program, mistake: &str, options: &str, placeholders: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("pagelab-failure-1.trace", "mine");
    let report = grade(&scratch, options)
        .arg(solution.path())
        .words(placeholders)
        .env("MISTAKE", mistake)
        .run();
    let failure = parse(report.exits(1))["failure"].take();
    let saved = read(scratch.path(failure["saved"].as_str().unwrap()));
    assert_eq!(json!(saved.lines().collect::<Vec<_>>()), failure["trace"]);
    assert!(saved.lines().count() <= 15, "{mistake}:\n{saved}");
    assert_eq!(read(scratch.path("pagelab-failure-1.trace")), "mine");
    failure
}

#[test]
#[ignore = "is slow; CI runs it"]
fn right_solutions_pass() {
    let (scratch, solution) = (Scratch::new(), planted());
    for program in [solution.path(), built("out")] {
        for placeholders in ["{policy} {trace}", "{policy} {trace} {frames}"] {
            assert_eq!(
                parse(
                    grade(&scratch, "--strict")
                        .arg(&program)
                        .words(placeholders)
                        .run()
                        .ok()
                )["passed"],
                true
            );
        }
    }
    let noisy = |options| {
        grade(&scratch, options)
            .arg(solution.path())
            .words("{policy} {trace}")
            .env("MISTAKE", "debug-lines")
            .run()
    };
    assert_has(&noisy("").ok(), "stray lines");
    noisy("--strict").exits(1);
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 0);
}

#[test]
#[ignore = "takes a minute; CI runs it"]
fn each_misreading_is_caught_shrunk_and_named() {
    let solution = planted();
    for (mistake, name) in MISREADINGS {
        let found = failure(
            &solution,
            mistake,
            "--timeout 1",
            "{policy} {trace} {frames}",
        );
        assert_eq!(
            (
                &found["misreadings"],
                found["findings"].as_array().unwrap().len()
            ),
            (&json!([name]), 1),
            "{mistake}"
        );
    }
}

#[test]
#[ignore = "is slow; CI runs it"]
fn unknown_mistakes_are_caught_and_shrunk_but_not_named() {
    let solution = planted();
    for mistake in ["last-page-unsaved", "always-four-frames"] {
        let failure = failure(&solution, mistake, "", "{policy} {trace} {frames}");
        assert_eq!(
            (&failure["kind"], &failure["misreadings"]),
            (&json!("wrong-log"), &json!([])),
            "{mistake}"
        );
    }
}

#[test]
fn crashes_and_hangs_are_findings() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let solution = planted();
    for mistake in ["crash", "hang"] {
        let failure = failure(&solution, mistake, "--timeout 1", "{policy} {trace}");
        assert_eq!(failure["kind"], mistake);
        // A dirty page, three more to fill the frames, and the access that must evict it.
        assert_eq!(
            (
                failure["trace"].as_array().unwrap().len(),
                &failure["difference"]["trace_line"]
            ),
            (5, &json!(5))
        );
    }
    assert_eq!(
        failure(&solution, "crash-at-exit", "-p 1", "{policy} {trace}")["kind"],
        "crash"
    );
}

#[test]
fn a_lost_write_back_comes_first_and_an_inexact_replay_names_nothing() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let mistakes = "dirty-page-reopened-read-only,passes-inherited,last-page-unsaved";
    let found = failure(&planted(), mistakes, "", "{policy} {trace}");
    assert_eq!(found["misreadings"], json!([]));
    assert_eq!(found["symptom"], "wrong-write-back");
    assert_eq!(found["title"], "a write-back is lost");
    assert_eq!(
        found["difference"]["expected"]
            .as_str()
            .unwrap()
            .split(' ')
            .nth(2),
        Some("15")
    );
    assert_eq!(found["findings"].as_array().unwrap().len(), 1);
}

#[test]
fn several_known_mistakes_are_all_named() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let mistakes = "dirty-page-reopened-read-only,passes-inherited,fifo-evicting-write-left-clean";
    let found = failure(&planted(), mistakes, "", "{policy} {trace}");
    let names: Vec<_> = mistakes.rsplit(',').collect();
    assert_eq!(found["misreadings"], json!(names));
    assert_eq!(
        found["symptoms"],
        json!(["wrong-write-back", "wrong-victim", "extra-row"])
    );
}

#[test]
fn an_allowed_mistake_is_a_remark_and_hides_no_other() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (scratch, solution, id) = (Scratch::new(), planted(), "dirty-page-reopened-read-only");
    let allow = format!("-p 2 --allow {id}");
    assert_has(
        &grade(&scratch, &allow)
            .arg(solution.path())
            .words("{policy} {trace}")
            .env("MISTAKE", id)
            .run()
            .ok(),
        "Allowed",
    );
    let found = failure(
        &solution,
        &format!("{id},read-keeps-sparing"),
        &allow,
        "{policy} {trace}",
    );
    assert_eq!(
        (&found["misreadings"], &found["symptom"]),
        (&json!(["read-keeps-sparing"]), &json!("wrong-victim"))
    );
}

#[test]
fn needless_signals_are_counted_or_said_not_to_be() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let solution = planted();
    for (mistake, name) in [
        ("needless-signal", "needless-signal"),
        (
            "silently-reopened-read-only",
            "dirty-page-reopened-read-only",
        ),
    ] {
        let found = failure(&solution, mistake, "-p 2", "{policy} {trace}");
        assert_eq!(
            (&found["symptoms"], &found["misreadings"]),
            (&json!(["extra-signal"]), &json!([name]))
        );
        assert_eq!(
            found["difference"]["trace_line"],
            found["trace"].as_array().unwrap().len()
        );
    }
    let fixed = Program::new("-static c_harness/driver.c c_harness/trace.c tests/c/planted.c");
    let report = parse(
        grade(&Scratch::new(), "-p 1")
            .arg(fixed.path())
            .words("{policy} {trace}")
            .run()
            .ok(),
    );
    assert_eq!(report["signals_counted"], false);
    assert_has(
        report["explanation"].as_str().unwrap(),
        "could not be counted",
    );
}

#[test]
fn endless_output_and_stray_children_are_stopped() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    let script = |options: &str, text: &str| {
        parse(
            grade(&scratch, options)
                .args(["sh", "-c", text, "{policy}", "{trace}"])
                .run()
                .exits(1),
        )["failure"]["kind"]
            .take()
    };
    assert_eq!(script("-p 1 --timeout 1", "exec yes"), "endless-output");
    let strays = "echo Page Size: 4096; sleep 100 & echo $! >>pids; setsid sleep 100 & echo $! >>pids; exit 3";
    assert_eq!(script("-p 1", strays), "exit-status");
    let pids = read(scratch.path("pids"));
    assert!(
        !pids.is_empty()
            && pids
                .lines()
                .all(|pid| !std::path::Path::new("/proc").join(pid).exists())
    );
}

#[test]
fn a_log_file_is_read_and_an_older_one_kept() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (scratch, driver) = (
        Scratch::new(),
        Program::new("tests/course/main.c build/libpagelab-2022.a"),
    );
    let older = scratch.write("output/result-1-4-trace", "mine");
    let options = "-p 1 --edition 2022 --log-file output/result-{policy}-{frames}-{name}";
    grade(&scratch, options)
        .arg(driver.path())
        .words("{policy} {frames} {trace}")
        .run()
        .ok();
    assert_eq!(
        (
            read(older),
            scratch.path("output").read_dir().unwrap().count()
        ),
        ("mine".into(), 1)
    );
}

#[test]
fn a_bad_command_is_status_2() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    grade(&scratch, "")
        .words("./nowhere {policy} {trace}")
        .run()
        .fails(2, &["cannot run './nowhere'"]);
    grade(&scratch, "")
        .words("true {policy}")
        .run()
        .fails(2, &["{trace}"]);
    grade(&scratch, "")
        .words("true {trace}")
        .run()
        .fails(2, &["{policy}"]);
    let driver = Program::new("tests/course/main.c build/libpagelab-2022.a");
    scratch.write("output/other", "");
    for (options, arguments, cause) in [
        ("", "{policy} {trace}", "usage: PROGRAM"),
        ("", "{policy} {frames} {trace}", "printed no log"),
        (
            "--log-file never",
            "{policy} {frames} {trace}",
            "wrote no log to never",
        ),
    ] {
        let ran = grade(&scratch, options)
            .arg(driver.path())
            .words(arguments)
            .run();
        assert_has(
            &ran.fails(2, &[cause, "no verdict"]).out,
            "\"kind\": \"not-graded\"",
        );
    }
}

#[test]
#[ignore = "is slow; CI runs it"]
fn the_suite_catches_and_names_each_misreading() {
    let (scratch, solution) = (Scratch::new(), planted());
    pagelab("suite").arg(scratch.path("")).run().ok();
    let inputs: Vec<_> = scratch
        .path("TestInputs")
        .read_dir()
        .unwrap()
        .map(|file| file.unwrap())
        .collect();
    let named = |mistake: &str| -> Vec<Value> {
        let mut names = Vec::new();
        for (input, policy) in inputs.iter().flat_map(|input| [(input, "1"), (input, "2")]) {
            let log = command(solution.path())
                .arg(policy)
                .arg(input.path())
                .env("MISTAKE", mistake)
                .run()
                .ok();
            if log
                != read(scratch.path(&format!(
                    "TestOutputs/{policy}/{}.out",
                    input.file_name().display()
                )))
            {
                let checked = pagelab("check --output json -p")
                    .arg(policy)
                    .arg(input.path())
                    .arg("-")
                    .feed(log);
                assert_eq!(checked.err, "");
                names.push(parse(checked.exits(1))["misreadings"].take());
            }
        }
        names
    };
    assert!(named("").is_empty());
    for (mistake, name) in MISREADINGS {
        let names = named(mistake);
        assert!(names.contains(&json!([name])), "{mistake}: {names:?}");
        assert!(
            names
                .iter()
                .all(|named| *named == json!([name]) || *named == json!([])),
            "{mistake}: {names:?}"
        );
    }
}

#[test]
fn the_suite_fits_each_layout_and_overwrites_nothing_unasked() {
    for edition in ["2019", "2020", "2022"] {
        let scratch = Scratch::new();
        let suite = |options: &str| {
            pagelab(&format!("suite --edition {edition} {options}"))
                .arg(scratch.path(""))
                .run()
        };
        suite("").ok();
        suite("--seed 2 --first 0").fails(2, &["exists"]);
        assert_eq!(
            command("find")
                .arg(scratch.path(""))
                .words("-name *put0* -o -name *_0")
                .run()
                .ok(),
            ""
        );
        suite("--seed 2 --force").ok();
        let report = make(&["check", &format!("COURSE={}", scratch.path("").display())]).ok();
        assert_has(&report, &format!("Edition {edition} (recognised)"));
    }
}
