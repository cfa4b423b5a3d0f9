//! `check` on the output of memsim and vmsim.

use crate::stand_ins::parse;
use crate::support::*;
use serde_json::json;

/// With 2 frames, LRU evicts the clean page 1 at line 4 and the dirty page 0 at line 5.
const MEMSIM_TRACE: &str = "0000 W\n1000 R\n0004 R\n2000 R\n1000 W\n";
const TOTALS: &str = "total memory frames: 2\nevents in trace: 5\ntotal disk reads: 4\n\
                      total disk writes: 1\npage fault rate: 0.8000\n";
const VMSIM_TRACE: &str = "W 0\nR 4096\nR 4\nnonsense\nR 8192\nW 4097\n";

fn check(trace: &str, output: impl AsRef<[u8]>, options: &str) -> Ran {
    let scratch = Scratch::new();
    scratch.write("trace", trace);
    scratch.write("output", output);
    let mut check = pagelab("check trace output");
    check.words(options).current_dir(scratch.path("")).run()
}

fn memsim(words: &str) -> String {
    pagelab("memsim - 2").words(words).feed(MEMSIM_TRACE).ok()
}

fn vmsim(words: &str) -> String {
    pagelab("vmsim 3 2").words(words).feed(VMSIM_TRACE).ok()
}

#[test]
fn every_form_of_memsims_output_is_right() {
    for form in ["", "--extended", "--edition python"] {
        for mode in ["quiet", "debug"] {
            for policy in ["lru", "clock", "fifo", "rand"] {
                let output = memsim(&format!("{policy} {mode} {form}"));
                check(MEMSIM_TRACE, output, &format!("--strict -p {policy}")).ok();
            }
        }
    }
}

#[test]
fn the_public_outputs_are_right() {
    let (Some(memsim), Some(vmsim)) = (data("memsim"), data("vmsim")) else {
        return;
    };
    for entry in memsim.read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if let [trace, _, policy] = name.split('-').collect::<Vec<_>>()[..] {
            let words = format!("check --strict -p {policy} {trace} {name}");
            pagelab(&words).current_dir(&memsim).run().ok();
        }
    }
    for case in read(vmsim.join("cases.tsv")).lines().skip(1) {
        let named = |start: &str, end: &str| {
            let mut cells = case.split('\t');
            cells.find(|it| it.starts_with(start) && it.ends_with(end))
        };
        let (trace, expected) = (named("trace", "").unwrap(), named("", ".exp").unwrap());
        if read(vmsim.join(expected)).contains("PageTable") {
            let words = format!("check --strict -p lru {trace} {expected}");
            pagelab(&words).current_dir(&vmsim).run().ok();
        }
    }
}

#[test]
fn the_first_wrong_total_is_shown_with_the_steps_and_the_rule() {
    for (from, to, field, expected) in [
        ("trace: 5", "trace: 6", "events in trace", "5"),
        ("reads: 4", "reads: 5", "total disk reads", "4"),
        ("writes: 1", "writes: 2", "total disk writes", "1"),
        ("0.8000", "0.8001", "page fault rate", "0.8000"),
        ("0.8000", "1", "page fault rate", "0.8000"),
    ] {
        let verdict =
            parse(check(MEMSIM_TRACE, TOTALS.replace(from, to), "-p lru -o json").exits(1));
        assert_eq!(verdict["difference"]["fields"], json!([field]));
        assert_eq!(verdict["difference"]["expected"], expected);
        assert_eq!(verdict["misreadings"], json!([]));
    }
    let report = check(
        MEMSIM_TRACE,
        TOTALS.replace("writes: 1", "writes: 0"),
        "-p lru",
    )
    .exits(1);
    assert_has(
        &report,
        "5: write page 1  fault, evict 0, disk write   1d   2",
    );
    assert_has(&report, "Rule: There is one disk write for each victim");
}

#[test]
fn a_wrong_debug_line_is_tied_to_its_access() {
    let right = memsim("lru debug");
    for (from, to, line, expected) in [
        ("Discard           1", "Discard           0", 4, "Discard 1"),
        (
            "Disk write        0",
            "Discard           0",
            5,
            "Disk write 0",
        ),
        ("Page fault        2 \n", "", 4, "Page fault 2"),
        ("reading           0", "Page fault        0", 3, "reading 0"),
    ] {
        let verdict =
            parse(check(MEMSIM_TRACE, right.replace(from, to), "-p lru -o json").exits(1));
        assert_eq!(verdict["difference"]["trace_line"], line);
        assert_eq!(verdict["difference"]["expected"], expected);
    }
}

