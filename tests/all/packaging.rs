//! The libraries' symbols, the link lines, `make check` and `make install`.

use crate::course_model::{log, random_trace, text};
use crate::support::*;
use std::path::Path;

fn check(folder: &Path, settings: &[&str]) -> Ran {
    make(&[&["check", &format!("COURSE={}", folder.display())], settings].concat())
}

fn listing(folder: &Path) -> String {
    command("find").arg(folder).args(["-printf", "%p %s %T@\n"]).run().ok()
}

/// A course folder with our stand-ins for these of its files, and one trace.
fn course(files: &[&str], numbered_logs: bool) -> Scratch {
    let scratch = Scratch::new();
    for file in files {
        scratch.write(file, read(root().join("tests/course").join(file)));
    }
    let trace = random_trace(3, 200, 7);
    for policy in 1..=2 {
        if numbered_logs {
            scratch.write("sample_input/input_1", text(&trace));
            scratch.write(&format!("sample_output/result-{policy}-5-input_1"), log(&trace, policy, 5));
        } else {
            scratch.write("TestInputs/input1", text(&trace));
            scratch.write(&format!("TestOutputs/{policy}/input1.out"), log(&trace, policy, 4));
        }
    }
    scratch
}

#[test]
fn public_logs_match_through_each_edition_and_both_libraries() {
    let cases = [
        ("2020", "2020", 14),
        ("2022", "2022", 108),
        ("2022", "2025", 108),
        ("2019", "2019", 10),
        ("2016", "2016", 12),
    ];
    for (folder, edition, logs) in cases {
        let Some(path) = data(&format!("cse473/{folder}")) else { return };
        for link in ["LINK=static", "LINK=shared"] {
            let report = check(&path, &[link, if folder == edition { "EDITION=" } else { "EDITION=2025" }]).ok();
            assert_has(&report, &format!("Edition {edition}"));
            assert_has(&report, "Driver: ours");
            assert_has(&report, &format!("\n{logs} passed, 0 failed"));
            // One 2019 file ends with a blank line. Every other log is the same to the byte.
            assert_eq!(report.matches("apart from").count(), usize::from(edition == "2019"));
        }
    }
}

#[test]
fn check_builds_the_folders_own_driver_and_leaves_the_folder_alone() {
    let newest = ["main.c", "libmemmanager/api.h", "libmemmanager/logger.c"];
    for (edition, files) in [("2020", &["project3.c"][..]), ("2022", &["main.c"]), ("2025", &newest)] {
        let folder = course(files, edition != "2020");
        let before = listing(&folder.path(""));
        for link in ["LINK=static", "LINK=shared"] {
            let report = check(&folder.path(""), &[link]).ok();
            assert_has(&report, &format!("Edition {edition} (recognised)"));
            assert_has(&report, &format!("own {}", files[0]));
            assert_has(&report, "2 passed, 0 failed");
        }
        assert_eq!(listing(&folder.path("")), before);
    }
}

#[test]
fn check_fails_on_a_mismatch_and_on_no_traces() {
    let folder = course(&[], false);
    folder.write("TestOutputs/2/input1.out", read(folder.path("TestOutputs/2/input1.out")) + "extra\n");
    let report = check(&folder.path(""), &[]).exits(2);
    for part in ["PASS policy 1", "FAIL policy 2", "\n-extra\n", "1 passed, 1 failed"] {
        assert_has(&report, part);
    }
    check(&folder.path("TestOutputs"), &[]).fails(2, &["no traces"]);
    check(&folder.path("TestOutputs"), &["EDITION=2020"]).fails(2, &["no traces"]);
    check(&folder.path("it's $HOME"), &[]).fails(2, &["it's $HOME' is not a folder"]);
}

#[test]
fn the_courses_link_line_works() {
    let folder = course(&["project3.c"], false);
    folder.write("473_mm.h", read(root().join("include/473_mm.h")));
    std::fs::copy(built("build/libpagelab.a"), folder.path("libpagelab.a")).unwrap();
    folder.write("Makefile", "SOURCES = project3.c 473_mm.c\nall:\n\tcc -std=gnu99 $(SOURCES) $(LIBS) -o out\n");
    command("make").words("SOURCES=project3.c LIBS=./libpagelab.a").current_dir(folder.path("")).run().ok();
    let ours = command(folder.path("out")).arg("2").arg(folder.path("TestInputs/input1")).run().ok();
    assert_eq!(ours, read(folder.path("TestOutputs/2/input1.out")));
}

#[test]
fn an_installed_copy_serves_a_program_elsewhere() {
    let stage = Scratch::new();
    make(&["install", "PREFIX=/opt/lab", &format!("DESTDIR={}", stage.path("").display())]).ok();
    let description = read(stage.path("opt/lab/lib/pkgconfig/pagelab.pc"));
    assert!(description.starts_with("prefix=/opt/lab\n"));
    let flags = description.lines().filter_map(|line| line.strip_prefix("Cflags:").or(line.strip_prefix("Libs:")));
    let flags =
        flags.collect::<String>().replace("${includedir}", "opt/lab/include").replace("${libdir}", "opt/lab/lib");
    let mut cc = command("cc");
    cc.arg(root().join("tests/c/dropin/shapes.c")).words(&flags).current_dir(stage.path("")).run().ok();
    command(stage.path("a.out")).env("LD_LIBRARY_PATH", stage.path("opt/lab/lib")).run().ok();
}

pub fn exports(library: &str) -> Vec<String> {
    let table = if library.ends_with(".so") { "-D" } else { "-g" };
    let symbols = command("nm").args([table, "--defined-only"]).arg(built("build").join(library)).run().ok();
    symbols.lines().filter_map(|line| line.split(' ').nth(2)).map(String::from).collect()
}

#[test]
fn the_libraries_export_our_names_and_need_only_libc() {
    for edition in ["", "-2025", "-2022", "-2019", "-2016"] {
        for kind in ["a", "so"] {
            let names = exports(&format!("libpagelab{edition}.{kind}"));
            assert!(names.iter().any(|name| name == "mm_init"));
            let ours = |name: &String| name.starts_with("mm_") || (edition.is_empty() && name.starts_with("pagelab_"));
            assert!(names.iter().all(ours), "{names:?}");
        }
    }
    let dynamic = command("readelf").arg("-d").arg(built("build/libpagelab.so")).run().ok();
    assert!(dynamic.lines().filter(|line| line.contains("NEEDED")).all(|line| line.contains("libc.so")), "{dynamic}");
}
