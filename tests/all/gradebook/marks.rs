//! `--points`.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::json;

const POINTS: &str = "--points samples=6,exam=3,signals=1";

#[test]
fn a_failed_build_gets_zero_and_what_cannot_be_marked_gets_nothing() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    for name in ["starter", "broken", "own-driver"] {
        course(&scratch, name, 2020, "");
    }
    course(&scratch, "half", 2020, "no-third-chance");
    scratch.write("broken/473_mm.c", "#error\n");
    for (name, more) in [
        ("own-driver/project3.c", "int mine;\n"),
        ("own-driver/473_mm.c", "extern int mine; int *at = &mine;\n"),
    ] {
        scratch.write(name, read(scratch.path(name)) + more);
    }
    let words = format!("grade starter half broken own-driver missing --course starter {POINTS}");
    let csv = run(&scratch, &format!("{words} -o csv --report pages")).exits(1);
    assert!(csv.lines().next().unwrap().ends_with("_signals_right,mark"));
    assert_eq!(columns(&csv, &["mark"]), ["10", "5", "0", "", ""]);
    let index = read(scratch.path("pages/index.html"));
    assert_has(
        &index,
        "<b>5 of 10</b><div class=\"remark\">samples 3 of 6<",
    );
    assert_eq!(index.matches("No mark").count(), 2);

    let text = run(&scratch, &format!("{words} -p 1")).exits(1);
    assert_has(
        &text,
        "Mark: 0 of 10 (samples 0 of 6, exam 0 of 3, signals 0 of 1)",
    );
    assert_has(&text, "missing\n        No mark\n");
}

#[test]
fn a_course_without_signals_or_samples_is_marked_by_its_exam() {
    let scratch = Scratch::new();
    let source = read(root().join("tests/memsim/memsim.c"));
    scratch.write(
        "memsim.c",
        format!("#define MISTAKE \"hand-stays-on-victim\"\n{source}"),
    );
    let verdict = parse(run(&scratch, &format!("grade . -o json {POINTS}")).exits(1));
    // The clock is one of three policies.
    assert_eq!(verdict["mark"], 6.67);
    assert_eq!(
        verdict["parts"][0],
        json!({"name": "samples", "score": 4.0, "max_score": 6.0, "basis": "follows the exam"})
    );
    let text = verdict["explanation"].as_str().unwrap();
    assert_has(text, "exam 2 of 3: passed under 2 of 3 policies");
    assert_has(
        text,
        "No samples were run, so their points follow the exam.",
    );
    assert_has(
        text,
        "Signals were not judged, so their points follow the exam.",
    );
}

#[test]
fn a_bad_weight_is_refused_before_anything_is_graded() {
    let ran = run(&one(2020, ""), "grade . --points samples=six");
    let ran = ran.fails(2, &["--points", "'six' is no number"]);
    assert!(ran.out.is_empty() && !ran.err.contains("grading"));
}
