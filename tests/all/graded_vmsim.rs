//! `grade` on vmsim folders.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::{Value, json};

fn lab(year: u32, mistake: &str) -> Scratch {
    let folder = Scratch::new();
    let source = read(root().join("tests/vmsim/vmsim.c"));
    let switches = format!("#define YEAR {year}\n#define MISTAKE \"{mistake}\"\n");
    folder.write("lab/vmsim.c", switches + &source);
    folder
}

fn failure(year: u32, mistake: &str) -> Value {
    parse(run(&lab(year, mistake), "grade lab -o json").exits(1))["failure"].take()
}

fn lines(failure: &Value) -> usize {
    failure["trace"].as_array().unwrap().len()
}

#[test]
fn a_lone_right_file_passes_in_both_editions() {
    for year in [2018, 2019] {
        assert_has(
            &run(&lab(year, ""), "grade lab/vmsim.c --strict").ok(),
            "PASS",
        );
    }
}

#[test]
fn the_labs_tests_are_samples_and_its_makefile_is_not_needed() {
    let folder = lab(2019, "saves-all");
    folder.write("lab/Makefile", "vmsim:\n\tno-such-compiler vmsim.c\n");
    folder.write("starter/tests/trace", "R 0\r\nnonsense\r\nR 4096\r\n");
    folder.write(
        "starter/tests/01.sh",
        "#!/bin/sh\r\n./vmsim 2 2 <tests/trace\r\n",
    );
    folder.write("starter/tests/02.sh", "./vmsim 2 1 < tests/trace 2>&1\n");
    folder.write("starter/tests/03.sh", "./vmsim 1 1 < tests/trace\n");
    folder.write("starter/tests/04.sh", "touch ran\n");
    let before = listing(&folder.path(""));
    let verdict = parse(run(&folder, "grade lab --course starter -o json").exits(1));
    // Only the second test evicts a page.
    assert_eq!([&verdict["samples_passed"], &verdict["samples"]], [2, 3]);
    assert_has(verdict["remarks"][0].as_str().unwrap(), "left out: 04.sh");
    assert_eq!(listing(&folder.path("")), before);
    folder.write("other.c", "");
    run(&folder, "grade other.c --course starter").fails(2, &["no solution of vmsim"]);
    run(&folder, "verify lab").fails(2, &["vmsim folder", "pagelab grade"]);
    run(&folder, "grade lab -p clock").fails(2, &["for vmsim it must be lru"]);
}

#[test]
fn a_wrong_line_is_shown_on_its_shortest_trace() {
    let stale = failure(2019, "stale-time");
    assert_eq!(stale["title"], "a page's time of access is wrong");
    assert_eq!(stale["trace"], json!(["R 0", "R 0"]));
    assert_eq!(stale["difference"]["expected"], "[ 0] L-,  1,  0 @ 0");
    assert_eq!(stale["difference"]["found"], "[ 0] L-,  0,  0 @ 0");

    let text = run(&lab(2019, "stale-time"), "grade lab").exits(1);
    assert_page_shows("docs/vmsim.md", &text);

    let saves = failure(2018, "saves-all");
    assert_eq!(saves["symptom"], "wrong-write-back");
    assert_eq!(saves["frames"], lines(&saves) - 1);
}

#[test]
fn a_wrong_victim_is_told_by_its_frames_and_a_later_exit_hides_nothing() {
    let text = run(&lab(2019, "last-frame"), "grade lab").exits(1);
    assert_has(&text, "== 1. the wrong page is replaced");
    // Its page has no frame when it is next used, and so a negative address.
    assert_eq!(
        failure(2019, "stays-loaded")["title"],
        "a page's status is wrong"
    );
}

#[test]
fn a_time_that_is_taken_for_the_latest_needs_a_long_trace() {
    assert!(lines(&failure(2019, "round-number")) > 100);
}

#[test]
fn only_an_address_outside_the_process_may_end_the_run() {
    let goes_on = failure(2019, "off-by-one");
    let end = goes_on["pages"].as_u64().unwrap() * 4096;
    assert_eq!(goes_on["trace"], json!([format!("R {end}")]));
    for year in [2018, 2019] {
        let refuses = failure(year, "refuses-all");
        assert_eq!(refuses["findings"].as_array().unwrap().len(), 1);
        assert_eq!(refuses["kind"], "exit-status");
        assert_has(
            refuses["description"].as_str().unwrap(),
            "Invalid address 0",
        );
    }
}

#[test]
fn a_crash_has_its_line() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let crash = failure(2019, "crash");
    assert_eq!(lines(&crash), 3);
    assert_eq!(crash["lines"][0]["text"], "if (page->status == 0) {");
}

#[test]
fn spacing_debug_lines_and_a_last_exit_status_fail_only_with_strict() {
    for (mistake, remark) in [
        ("spacing", "spacing or capitals"),
        ("chatty", "stray lines"),
        ("status", "status 1"),
    ] {
        let verdict = parse(run(&lab(2019, mistake), "grade lab --strict -o json").exits(1));
        assert_eq!(verdict["right"], true);
        assert_has(verdict["remarks"][0].as_str().unwrap(), remark);
    }
}

#[test]
fn a_class_gets_rows_and_pages() {
    let folder = lab(2019, "stale-time");
    folder.write("broken/vmsim.c", "int main(void) {\n");
    let csv = run(&folder, "grade lab broken -o csv --report pages").exits(1);
    assert_has(&csv, ",policy_lru_exam_passed,");
    assert_has(&csv, "\nlab,false,wrong-log,");
    assert_has(&csv, "\nbroken,false,build,");
    assert_has(&read(folder.path("pages/lab.html")), "a hit");
}

#[test]
fn a_findings_commands_print_its_wrong_line() {
    let folder = Scratch::new();
    folder.write("vmsim.c", read(lab(2019, "saves-all").path("lab/vmsim.c")));
    let verdict = parse(run(&folder, "grade . -o json").exits(1));
    let output = repeat_by_hand(&folder, verdict["explanation"].as_str().unwrap()).ok();
    assert_has(
        &output,
        verdict["failure"]["difference"]["found"].as_str().unwrap(),
    );
}
