//! `verify`, `make check` and `grade DIR`, on stand-ins for each year's folder.

mod archives;
mod builds;
mod by_hand;
mod confined;
mod credit;
mod early_years;
mod limits;

use crate::course_model::{log, random_trace};
use crate::stand_ins::*;
use crate::support::*;

use std::path::Path;

fn check(folder: &Path, settings: &[&str]) -> Ran {
    make(
        &[
            &["check", &format!("COURSE={}", folder.display())],
            settings,
        ]
        .concat(),
    )
}

#[test]
fn public_logs_match_through_each_edition_and_both_libraries() {
    for (folder, edition, logs) in [
        ("2020", "2020", 14),
        ("2022", "2022", 108),
        ("2022", "2025", 108),
        ("2019", "2019", 10),
        ("2016", "2016", 12),
    ] {
        let Some(path) = data(&format!("cse473/{folder}")) else {
            return;
        };
        for link in ["LINK=static", "LINK=shared"] {
            let report = check(
                &path,
                &[
                    link,
                    if folder == edition {
                        "EDITION="
                    } else {
                        "EDITION=2025"
                    },
                ],
            )
            .ok();
            assert_has(&report, &format!("Edition {edition}"));
            assert_has(&report, "Driver: ours");
            assert_has(&report, &format!("\n{logs} passed, 0 failed"));
            // One 2019 file ends with a blank line. Every other log is the same to the byte.
            assert_eq!(
                report.matches("apart from").count(),
                usize::from(edition == "2019")
            );
        }
    }
}

#[test]
fn verify_finds_the_folder_links_its_driver_and_leaves_it_alone() {
    for (year, driver) in [(2020, "project3.c"), (2022, "main.c"), (2025, "main.c")] {
        let scratch = Scratch::new();
        course(&scratch, "repo/projects/p 3", year, "hand-stays-on-victim");
        scratch.write("repo/projects/p2/sample_input/input_1", "another project's");
        let before = listing(&scratch.path("repo"));
        for link in ["LINK=static", "LINK=shared"] {
            let report = check(&scratch.path("repo"), &[link]).ok();
            for part in [
                &format!("Edition {year} (recognised)"),
                &format!("own {driver}"),
                "2 passed, 0 failed",
            ] {
                assert_has(&report, part);
            }
        }
        run(&scratch, "verify repo --keep kept").ok();
        assert_eq!(listing(&scratch.path("repo")), before);
        assert_has(
            &command("nm").arg(scratch.path("kept")).run().ok(),
            " T mm_finish",
        );
        run(
            &scratch,
            "verify repo --keep repo/projects/p2/sample_input/input_1",
        )
        .fails(2, &["not a program"]);
    }
}

#[test]
fn verify_fails_on_a_mismatch_and_says_why_it_cannot_start() {
    let folder = one(2020, "");
    folder.write(
        "TestOutputs/2/input1.out",
        read(folder.path("TestOutputs/2/input1.out")) + "extra\n",
    );
    let report = run(&folder, "verify .").exits(1);
    for part in [
        "PASS policy 1",
        "FAIL policy 2",
        "\n-extra\n",
        "1 passed, 1 failed",
    ] {
        assert_has(&report, part);
    }
    check(&folder.path(""), &[]).exits(2);
    check(&folder.path("TestOutputs"), &[]).fails(2, &["no traces"]);
    check(&folder.path("TestOutputs"), &["EDITION=2020"]).fails(2, &["no traces"]);
    check(&folder.path("it's $HOME"), &[]).fails(2, &["it's $HOME' is not a folder"]);

    let scratch = Scratch::new();
    course(&scratch, "two/a", 2020, "");
    course(&scratch, "two/b", 2022, "");
    run(&scratch, "verify two").fails(2, &["2 course folders", "two/a", "two/b"]);
    scratch.write("packed/473_mm.c", "void mm_init();");
    scratch.write("packed/TestFiles.7z", "");
    run(&scratch, "verify packed").fails(2, &["packed/TestFiles.7z", "unpack"]);
}

