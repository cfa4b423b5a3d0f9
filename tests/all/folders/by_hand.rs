//! A solution with a student's ordinary habits fares as it does by hand.

use super::confined::landlock_version;
use crate::stand_ins::*;
use crate::support::*;

/// A right solution of 2020 or 2022 that runs these statements before it logs a row.
pub fn with_habit(scratch: &Scratch, place: &str, year: u32, habit: &str) {
    course(scratch, place, year, "");
    let name = format!(
        "{place}/{}",
        if year == 2020 { "473_mm.c" } else { "vmm.c" }
    );
    let before_each_row = format!(
        "#include <fcntl.h>\nstatic void LOG(int a, int b, int c, int d, unsigned e) \
                 {{ {habit}; mm_logger(a, b, c, d, e); }}"
    );
    let source = read(scratch.path(&name));
    assert_has(&source, "#define LOG mm_logger");
    scratch.write(
        &name,
        source.replace("#define LOG mm_logger", &before_each_row),
    );
}

#[test]
fn the_heap_at_mm_init_is_as_after_a_plain_make() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for (year, pager, by_hand) in [
        (2020, "473_mm.c", "./out 1 TestInputs/input1"),
        (2022, "vmm.c", "./proj3 1 5 sample_input/input_1"),
        (
            2025,
            "libmemmanager/vmm.c",
            "./tester 1 5 sample_input/input_1",
        ),
    ] {
        let folder = one(year, "");
        folder.write(pager, read(root().join("tests/all/folders/heap.c")));
        let mut shell = command("sh");
        shell.args([
            "-c",
            &format!("make -s LIBS=-fcommon && mkdir output && {by_hand}"),
        ]);
        let said = shell.current_dir(folder.path("")).run().err;
        assert!(said.starts_with("heap "), "{said}");
        // Landlock comes with a second preloaded library.
        let levels = [""]
            .into_iter()
            .chain((landlock_version() > 0).then_some("--confine landlock"));
        for level in levels {
            assert_has(
                &run(&folder, &format!("grade . -p 1 {level}")).exits(1),
                &said,
            );
        }
    }
}

#[test]
fn debug_output_beside_a_log_file_is_no_failure_unless_it_never_ends() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    // The long run prints over 300 MB.
    with_habit(
        &scratch,
        "chatty",
        2022,
        r#"printf("%5000d\n", a); fputs("row\n", stderr)"#,
    );
    assert_has(
        &run(&scratch, "grade chatty -p 1 --strict").ok(),
        "It prints debug output",
    );
    with_habit(&scratch, "endless", 2022, r#"for (;;) puts("again")"#);
    let report = run(&scratch, "grade endless -p 1").exits(1);
    assert_has(&report, "hung in a loop inside its handler");
    assert!(!report.contains("debug output"));
}

#[test]
fn only_what_one_run_adds_to_a_file_counts_and_a_full_file_is_named() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    // It does without the heap, as the handler may be called from within the driver's `free`.
    let adds = |bytes: u32| {
        format!(
            r#"static int debug, left = {bytes};
            if (!debug) debug = open("debug.log", O_WRONLY | O_CREAT | O_APPEND, 0600);
            for (char block[65536] = ""; left > 0;) left -= write(debug, block, sizeof block)"#
        )
    };
    with_habit(&scratch, "adds", 2022, &adds(1 << 20));
    scratch.write("adds/debug.log", vec![b'.'; 9 << 20]);
    run(&scratch, "grade adds -p 1").ok();
    with_habit(&scratch, "floods", 2022, &adds(9 << 20));
    let report = run(&scratch, "grade floods -p 1").exits(1);
    assert_has(&report, "filled debug.log to the limit of 8 MiB");
}