#[test]
fn spacing_does_not_hide_a_wrong_victim() {
    let output = memsim("lru debug").replace("Discard           1", "Discard           0");
    let verdict = check(MEMSIM_TRACE, output.replace("  ", " "), "-p lru -o json").exits(1);
    assert_eq!(parse(verdict)["difference"]["expected"], "Discard 1");
}

#[test]
fn a_debug_line_after_the_last_access_is_wrong() {
    let output = memsim("lru debug").replace("total memory", "Discard           7 \ntotal memory");
    let verdict = parse(check(MEMSIM_TRACE, output, "-p lru -o json").exits(1));
    assert_eq!(verdict["difference"]["found"], "Discard 7");
    assert_eq!(verdict["difference"]["expected"], json!(null));
}

#[test]
fn spacing_capitals_and_two_decimals_are_remarks() {
    for (untidy, remark) in [
        (TOTALS.replace("total", "Total"), "capitals"),
        (TOTALS.replace(": ", ":\t"), "spacing"),
        (TOTALS.replace("0.8000", "0.80"), "2 decimals"),
        (TOTALS.replace('\n', "\r\n"), "CRLF"),
        (TOTALS.repeat(2), "stray lines"),
        (
            format!("Page Fault: 9\n{TOTALS}"),
            "Its debug lines were not judged.",
        ),
        (
            format!("Reading: 0\nmy own debug line\n{TOTALS}"),
            "stray lines",
        ),
    ] {
        assert_has(&check(MEMSIM_TRACE, &untidy, "-p lru").ok(), remark);
        check(MEMSIM_TRACE, &untidy, "-p lru --strict").exits(1);
    }
}

#[test]
fn rand_may_give_whatever_some_victims_would() {
    // Line 4 evicts page 0 or page 1. So line 5 hits after a disk write, or it faults and may save
    // page 0.
    for (reads, writes, status) in [
        (3, 1, 0),
        (4, 0, 0),
        (4, 1, 0),
        (2, 0, 1),
        (5, 1, 1),
        (3, 2, 1),
    ] {
        let totals = TOTALS.replace("reads: 4", &format!("reads: {reads}"));
        let totals = totals.replace("writes: 1", &format!("writes: {writes}"));
        let totals = totals.replace("0.8000", &format!("{:.4}", f64::from(reads) / 5.0));
        check(MEMSIM_TRACE, totals, "-p rand").exits(status);
    }
}

#[test]
fn under_rand_writes_that_other_reads_would_allow_are_not_called_impossible() {
    // Five new pages, all written, and then the first again: 5 or 6 reads, and two writes fewer.
    let trace = "0 W\n1000 W\n2000 W\n3000 W\n4000 W\n0 W\n";
    let report = |writes: u32| {
        let output = format!(
            "total memory frames: 2\nevents in trace: 6\ntotal disk reads: 5\n\
             total disk writes: {writes}\npage fault rate: 0.8333\n"
        );
        check(trace, output, "-p rand").exits(1)
    };
    assert_has(&report(4), "cannot both be right");
    assert_has(&report(4), " 3 to 4 ");
    assert!(!report(4).contains("No choice of victims"));
    assert_has(&report(5), "No choice of victims");
}

#[test]
fn vmsims_wrong_victim_is_said_with_the_policy_that_would_choose_it() {
    // lru evicts page 0, as fifo and clock do. Only page 1 is clean.
    let trace = "W 0\nR 4096\nR 8192\n";
    let output = pagelab("vmsim 3 2 --policy clean-lru").feed(trace).ok();
    let report = check(trace, output, "-p lru").exits(1);
    assert_has(
        &report,
        "it replaced page 1 at access 3.\nThe whole output is right for clean-lru.\n",
    );
}

