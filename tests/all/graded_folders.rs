//! `grade` on folders and classes.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::json;

#[test]
fn a_right_solution_passes_despite_its_drivers_teardown() {
    let folder = one(2022, "");
    let before = listing(&folder.path(""));
    let report = run(&folder, "grade . --strict").ok();
    for part in [
        "the course's 2 samples",
        "1 to 4 frames",
        "70500 evictions",
        "does not prove",
        "driver's error",
    ] {
        assert_has(&report, part);
    }
    assert_eq!(listing(&folder.path("")), before);
}

#[test]
fn a_counter_that_wraps_is_found_in_the_long_run() {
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

    let csv = grade("--output csv --report pages")
        .fails(1, &["no sandbox"])
        .out;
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
    assert_has(&index, "1 of 5 folders passed");
    let links: Vec<_> = index
        .split("href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect();
    assert_eq!(
        links,
        [
            "1.html", "2.html", "2-1.html", "3.html", "3-1.html", "4.html", "5.html"
        ]
    );
    assert!(
        links
            .iter()
            .all(|link| scratch.path("pages").join(link).is_file())
            && !index.contains("<b>")
    );
    assert_has(&read(scratch.path("pages/4.html")), "#error &lt;script&gt;");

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
