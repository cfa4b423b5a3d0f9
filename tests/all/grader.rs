//! `pagelab grade` and `suite`, against a solution with each mistake planted in turn.

use crate::support::*;
use serde_json::{Value, json};
use std::process::Command;

/// What is planted, and the misreading that it is.
const MISREADINGS: [(&str, &str); 9] = [
    ("type-4-for-first-write", "type-4-for-first-write"),
    ("hand-stays-on-victim", "hand-stays-on-victim"),
    ("sparing-not-forgotten", "sparing-not-forgotten"),
    ("m-cleared-in-sweep", "m-cleared-in-sweep"),
    ("m-cleared-with-r", "m-cleared-in-sweep"),
    ("no-third-chance", "no-third-chance"),
    ("dirty-page-reopened-read-only", "dirty-page-reopened-read-only"),
    ("offsets-as-bytes", "offsets-as-bytes"),
    ("other-edition", "other-edition"),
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

/// Grades the planted solution and returns the failure, having checked that its short trace was saved.
fn failure(solution: &Program, mistake: &str, options: &str, placeholders: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("pagelab-failure-1.trace", "mine");
    let report = grade(&scratch, options).arg(solution.path()).words(placeholders).env("MISTAKE", mistake).run();
    let failure = parse(report.exits(1))["failure"].take();
    let saved = read(scratch.path(failure["saved"].as_str().unwrap()));
    assert_eq!(json!(saved.lines().collect::<Vec<_>>()), failure["trace"]);
    assert!(saved.lines().count() <= 15, "{mistake}:\n{saved}");
    assert_eq!(read(scratch.path("pagelab-failure-1.trace")), "mine");
    failure
}

#[test]
fn right_solutions_pass() {
    let (scratch, solution) = (Scratch::new(), planted());
    for program in [solution.path(), built("out")] {
        for placeholders in ["{policy} {trace}", "{policy} {trace} {frames}"] {
            assert_eq!(parse(grade(&scratch, "--strict").arg(&program).words(placeholders).run().ok())["passed"], true);
        }
    }
    let noisy = |options| {
        grade(&scratch, options).arg(solution.path()).words("{policy} {trace}").env("MISTAKE", "debug-lines").run()
    };
    assert_has(&noisy("").ok(), "stray lines");
    noisy("--strict").exits(1);
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn each_misreading_is_caught_shrunk_and_named() {
    let solution = planted();
    for (mistake, name) in MISREADINGS {
        for placeholders in ["{policy} {trace}", "{policy} {trace} {frames}"] {
            assert_eq!(failure(&solution, mistake, "", placeholders)["misreadings"], json!([name]), "{mistake}");
        }
    }
}

#[test]
fn unknown_mistakes_are_caught_and_shrunk_but_not_named() {
    let solution = planted();
    for mistake in ["last-page-unsaved", "arrives-unreferenced", "always-four-frames"] {
        let failure = failure(&solution, mistake, "", "{policy} {trace} {frames}");
        assert_eq!((&failure["kind"], &failure["misreadings"]), (&json!("wrong-log"), &json!([])), "{mistake}");
    }
}

#[test]
fn crashes_and_hangs_are_findings() {
    let solution = planted();
    for mistake in ["crash", "hang"] {
        let failure = failure(&solution, mistake, "--timeout 1", "{policy} {trace}");
        assert_eq!(failure["kind"], mistake);
    }
}

#[test]
fn endless_output_and_stray_children_are_stopped() {
    let scratch = Scratch::new();
    let script = |options: &str, text: &str| {
        parse(grade(&scratch, options).args(["sh", "-c", text, "{policy}", "{trace}"]).run().exits(1))["failure"]["kind"].take()
    };
    assert_eq!(script("--timeout 30", "exec yes"), "endless-output");
    assert_eq!(script("--log-file never", "true"), "no-log");
    assert_eq!(script("", "sleep 100 & echo $! >>pids; setsid sleep 100 & echo $! >>pids; exit 3"), "exit-status");
    let pids = read(scratch.path("pids"));
    assert!(!pids.is_empty() && pids.lines().all(|pid| !std::path::Path::new("/proc").join(pid).exists()));
}

#[test]
fn a_log_file_is_read_and_an_older_one_kept() {
    let (scratch, driver) = (Scratch::new(), Program::new("tests/course/main.c build/libpagelab-2022.a"));
    let older = scratch.write("output/result-1-4-trace", "mine");
    let options = "--edition 2022 --log-file output/result-{policy}-{frames}-{name}";
    grade(&scratch, options).arg(driver.path()).words("{policy} {frames} {trace}").run().ok();
    assert_eq!((read(older), scratch.path("output").read_dir().unwrap().count()), ("mine".into(), 1));
}

#[test]
fn a_bad_command_is_status_2() {
    let scratch = Scratch::new();
    grade(&scratch, "").words("./nowhere {policy} {trace}").run().fails(2, &["cannot run './nowhere'"]);
    grade(&scratch, "").words("true {policy}").run().fails(2, &["{trace}"]);
    grade(&scratch, "").words("true {trace}").run().fails(2, &["{policy}"]);
}

#[test]
fn the_suite_catches_and_names_each_misreading() {
    let (scratch, solution) = (Scratch::new(), planted());
    pagelab("suite").arg(scratch.path("")).run().ok();
    let inputs: Vec<_> = scratch.path("TestInputs").read_dir().unwrap().map(|file| file.unwrap()).collect();
    let named = |mistake: &str| -> Vec<Value> {
        let mut names = Vec::new();
        for (input, policy) in inputs.iter().flat_map(|input| [(input, "1"), (input, "2")]) {
            let log = command(solution.path()).arg(policy).arg(input.path()).env("MISTAKE", mistake).run().ok();
            if log != read(scratch.path(&format!("TestOutputs/{policy}/{}.out", input.file_name().display()))) {
                let checked = pagelab("check --output json -p").arg(policy).arg(input.path()).arg("-").feed(log);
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
        assert!(names.iter().all(|fitting| fitting.as_array().unwrap().contains(&json!(name))), "{mistake}: {names:?}");
    }
}

#[test]
fn the_suite_fits_each_layout_and_overwrites_nothing_unasked() {
    for edition in ["2019", "2020", "2022"] {
        let scratch = Scratch::new();
        let suite =
            |options: &str| pagelab(&format!("suite --edition {edition} {options}")).arg(scratch.path("")).run();
        suite("").ok();
        suite("--seed 2 --first 0").fails(2, &["exists"]);
        assert_eq!(command("find").arg(scratch.path("")).words("-name *put0* -o -name *_0").run().ok(), "");
        suite("--seed 2 --force").ok();
        let report = make(&["check", &format!("COURSE={}", scratch.path("").display())]).ok();
        assert_has(&report, &format!("Edition {edition} (recognised)"));
    }
}
