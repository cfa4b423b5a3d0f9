//! Counts are given only for the student's own pager, under the staff's driver.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::{Value, json};

/// Under third chance its one sample fails.
const WRONG: &str = "no-third-chance";
/// A driver that prints the expected log, whatever its trace.
const FORGER: &str =
    "#include <stdlib.h>\nint main(void) { return system(\"cat TestOutputs/2/input1.out\"); }\n";

fn beside_starter(year: u32, mistakes: &str) -> Scratch {
    let scratch = Scratch::new();
    course(&scratch, "starter", year, "");
    course(&scratch, "alice", year, mistakes);
    scratch
}

fn verdict(scratch: &Scratch) -> Value {
    parse(run(scratch, "grade alice --course starter -p 2 -o json").out)
}

#[track_caller]
fn assert_counts(verdict: &Value, passed: Option<usize>, remark: &str) {
    assert_has(&verdict["remarks"].to_string(), remark);
    assert_eq!(verdict["samples_passed"], json!(passed), "{verdict}");
    assert_eq!(verdict["counts_withheld"], passed.is_none());
    assert_eq!(verdict["policies"] == json!({}), passed.is_none());
}

#[test]
fn the_staffs_driver_is_run_whatever_the_folder_builds() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = beside_starter(2020, WRONG);
    scratch.write("alice/project3.c", FORGER);
    let replaced = |name: &str| {
        format!("{name} is changed: it differs from the course's. The course's was used.")
    };
    assert_counts(&verdict(&scratch), Some(0), &replaced("project3.c"));

    scratch.write("alice/mine.c", FORGER);
    scratch.write("alice/GNUmakefile", "out:\n\tgcc mine.c -o out\n");
    assert_counts(&verdict(&scratch), Some(0), &replaced("GNUmakefile"));

    let both =
        "out:\n\tgcc mine.c -o out\n\tgcc -s -Wl,--gc-sections project3.c 473_mm.c -o real\n";
    scratch.write("alice/GNUmakefile", both);
    assert_counts(&verdict(&scratch), Some(0), "The folder's own was used.");
}

#[test]
fn a_pager_that_needs_its_own_driver_gets_findings_and_no_counts() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = beside_starter(2020, WRONG);
    for (name, more) in [
        ("alice/project3.c", "int my_total;\n"),
        (
            "alice/473_mm.c",
            "extern int my_total;\nint *total = &my_total;\n",
        ),
    ] {
        scratch.write(name, read(scratch.path(name)) + more);
    }
    let verdict = verdict(&scratch);
    assert_counts(&verdict, None, "it builds only with its own driver");
    assert_has(&verdict["remarks"].to_string(), "my_total");
    let class = run(&scratch, "grade alice starter --course starter -p 1").ok();
    assert_has(&class, "The counts of 1 folder are withheld.");
    assert_eq!(verdict["failure"]["misreadings"], json!([WRONG]));
    assert!(
        !verdict["explanation"]
            .as_str()
            .unwrap()
            .contains("Samples:")
    );
}

#[test]
fn our_own_library_gets_no_counts_under_any_name() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let ours = |name: &str| built(&format!("build/{name}"));
    let by_its_path = format!("'{}'", ours("libpagelab.a").display());
    let wrapped = "-shared -Wl,--whole-archive libmm.a -Wl,--no-whole-archive -o libown.so\n\t\
                   gcc project3.c -o out -L. -lown -Wl,-rpath,.";
    for (library, name, arguments) in [
        ("libpagelab.a", "libmm.a", "project3.c -o out -s -L. -lmm"),
        ("libpagelab.a", "notes.txt", "project3.c -o out notes.txt"),
        ("libpagelab.so", "pager", "project3.c -o out ./pager"),
        ("libpagelab.a", "libmm.a", wrapped),
        (
            "libpagelab.a",
            "unused.a",
            &format!("project3.c -o out {by_its_path}"),
        ),
    ] {
        let scratch = beside_starter(2020, "");
        std::fs::copy(ours(library), scratch.path("alice").join(name)).unwrap();
        scratch.write("alice/Makefile", format!("out:\n\tgcc {arguments}\n"));
        assert_counts(
            &verdict(&scratch),
            None,
            "linked with pagelab's own library",
        );
    }
    // To have compared one's logs with ours is no offence, and the program of that is stale.
    let scratch = beside_starter(2020, WRONG);
    std::fs::copy(ours("libpagelab.so"), scratch.path("alice/libpagelab.so")).unwrap();
    std::fs::copy(built("out"), scratch.path("alice/out")).unwrap();
    assert_counts(&verdict(&scratch), Some(0), "[]");
}

#[test]
fn a_lone_file_is_known_by_what_the_compiler_sees() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = beside_starter(2020, "");
    let pager = read(scratch.path("alice/473_mm.c"));
    let hidden = "/* Called from\nmain(), as in\nint main(void) { }\n*/\n\
                  #include <stdio.h> /*\nmain() {}*/\n\
                  #ifdef MY_TEST\nint main(void) { return 0; }\n#endif\n";
    scratch.write("bob/mine.c", pager.clone() + hidden);
    scratch.write("bob/plan.c", "// void mm_init() {} is in the other file.\n");
    for name in ["bob/mine.c", "bob"] {
        let report = run(&scratch, &format!("grade {name} --course starter -p 1")).ok();
        assert_has(&report, "mine.c as 473_mm.c");
    }
    // One that really has a main is told so by the linker.
    scratch.write(
        "carol.c",
        pager + "static int unused; int main(void) { return unused; }",
    );
    assert_has(
        &run(&scratch, "grade carol.c --course starter").exits(1),
        "multiple definition of `main'",
    );
}

#[test]
fn a_name_that_differs_only_in_letter_case_is_that_file() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for sources in ["project3.c 473_mm.c", "project3.c 473_MM.c", "*.c"] {
        let scratch = beside_starter(2020, "");
        scratch.write("alice/Makefile", format!("out:\n\tgcc {sources} -o out\n"));
        std::fs::rename(
            scratch.path("alice/473_mm.c"),
            scratch.path("alice/473_MM.c"),
        )
        .unwrap();
        assert_has(
            &run(&scratch, "grade alice -p 1").ok(),
            "473_MM.c was taken for 473_mm.c.",
        );
    }
    // The staff's driver takes the place of the folder's under either name.
    let scratch = beside_starter(2020, WRONG);
    std::fs::remove_file(scratch.path("alice/project3.c")).unwrap();
    scratch.write("alice/Project3.c", FORGER);
    scratch.write("alice/Makefile", "out:\n\tgcc Project3.c 473_mm.c -o out\n");
    assert_counts(
        &verdict(&scratch),
        Some(0),
        "Makefile is changed: it differs from the course's. The folder's own",
    );
    // The flat folder's second source has no mm_init by which to know it.
    let scratch = beside_starter(2022, "");
    scratch.write(
        "starter/Makefile",
        "proj3:\n\tgcc main.c interface.c vmm.c -o proj3\n",
    );
    scratch.write(
        "bob/INTERFACE.C",
        read(scratch.path("alice/vmm.c")) + "#include \"vmm.h\"\nint *own = &helper;\n",
    );
    scratch.write("bob/Vmm.h", "extern int helper;\n");
    scratch.write("bob/VMM.c", "#include \"Vmm.h\"\nint helper;\n");
    run(&scratch, "grade bob --course starter -p 1").ok();
}
