//! `grade` on folders and classes.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::json;

#[test]
fn a_right_solution_passes_despite_its_drivers_teardown() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2022, "");
    let before = listing(&folder.path(""));
    let report = run(&folder, "grade . --strict").ok();
    for part in [
        "the course's 2 samples",
        "1 to 4 frames",
        "70500 evictions",
        "does not prove",
        "the course's error",
    ] {
        assert_has(&report, part);
    }
    assert_eq!(listing(&folder.path("")), before);
}

/// A right solution whose Makefile runs this in place of gcc.
fn built_with(command: &str) -> Scratch {
    let folder = one(2020, "");
    let makefile = read(folder.path("Makefile"));
    folder.write("Makefile", makefile.replace("gcc", command));
    folder
}

#[test]
fn a_missing_compiler_gives_no_verdict() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for compiler in ["gcc-0.9", "vax-linux-clang-0", "/nowhere/bin/gcc"] {
        // Make runs a plain command itself, and gives a list of them to the shell.
        for command in [compiler, &format!("true; {compiler}")] {
            let needs = format!("the Makefile needs {compiler},");
            run(&built_with(command), "grade .").fails(2, &[&needs]);
        }
    }
}

#[test]
fn another_missing_command_is_shown_with_the_errors() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let report = run(&built_with("no-such-tool"), "grade .").exits(1);
    assert_has(&report, "It does not build.");
    assert_has(&report, "no-such-tool: ");
}

#[test]
fn a_counter_that_wraps_is_found_in_the_long_run() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let failure =
        parse(run(&one(2022, "counter-wraps"), "grade . -p 1 -o json").exits(1))["failure"].take();
    assert_eq!(
        (&failure["symptoms"], &failure["misreadings"]),
        (&json!(["wrong-victim"]), &json!([]))
    );
    // The 65,537th load is the first that goes wrong, and no trace is that much shorter.
    assert!(failure["trace"].as_array().unwrap().len() > 65_536);
    assert_eq!(failure["smallest"], false);
}

#[test]
fn a_class_is_graded_folder_by_folder() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    let names = ["right", "=1+<b>,\"x\"", "hangs", "stale", "missing"];
    for (name, mistakes) in
        names
            .into_iter()
            .zip(["", "fifo-evicting-write-left-clean", "hang", ""])
    {
        course(&scratch, name, 2020, mistakes);
    }
    std::fs::copy(built("out"), scratch.path("stale/out")).unwrap();
    scratch.write("stale/473_mm.c", "#error <script>\n");
    let grade = |options: &str| {
        pagelab("grade -p 1")
            .words(options)
            .args(names)
            .current_dir(scratch.path(""))
            .run()
    };

    let csv = grade("--output csv --report pages").exits(1);
    let starts = [
        "folder,passed,",
        "right,true,",
        "\"'=1+<b>,\"\"x\"\"\",false,wrong-log,fifo-",
        "hangs,false,hang,",
        "stale,false,build,",
    ];
    assert!(
        csv.lines()
            .zip(starts)
            .all(|(line, start)| line.starts_with(start)),
        "{csv}"
    );
    assert!(
        csv.lines()
            .nth(5)
            .unwrap()
            .starts_with("missing,false,not-graded,")
    );
    let index = read(scratch.path("pages/index.html"));
    assert_has(&index, "1 of 5 folders passed, and 1 got no verdict");
    let links: Vec<_> = index
        .split("href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect();
    assert_eq!(
        links,
        [
            "right.html",
            "_1__b___x_.html",
            "_1__b___x_.html#finding-1",
            "hangs.html",
            "hangs.html#finding-1",
            "stale.html",
            "missing.html"
        ]
    );
    for link in links {
        let (name, place) = link.split_once('#').unwrap_or((link, ""));
        let page = read(scratch.path("pages").join(name));
        assert!(place.is_empty() || page.contains(&format!("id=\"{place}\"")));
        assert!(!page.contains("<b>") && !index.contains("<b>"));
    }
    assert_has(
        &read(scratch.path("pages/stale.html")),
        "#error &lt;script&gt;",
    );

    let class = parse(grade("--output json").exits(1));
    assert_eq!(
        class
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["folder"].as_str().unwrap())
            .collect::<Vec<_>>(),
        names
    );
}

/// Each row of a CSV without quotes in its last columns, from `samples` on.
fn marks(csv: &str) -> Vec<String> {
    let last_ten = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        cells[cells.len() - 10..].join(",")
    };
    csv.lines().map(last_ten).collect()
}

#[test]
fn marks_tell_the_samples_the_exam_and_the_signals_apart() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    // The samples never touch page 15, and a needless signal leaves the log right.
    let mistakes = [
        "last-page-unsaved",
        "no-third-chance",
        "silently-reopened-read-only",
    ];
    for mistake in mistakes {
        course(&scratch, mistake, 2020, mistake);
    }
    let words = format!("grade -o csv --report pages {} missing", mistakes.join(" "));
    assert_eq!(
        marks(&run(&scratch, &words).exits(1)),
        [
            "samples,samples_passed,policy_1_samples,policy_1_samples_passed,policy_1_exam_passed,\
             policy_1_signals_right,policy_2_samples,policy_2_samples_passed,policy_2_exam_passed,\
             policy_2_signals_right",
            "2,2,1,1,false,true,1,1,false,true",
            "2,1,1,1,true,true,1,0,false,false",
            "2,2,1,1,true,true,1,1,false,false",
            ",,,,,,,,,",
        ]
    );
    let page = read(scratch.path("pages/index.html"));
    assert_has(
        &page,
        "<div>1 of 1 samples</div><div>exam failed</div><div>signals right</div>",
    );
}

#[test]
fn an_interrupt_keeps_the_rows_and_pages_of_those_already_graded() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    for name in ["first", "second", "third"] {
        course(&scratch, name, 2020, "");
    }
    // The second folder's build interrupts the process that grades the class.
    scratch.write("second/Makefile", "all:\n\tkill -INT $$CLASS; sleep 60\n");
    let script = "export CLASS=$$; exec \"$0\" grade --confine none -p 1 -j 1 -o csv \
                 --report pages first second third";
    let mut shell = command("sh");
    shell.args(["-c", script]).arg(our_command("pagelab"));
    let ran = shell.current_dir(scratch.path("")).run();
    let csv = ran.fails(2, &["interrupted, with 1 of 3 graded"]).out;
    for row in [
        "\nfirst,true,",
        "\nsecond,false,not-graded,",
        "\nthird,false,not-graded,",
    ] {
        assert_has(&csv, row);
    }
    assert_has(&read(scratch.path("pages/first.html")), "PASS");
}

#[test]
fn a_command_that_fails_in_words_of_its_own_is_shown_with_them() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let report = run(&built_with("./473_mm.h; exit 1; gcc"), "grade .").exits(1);
    assert_has(&report, "./473_mm.h: Permission denied");
}
