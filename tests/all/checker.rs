//! `pagelab check` and `explain`.

use crate::course_model::{header, random_trace, text};
use crate::stand_ins::parse;
use crate::support::*;
use serde_json::json;

/// For two frames. Its rows are worked out in `driver.rs`; line 5 is silent.
const TRACE: &str =
    "write 0 1 5\nread 1 0 0\nread 2 0 0\nread 0 2 0\nwrite 0 3 5\nwrite 2 1024 5\nread 0 0 0\n";
const ROWS: &str = "1 0 -1 0 0x0004\n0 1 -1 0 0x1000\n0 2 1 0 0x1000\n3 0 -1 0 0x0008\n1 3 2 0 0x1000\n3 0 -1 0 0x0000\n";

fn log(rows: &str) -> String {
    header(2) + &rows.replace(' ', "\t\t")
}

fn check(log: impl AsRef<[u8]>, options: &str) -> Ran {
    let scratch = Scratch::new();
    scratch.write("trace", TRACE);
    scratch.write("log", log);
    pagelab("check trace log --policy 2")
        .words(options)
        .current_dir(scratch.path(""))
        .run()
}

#[test]
fn a_right_log_passes() {
    assert_eq!(
        check(log(ROWS), "--frames 2 --strict").ok(),
        "The log is right: 6 rows (third-chance, 2 frames).\n"
    );
    check(log(ROWS), "").ok();
}

#[test]
fn a_wrong_victim_is_shown_with_the_state_and_the_rule() {
    let report = check(log(&ROWS.replace("0 2 1 0 0x1000", "0 2 0 1 0x0000")), "").exits(1);
    for part in [
        "After 2 right rows, there is a wrong row at log:6",
        "trace:3: read 2 0 0",
        "  expected     0     2        1           0   0x1000\n  your log     0     2        0           1   0x0000\n",
        "\n                        ^^^^^^^  ^^^^^^^^^^  ^^^^^^^\n",
        "      0     0  1  1  <- hand\n      1     1  1  0\n",
        "Hand at frame 0 (page 0). R is clear, but it is dirty",
        "Rule: The hand clears a set R bit",
    ] {
        assert_has(&report, part);
    }
    assert_page_shows("docs/checking.md", &report);
}

#[test]
fn a_long_page_number_keeps_apart_from_its_frame() {
    let scratch = Scratch::new();
    scratch.write("trace", "read 1234567 0 0\nread 1 0 0\n");
    scratch.write("log", log("0 1234567 -1 0 0x0000\n0 1 -1 0 0x0000\n"));
    let mut check = pagelab("check trace log --policy 2");
    assert_has(
        &check.current_dir(scratch.path("")).run().exits(1),
        "  frame     page  R  M\n      0  1234567  1  0  <- hand\n      1     free\n",
    );
}

#[test]
fn each_kind_of_difference_is_traced_to_its_line() {
    for (from, to, parts) in [
        (
            "1 3 2",
            "2 0 -1 0 0x000c\n1 3 2",
            [
                "should not be there",
                "trace:5:",
                "a dirty page is reopened read-only",
            ],
        ),
        (
            "3 0 -1 0 0x0008\n",
            "",
            ["a missing row at log:7", "trace:4:", "type 3 for a read"],
        ),
        (
            "3 0 -1 0 0x0000\n",
            "",
            ["a missing row at the end of log", "trace:7:", "(no row)"],
        ),
        (
            "0x0000\n",
            "0x0000\n0 9 -1 0 0x0000\n",
            ["should not be there", "log:10", "none left"],
        ),
        (
            "0x0004\n",
            "0x0004\n2 0 -1 0 0x0004\n",
            ["should not be there", "trace:1:", "is one row"],
        ),
        (
            "0x0004\n",
            "0x0004\n2 0 -1 0 0x0004\n",
            [
                "should log only:\n  type 1,",
                "evicted -1",
                "address 0x0004",
            ],
        ),
        (
            "1 3 2 0",
            "1 3 2 1",
            ["a wrong row", "trace:6:", "Write-back is 1 exactly when"],
        ),
        (
            "1 3 2 0",
            "1 2 2 0",
            ["a wrong row", "trace:6:", "lands on a later page"],
        ),
        (
            "0x0008",
            "0x1008",
            ["a wrong row", "trace:4:", "0 * 4096 + 8"],
        ),
    ] {
        let report = check(log(&ROWS.replace(from, to)), "").exits(1);
        parts.iter().for_each(|part| assert_has(&report, part));
    }
    assert_has(
        &check(log(ROWS), "--frames 3").exits(1),
        "number of frames as 2, not 3",
    );
    assert_has(&check("", "").exits(1), "a missing row");
}