#[test]
fn a_line_of_vmsims_that_is_out_of_shape_is_quoted() {
    let output = pagelab("vmsim 2 1").feed("R 0\n").ok();
    let report = check(
        "R 0\n",
        output.replace("MemFrames", "dbg MemFrames"),
        "-p lru",
    )
    .exits(1);
    assert_has(&report, "Its line 'dbg MemFrames' has the form of none");
}

#[test]
fn an_address_that_vmsim_refuses_wrongly_is_said_to_be_valid() {
    let start = pagelab("vmsim 2 1 --edition 2018")
        .feed("R 0\nR 8192\n")
        .exits(1);
    let report = check("R 0\nR 8191\n", start.replace("8192", "8191"), "-p lru").exits(1);
    assert_has(
        &report,
        "'Invalid address 8191'. But the address of access 2, 8191, is valid",
    );
}

#[test]
fn check_and_memsim_take_vmsims_name_for_clock() {
    let output = memsim("clock-sweep quiet");
    let report = check(MEMSIM_TRACE, output, "-p clock-sweep").ok();
    assert_has(&report, "(clock,");
}

#[test]
fn vmsims_output_is_judged_line_by_line_in_both_editions() {
    for (edition, dirty, clean) in [("2019", "LM,", "L-,"), ("2018", " M,", " L,")] {
        let right = vmsim(&format!("--edition {edition}"));
        assert_has(
            &check(VMSIM_TRACE, &right, "-p lru --strict").ok(),
            "2 frames, 3 pages",
        );
        assert_has(
            &check(VMSIM_TRACE, right.replace(", ", ","), "-p lru").ok(),
            "spacing",
        );
        for (from, to, line, rule) in [
            (dirty, clean, json!(1), "until it is written"),
            (
                "pA=4096 (vA=8192)",
                "pA=0 (vA=8192)",
                json!(5),
                "pA is the frame times 4096",
            ),
            (
                "#saves = 1",
                "#saves = 2",
                json!(null),
                "a save too if that page is dirty",
            ),
        ] {
            let verdict =
                parse(check(VMSIM_TRACE, right.replace(from, to), "-p lru -o json").exits(1));
            assert_eq!(verdict["difference"]["trace_line"], line);
            assert_has(verdict["difference"]["rule"].as_str().unwrap(), rule);
        }
    }
    let report = check(VMSIM_TRACE, vmsim("--quiet"), "-p lru -f 2").ok();
    assert_has(&report, "vmsim's counters are right");
    check(MEMSIM_TRACE, vmsim("--quiet"), "-p lru -f 2").fails(2, &["not the trace of vmsim's"]);
}

#[test]
fn what_is_not_recognised_is_refused_and_never_called_wrong() {
    for (trace, output, cause) in [
        (
            MEMSIM_TRACE,
            "Segmentation fault\n".into(),
            "not a log of CSE 473",
        ),
        (MEMSIM_TRACE, String::new(), "it is empty"),
        ("", TOTALS.into(), "it has no accesses"),
        (
            MEMSIM_TRACE,
            TOTALS.replace("total disk reads", "reads"),
            "no line 'total disk reads: N'",
        ),
        (
            "read 0 0 0\n",
            TOTALS.into(),
            "not a trace of 'ADDRESS R|W' lines",
        ),
        (MEMSIM_TRACE, vmsim(""), "not the trace of vmsim's output"),
        (VMSIM_TRACE, vmsim("--quiet"), "give --frames"),
        (VMSIM_TRACE, vmsim("--swap 4"), "no fixed form"),
    ] {
        assert_eq!(check(trace, output, "-p lru").fails(2, &[cause]).out, "");
    }
}

#[test]
fn the_clocks_rule_is_the_one_that_was_asked_for() {
    // With R clear at loading, page 2 takes the place of page 1, which is then read again.
    let trace = "0 R\n1000 R\n0 R\n2000 R\n1000 R\n";
    let output = "total memory frames: 2\nevents in trace: 5\ntotal disk reads: 3\n\
                  total disk writes: 0\npage fault rate: 0.6000\n";
    check(trace, output, "--policy clock").ok();
    let report = check(trace, output, "--policy clock --load-r 0").exits(1);
    assert!(report.contains("A page loads with R clear"), "{report}");
    assert!(!report.contains("the one that loads it too"), "{report}");
}
