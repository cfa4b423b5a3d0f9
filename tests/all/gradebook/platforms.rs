//! `--output gradescope` and `--output github`.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::{Value, json};

/// It leaves every log right, and is seen at a call of `mprotect` under policy 2.
const MISTAKE: &str = "silently-reopened-read-only";

/// Each test's name, score, most and status.
fn tests(results: &Value) -> Value {
    let tests = results["tests"].as_array().unwrap().iter();
    let row = |it: &Value| json!([it["name"], it["score"], it["max_score"], it["status"]]);
    tests.map(row).collect()
}

/// The number of the line with which the pager protects one page.
fn line_of_the_call(source: &str) -> usize {
    1 + source
        .lines()
        .position(|it| it.contains("mprotect(region + page"))
        .unwrap()
}

#[test]
fn gradescope_gets_a_test_for_each_part_and_each_finding() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2020, MISTAKE);
    let results = parse(run(&folder, "grade . -o gradescope").exits(1));
    assert_eq!(
        (&results["score"], &results["output_format"]),
        (&json!(80.0), &json!("text"))
    );
    assert_eq!(
        tests(&results),
        json!([
            ["samples", 60.0, 60.0, "passed"],
            ["exam", 15.0, 30.0, "failed"],
            ["signals", 5.0, 10.0, "failed"],
            ["Finding 1", null, null, "failed"],
        ])
    );
    let line = line_of_the_call(&read(folder.path("473_mm.c")));
    assert_has(
        results["tests"][3]["output"].as_str().unwrap(),
        &format!("473_mm.c:{line} "),
    );
}

#[test]
fn gradescope_gets_zero_for_a_failed_build_and_no_score_for_the_machines_trouble() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2020, "");
    let mut grade = pagelab("grade -o gradescope");
    let results = parse(
        grade
            .arg(folder.path(""))
            .env("TMPDIR", "/nowhere")
            .run()
            .exits(2),
    );
    assert_eq!(results.get("score"), None);
    assert_eq!(tests(&results), json!([["No mark", null, null, "failed"]]));
    assert_has(results["output"].as_str().unwrap(), "/nowhere");

    folder.write("473_mm.c", "#error <b>\n");
    let results = parse(run(&folder, "grade . -o gradescope --points exam=2.5").exits(1));
    assert_eq!(results["score"], 0.0);
    assert_eq!(tests(&results)[0], json!(["exam", 0.0, 2.5, "failed"]));
    assert_has(
        results["tests"][1]["output"].as_str().unwrap(),
        "#error <b>",
    );
    run(&folder, "grade . . -o gradescope").fails(2, &["for one solution"]);
}

/// What is printed, and the step's summary.
fn github(scratch: &Scratch, from: &str, words: &str, status: i32) -> (String, String) {
    let summary = scratch.write("summary.md", "earlier\n");
    let mut grade = pagelab(&format!("grade -o github {words}"));
    let ran = grade
        .env("GITHUB_STEP_SUMMARY", &summary)
        .current_dir(scratch.path(from))
        .run();
    assert!(!ran.err.contains("::"), "{ran:?}");
    let printed = ran.exits(status);
    let is_ours = |line: &str| line.starts_with("::error ") || line.starts_with("::notice ");
    assert!(printed.lines().all(is_ours), "{printed}");
    (printed, read(summary))
}

#[test]
fn github_gets_each_finding_at_its_line_in_the_repository() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    scratch.write("repo/.git/HEAD", "");
    course(&scratch, "repo/os/p,3", 2020, MISTAKE);
    let source = read(scratch.path("repo/os/p,3/473_mm.c"));
    scratch.write("repo/os/p,3/0ld/473_mm.c", &source);
    let line = line_of_the_call(&source);
    let (printed, summary) = github(&scratch, "repo/os", ". -p 2", 1);
    assert_has(
        &printed,
        &format!("::error file=os/p%2C3/473_mm.c,line={line},title=a dirty"),
    );
    assert!(
        summary.starts_with("earlier\n\n## pagelab: FAIL\n\n```text\nFAIL"),
        "{summary}"
    );

    // This file is built under another name.
    scratch.write("repo/mine.c", &source);
    let (printed, _) = github(&scratch, "repo", "mine.c --course os -p 2", 1);
    assert_has(&printed, &format!("::error file=mine.c,line={line},"));

    scratch.write("repo/os/p,3/473_mm.c", "\n#error ```\n");
    let (printed, summary) = github(&scratch, "repo", "os", 1);
    assert_has(
        &printed,
        "::error file=os/p%2C3/473_mm.c,line=2,title=It does not build.::",
    );
    assert_has(&summary, "\n````text\n");
}

#[test]
fn a_folders_name_starts_no_workflow_command() {
    let scratch = Scratch::new();
    for name in ["repo/a\n::warning::x/memsim.c", "repo/b/memsim.c"] {
        scratch.write(name, "");
    }
    let (printed, summary) = github(&scratch, "repo", ".", 2);
    assert!(
        printed.starts_with("::error title=pagelab::Not graded: "),
        "{printed}"
    );
    assert_has(&summary, "## pagelab: ERROR");

    for name in ["a_1_2_a.c", "b_3_4_b.c", "b_3_4_c::d.c"] {
        scratch.write(&format!("muddled/{name}"), "");
    }
    assert_has(&github(&scratch, "muddled", ".", 2).0, "cannot tell whose");
}