#[test]
fn offsets_as_bytes_is_named_even_when_the_page_changes() {
    let rows =
        "1 0 -1 0 0x0001\n0 1 -1 0 0x1000\n0 2 1 0 0x1000\n3 0 -1 0 0x0002\n2 2 -1 0 0x1400\n";
    assert_has(
        &check(log(rows), "").exits(1),
        "known mistake gives exactly this output:\n  the offsets are a quarter",
    );
}

#[test]
fn a_mistake_is_looked_for_only_in_the_first_100_000_accesses() {
    for (right_accesses, named) in [(99_999, json!(["offsets-as-bytes"])), (100_000, json!([]))] {
        let scratch = Scratch::new();
        let trace = "read 0 0 0\n".repeat(right_accesses) + "read 1 8 0\n";
        scratch.write("trace", trace);
        scratch.write("log", log("0 0 -1 0 0x0000\n0 1 -1 0 0x1008\n"));
        let mut check = pagelab("check trace log --policy 1 -o json");
        let verdict = parse(check.current_dir(scratch.path("")).run().exits(1));
        assert_eq!(verdict["misreadings"], named);
    }
}

#[test]
fn a_short_log_only_resembles_a_mistake() {
    let rows = ROWS.replace("1 3 2", "2 0 -1 0 0x000c\n1 3 2");
    let verdict = parse(check(log(&rows), "-o json").exits(1));
    assert_eq!(
        (&verdict["misreadings"], &verdict["ambiguous"]),
        (&json!([]), &json!(true))
    );
    let report = check(log(&rows), "--allow dirty-page-reopened-read-only").ok();
    assert_has(&report, "The log is right, apart from what is allowed");
}

#[test]
fn a_log_that_is_exactly_the_other_policys_is_named() {
    let named = |log: &str, policy: usize, trace: &str| {
        let scratch = Scratch::new();
        scratch.write("trace", trace);
        scratch.write("log", log);
        let mut check = pagelab(&format!("check trace log -o json --policy {policy}"));
        parse(check.current_dir(scratch.path("")).run().exits(1))["misreadings"].take()
    };
    let trace = random_trace(3, 25, 6);
    for (policy, other) in [(1, 2), (2, 1)] {
        let others = crate::course_model::log(&trace, other, 4);
        assert_eq!(
            named(&others, policy, &text(&trace)),
            json!(["other-policy"])
        );
        let (cut_short, _) = others.trim_end().rsplit_once('\n').unwrap();
        assert_eq!(named(cut_short, policy, &text(&trace)), json!([]));
    }
}

#[test]
fn untidiness_is_reported_apart_from_real_differences() {
    let right = log(ROWS);
    for (untidy, remark) in [
        (right.replace('\n', "\r\n"), "line ends: CRLF"),
        (right.trim_end().into(), "no newline"),
        (format!("\u{feff}{right}"), "byte-order mark"),
        (right.replace("\t\t", " "), "spacing: fields"),
        (
            right.replace("type", "in handler\n\ntype"),
            "1 line, first line 3: 'in handler'",
        ),
        (
            format!("starting...{right}").replace("\n3", "\nfault 3"),
            "stray lines",
        ),
        (ROWS.into(), "header: it is missing"),
    ] {
        let report = check(&untidy, "-f 2").ok();
        assert!(
            report.starts_with("The log is right") && report.contains(remark),
            "{report}"
        );
        check(&untidy, "-f 2 --strict").exits(1);
        let report = check(untidy.replace("0x0008", "0x0009"), "-f 2").exits(1);
        assert!(
            report.contains("a wrong row") && report.contains(remark),
            "{report}"
        );
    }
}