#[test]
fn samples_as_people_save_them_verify() {
    let folder = one(2020, "");
    folder.write(
        "TestInputs/input1",
        format!(
            "\u{feff}{}",
            read(folder.path("TestInputs/input1")).replace(' ', "\t")
        ),
    );
    let expected = format!(
        "\u{feff}{}",
        read(folder.path("TestOutputs/1/input1.out")).replace('\n', "\r\n")
    );
    folder.write(
        "TestOutputs/1/input1.out",
        expected
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    folder.write("TestInputs/mine", "read 0 0 0\n");
    let report = run(&folder, "verify .").ok();
    assert_has(&report, "SKIP policy 1, 4 frames, mine");
    assert_has(&report, "2 passed, 0 failed");
}

#[test]
fn the_manuals_link_lines_build_our_library_and_not_the_students() {
    let manual = read(root().join("docs/cse473.md"));
    for (label, year, program) in [
        ("2013 to 2016", 2014, "./test-out && cat results.txt"),
        ("2019", 2020, "./out 2 TestInputs/input1"),
        ("2020", 2020, "./out 2 TestInputs/input1"),
        (
            "2022",
            2022,
            "./proj3 2 5 sample_input/input_1; cat output/*",
        ),
        (
            "2025",
            2025,
            "./tester 2 5 sample_input/input_1 && cat output/*",
        ),
    ] {
        let folder = one(year.max(2020), "hand-stays-on-victim");
        folder.write(
            "test-code1.c",
            read(root().join("tests/course/test-code1.c")),
        );
        let row = manual
            .lines()
            .find(|line| line.starts_with(&format!("| {label} | `")))
            .unwrap();
        std::os::unix::fs::symlink(built("build"), folder.path("lib")).unwrap();
        let script = format!(
            "mkdir output && {} >&2 && {program}",
            row.split('`').nth(1).unwrap()
        );
        let found = command("sh")
            .args(["-c", &script])
            .env("LIB", "lib")
            .current_dir(folder.path(""))
            .run()
            .ok();
        let rows = |log: &str| {
            log.lines()
                .filter(|line| line.contains("0x"))
                .map(String::from)
                .collect::<Vec<_>>()
        };
        match label {
            "2013 to 2016" => assert_eq!(found, "1 0\n2 0\n3 1\n"),
            "2019" => {
                let causes = run(&folder, "log TestInputs/input1 -p 2 --edition 2019").ok();
                assert_eq!(rows(&found), rows(&causes));
            }
            _ => assert_eq!(
                found,
                log(
                    &random_trace(3, 200, 7),
                    2,
                    if year == 2020 { 4 } else { 5 }
                )
            ),
        }
    }
}

#[test]
fn the_staffs_other_checks_are_remarks() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    course(&scratch, "starter", 2025, "");
    course(&scratch, "student", 2025, "");
    std::fs::remove_file(scratch.path("student/libmemmanager/logger.c")).unwrap();
    run(&scratch, "grade student").fails(2, &["no libmemmanager/logger.c", "--course"]);
    scratch.write(
        "student/main.c",
        read(scratch.path("student/main.c")) + "int extra;\n",
    );
    // -fno-common is the default only from GCC 10 on.
    scratch.write(
        "student/Makefile",
        read(scratch.path("student/Makefile")).replace("gcc", "gcc -fno-common -DUSES_TIME"),
    );
    let report = run(&scratch, "grade student --course starter -p 1 --strict").exits(1);
    for part in [
        "PASS",
        "-fcommon",
        "plain make",
        "has no libmemmanager/logger.c",
        "main.c is changed",
        "Makefile is changed",
        ": time.",
    ] {
        assert_has(&report, part);
    }
    assert_has(
        &run(&one(2020, "random"), "grade . -p 1").exits(1),
        "differ when repeated",
    );
}
