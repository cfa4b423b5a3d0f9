//! `grade` on 2013 to 2016, whose solutions keep counters.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::{Value, json};

/// A folder with the right solution, after one change to its source.
fn folder(year: u32, from: &str, to: &str) -> Scratch {
    let source = read(root().join("tests/all/folders/counters.c"));
    assert_has(&source, from);
    let folder = Scratch::new();
    let settings = format!("#include <stdio.h>\n#define YEAR {year}\n#define DIRTY 1\n");
    folder.write("473_mm.c", settings + &source.replace(from, to));
    folder
}

fn grade(folder: &Scratch, year: u32, policy: u8) -> Value {
    parse(
        run(
            folder,
            &format!("grade . -o json --edition {year} -p {policy}"),
        )
        .out,
    )
}

#[test]
fn a_right_solution_passes_whatever_it_prints() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let chatty = folder(2016, "faults++;", "printf(\"%lu 7\\n1\", faults++);");
    let verdict = grade(&chatty, 2016, 2);
    assert_eq!(verdict["passed"], true);
    assert_eq!(verdict["policies"]["2"]["signals_right"], true);
}

#[test]
fn a_clock_that_is_fifo_fails_and_is_named() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let verdict = grade(
        &folder(2014, "is_clock = policy == 2", "is_clock = 0"),
        2014,
        2,
    );
    assert_eq!(verdict["failure"]["misreadings"], json!(["other-policy"]));
    let rule = verdict["failure"]["difference"]["rule"].as_str().unwrap();
    assert_has(rule, "evicts the first page whose R bit is clear");
    assert_eq!(verdict["policies"]["2"]["signals_right"], Value::Null);
}

#[test]
fn a_read_that_is_taken_for_a_write_gives_a_write_back_too_many() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let wrong = folder(2013, "else if (page->referenced)", "else");
    let failure = &grade(&wrong, 2013, 2)["failure"];
    assert_eq!(failure["title"], "the count of write-backs is wrong");
    // With no write in the trace, there can be no write-back.
    assert!(!failure["trace"].to_string().contains("write"));
    let last_count = |key: &str| failure["difference"][key].as_str().unwrap().chars().last();
    assert_eq!(
        [last_count("expected"), last_count("found")],
        [Some('0'), Some('1')]
    );
}

#[test]
fn only_the_signals_that_the_years_tests_settle_are_judged() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let reopens_read_only = "int was_open = page->referenced; page->resident = page->referenced = 1; \
        if (!was_open) return (void)mprotect(region + number * size, size, PROT_READ);";
    let unsettled = folder(
        2016,
        "page->resident = page->referenced = 1;",
        reopens_read_only,
    );
    assert_eq!(grade(&unsettled, 2016, 2)["passed"], true);
    let miscounts = folder(2016, "signals++;", "signals += !page->resident;");
    let failure = &grade(&miscounts, 2016, 1)["failure"];
    assert_eq!(failure["title"], "the count of signals is wrong");
    assert_eq!(failure["trace"].as_array().unwrap().len(), 1);
}

#[test]
fn a_findings_commands_print_its_wrong_counts() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for year in [2014, 2016] {
        let wrong = folder(year, "is_clock = policy == 2", "is_clock = 0");
        let verdict = grade(&wrong, year, 2);
        let output = repeat_by_hand(&wrong, verdict["explanation"].as_str().unwrap()).ok();
        let last = output.lines().last().unwrap().trim_end();
        assert_eq!(verdict["failure"]["difference"]["found"], last);
    }
}