#[test]
fn the_warning_about_the_drivers_room_goes_by_the_year() {
    let trace = "read 0 0 0\nread 1 0 0\n".repeat(501);
    pagelab("log - -p 1 -f 1")
        .feed(&trace)
        .fails(0, &["1002 rows", "2020 driver's 1000"]);
    assert_eq!(
        pagelab("log - -p 1 -f 1 --edition 2025").feed(&trace).err,
        ""
    );
}

#[test]
fn check_names_every_mistake_in_a_log() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (scratch, solution) = (
        Scratch::new(),
        Program::new("c_harness/driver.c c_harness/trace.c tests/c/planted.c"),
    );
    let trace = scratch.write("trace", text(&random_trace(1, 900, 6)));
    let mistakes = "m-cleared-with-r,hand-stays-on-victim,offsets-as-bytes";
    let log = command(solution.path())
        .arg("2")
        .arg(&trace)
        .env("MISTAKE", mistakes)
        .run()
        .ok();
    let check = |options: &str| {
        pagelab("check -p 2")
            .words(options)
            .arg(&trace)
            .arg("-")
            .feed(&log)
    };
    let report = check("").exits(1);
    let place = |id: &str| report.find(&format!("[{id}]")).unwrap();
    assert!(
        place("m-cleared-in-sweep").max(place("hand-stays-on-victim")) < place("offsets-as-bytes")
    );
    assert_eq!(report.matches("A short trace that shows it").count(), 3);
    assert_has(
        &check("--allow m-cleared-in-sweep,hand-stays-on-victim --allow offsets-as-bytes").ok(),
        "Allowed",
    );
}

#[test]
fn bad_input_is_status_2() {
    pagelab("check - nowhere -p 2")
        .feed(TRACE)
        .fails(2, &["nowhere"]);
    pagelab("check - /dev/null -p 2")
        .feed("read 1\n")
        .fails(2, &["stdin:1:"]);
    pagelab("check - /dev/zero -p 2")
        .feed(TRACE)
        .fails(2, &["/dev/zero:1:"]);
    pagelab("check - - -p 2").run().fails(2, &["both"]);
    check(log(ROWS), "--edition 2016").fails(2, &["no log"]);
}

#[test]
fn explain_tells_every_step_of_the_hand() {
    let story = pagelab("explain - -p 2 -f 2").feed(TRACE).ok();
    let third = "Line 3: read 2 0 0
  Page 2 is not resident, and no frame is free.
  Hand at frame 0 (page 0). R is set: clear it and move on.
  Hand at frame 1 (page 1). R is set: clear it and move on.
  Hand at frame 0 (page 0). R is clear, but it is dirty and not yet spared: spare it.
  Hand at frame 1 (page 1). R is clear: evict it. It is clean, so there is no write-back.
  Load page 2 into frame 1 and set R.
  Log: type 0, page 2, evicted 1, write-back 0, address 0x1000
    frame  page  R  M
        0     0  0  1  spared  <- hand
        1     2  1  0
";
    assert_has(&story, third);
    assert_has(
        &story,
        "Line 5: write 0 3 5\n  Page 0 is in frame 0, and R and M are already set",
    );
}

#[test]
fn the_page_is_self_contained_and_keeps_text_as_text() {
    let scratch = Scratch::new();
    let trace = scratch.write("<img src=x>", "read 0 0 0 # </script><!--<b>\n");
    pagelab("explain -p 2 --html")
        .arg(scratch.path("view.html"))
        .arg(trace)
        .run()
        .ok();
    let page = read(scratch.path("view.html"));
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(
        ["<img", "<!--", "<b>", "http", "<link"]
            .iter()
            .all(|part| !page.contains(part))
    );
    pagelab("explain - -p 2 -f 65 --html /dev/null")
        .run()
        .fails(2, &["at most 64"]);
}
