//! The years up to 2016, whose tests are programs.

use crate::stand_ins::*;
use crate::support::*;

const SOLUTION: &str = include_str!("counters.c");

#[test]
fn test_programs_are_built_as_the_makefile_says() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for (year, test, expected) in [
        (2013, "tests/test-code1.c", "tests/output_1"),
        (2014, "test-code1.c", "output_1.txt"),
        (
            2016,
            "TestFiles/TestInputs/test1.c",
            "TestFiles/TestOutputs/test1.txt",
        ),
    ] {
        let folder = Scratch::new();
        let mut source = read(root().join("tests/course/test-code1.c"));
        if year == 2016 {
            source += "unsigned long mm_nsigsegvs(void);\n";
        }
        folder.write(test, source);
        folder.write(expected, "1 0\n2 0\n3 1\n");
        folder.write("473_mm.c", SOLUTION);
        folder.write("473_mm_old.c", "#error plain make does not compile this\n");
        let makefile = |dirty: u8| {
            let compile = format!("gcc -DYEAR={year} -D 'DIRTY=(0 + {dirty})' *_mm.c {test}");
            folder.write("Makefile", format!("all:\n\t{compile}\n\t./a.out\n"));
        };
        makefile(1);
        let report = run(&folder, "verify .").ok();
        assert_has(&report, &format!("Edition {year} (recognised)"));
        assert_has(&report, "1 passed, 0 failed");
        if year == 2014 {
            run(&folder, "grade . -p 1").ok();
            makefile(0);
            assert_has(&run(&folder, "grade . -p 1").exits(1), "write-back");
        }
    }
}

#[test]
fn our_driver_prints_each_years_counters_and_is_c89() {
    // With one frame, the read evicts the dirty page 0. The write took two signals.
    let no_evictions = "0,".repeat(15);
    let all_four = format!("0 0 0,{no_evictions}0\n1 0 0,{no_evictions}2\n2 1 1,{no_evictions}3\n");
    for (year, expected) in [(2014, "0 0\n1 0\n2 1\n"), (2016, all_four.as_str())] {
        let driver = Program::new(&format!(
            "-std=gnu89 -Wno-unused-parameter -DEDITION={year} -DYEAR={year} -DDIRTY=1 \
             c_harness/driver.c c_harness/trace.c tests/all/folders/counters.c"
        ));
        let mut run = command(driver.path());
        assert_eq!(
            run.words("2 - 1").feed("write 0 0 7\nread 1 0 0\n").ok(),
            expected
        );
    }
}

#[test]
fn a_missing_course_header_is_no_verdict() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = Scratch::new();
    folder.write("473_mm.c", format!("#include \"473_mm.h\"\n{SOLUTION}"));
    run(&folder, "grade .").fails(2, &["has no", "473_mm.h", "--course"]);
}
