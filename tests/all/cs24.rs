//! The CS24 drop-in.

use crate::support::*;
use std::path::Path;

/// Resident pages, matrix size and page loads, as public solutions report them for FIFO.
const FIFO_LOADS: [(u32, u32, u32); 4] = [
    (64, 100, 30),
    (16, 100, 103),
    (64, 200, 395),
    (128, 300, 966),
];

fn program(words: &str) -> Program {
    Program::new(&format!("{words} build/libpagelab-cs24.a"))
}

fn under(policy: &str, program: impl AsRef<Path>, arguments: &str) -> Ran {
    command(program.as_ref())
        .words(arguments)
        .env("PAGELAB_POLICY", policy)
        .run()
}

fn assert_fifo(policy: &str, program: impl AsRef<Path>) {
    for (resident, size, loads) in FIFO_LOADS {
        let report = under(policy, &program, &format!("-s 1 -m {resident} {size}")).ok();
        assert!(
            report.ends_with(&format!("right.\nTotal page loads:  {loads}\n")),
            "-m {resident} {size}: {report}"
        );
    }
}

#[test]
fn fifo_gives_the_known_page_loads() {
    assert_fifo("fifo", built("build/matrix"));
}

#[test]
fn every_built_in_policy_multiplies_correctly() {
    for policy in ["", "random", "clock-lru", "aging"] {
        for arguments in ["--max_resident 1 20", "--seed 3 -m 16 100"] {
            assert_has(
                &under(policy, built("build/matrix"), arguments).ok(),
                "are right",
            );
        }
    }
    under("mru", built("build/matrix"), "9").fails(2, &["PAGELAB_POLICY is 'mru'"]);
    under("", built("build/matrix"), "1183").fails(2, &["SIZE is '1183'"]);
}

#[test]
fn ticking_policies_keep_a_hot_page() {
    let program = program("tests/c/cs24/hot_page.c");
    // Under FIFO it goes after every fourth cold page, the last time just before the final read.
    assert_eq!(under("fifo", program.path(), "").ok(), "11");
    assert_eq!(under("clock-lru", program.path(), "").ok(), "1");
    assert_eq!(under("aging", program.path(), "").ok(), "1");
}

#[test]
fn a_users_policy_is_called_in_either_form() {
    assert_fifo(
        "aging",
        program("c_harness/matrix.c tests/c/cs24/policy.c").path(),
    );
    let later = program("-DLATER -DTICKING c_harness/matrix.c tests/c/cs24/policy.c");
    assert_fifo("aging", later.path());
    later.run("-m 5 90").fails(0, &["cleanup with 5 pages"]);
    later
        .run("-m 13 90")
        .fails(2, &["policy_init reported a failure"]);
    command(later.path())
        .words("-m 5 90")
        .env("BAD_VICTIM", "1")
        .run()
        .fails(2, &["page 4000", "not resident"]);
}

#[test]
fn a_ticking_policy_may_use_malloc_and_rand() {
    program("-DTICKING tests/c/cs24/busy_libc.c tests/c/cs24/policy.c")
        .run("")
        .ok();
}

#[test]
fn the_interface_works_and_the_pool_replaces_nothing() {
    let program = program("tests/c/cs24/interface.c");
    under("fifo", program.path(), "").ok();
    program
        .run("occupied")
        .fails(2, &["0x20000000", "already mapped"]);
}

#[test]
fn only_a_program_without_pie_is_told_of_it() {
    for (flags, is_told) in [("-fno-pie -no-pie", true), ("-fPIE -pie", false)] {
        let ran = program(&format!("{flags} tests/c/cs24/interface.c")).run("occupied");
        let said = ran.fails(2, &["already mapped"]).err;
        assert_eq!(said.contains("link with -pie"), is_told, "{said}");
    }
}

#[test]
fn make_builds_a_course_folder() {
    let folder = Scratch::new();
    let setting = format!("COURSE={}", folder.path("").display());
    make(&["cs24", &setting]).fails(2, &["no test_matrix.c"]);
    for (name, ours) in [
        ("test_matrix.c", "c_harness/matrix.c"),
        ("pagelab_cs24.h", "include/pagelab_cs24.h"),
        ("vmalloc.c", "tests/c/cs24/vmalloc.c"),
        ("vmpolicy_mine.c", "tests/c/cs24/policy.c"),
        ("expect.h", "tests/c/expect.h"),
    ] {
        folder.write(
            name,
            read(root().join(ours)).replace("../expect.h", "expect.h"),
        );
    }
    make(&["cs24", &setting]).ok();
    assert_fifo("fifo", built("build/cs24/test_matrix"));
    assert_fifo("random", built("build/cs24/test_matrix_mine"));
    assert_has(
        &under("", built("build/cs24/test_matrix"), "5").ok(),
        "own allocator",
    );

    folder.write(
        "matrix.c",
        "#ifndef __OPTIMIZE__\n#error not as the Makefile builds it\n#endif\n",
    );
    make(&["cs24", &setting]).fails(2, &["matrix.c does not build"]);
    folder.write(
        "Makefile",
        "CFLAGS = -O0\nall: test_matrix.o matrix.o\nmatrix.o: CFLAGS += -O2\n",
    );
    make(&["cs24", &setting]).ok();
    assert!(!folder.path("matrix.o").exists());
}

#[test]
fn the_command_says_that_it_drops_m32() {
    let scratch = Scratch::new();
    let text = "#include <stdio.h>\nint main() { printf(\"%s %zu\", WORDS, sizeof(long)); }\n";
    scratch.write("-hw/test_matrix.c", text);
    let makefile = "CFLAGS = -m32 -march=i686 -DWORDS='\"two words\"'\nall: test_matrix.o\n";
    scratch.write("-hw/Makefile", makefile);
    let mut cs24 = pagelab("cs24 --out made -- -hw");
    let ran = cs24.current_dir(scratch.path("")).run();
    assert_has(&ran.out, "Built made/test_matrix,");
    ran.fails(0, &["-m32 is dropped"]);
    let ran = command(scratch.path("made/test_matrix")).run();
    assert_eq!(ran.ok(), "two words 8");
}

/// Builds a folder `hw` with this Makefile. Also returns whether the program is optimised.
fn with_makefile(scratch: &Scratch, makefile: &str) -> (Ran, bool) {
    let text = "int main() {\n#ifdef __OPTIMIZE__\nreturn 1;\n#endif\n}\n";
    scratch.write("hw/test_matrix.c", text);
    scratch.write("hw/Makefile", makefile);
    let ran = pagelab("cs24 hw").current_dir(scratch.path("")).run();
    assert_eq!(ran.status, 0, "{}", ran.err);
    let program = command(scratch.path("build/cs24/test_matrix")).run();
    (ran, program.status == 1)
}

#[test]
fn asking_make_writes_nothing_into_the_folder() {
    let scratch = Scratch::new();
    scratch.write("rules.mk", "CFLAGS = -O2\n");
    scratch.write("common.h", "");
    let makefile = "include ../rules.mk\ntest_matrix.o: ../common.h\n\
                    made.d:\n\ttouch $@\n-include made.d\n";
    let (ran, is_optimised) = with_makefile(&scratch, makefile);
    assert!(is_optimised);
    assert_eq!(ran.err, "");
    assert_eq!(std::fs::read_dir(scratch.path("hw")).unwrap().count(), 2);
}

#[test]
fn the_command_says_which_options_it_does_not_use() {
    let scratch = Scratch::new();
    let makefile = "CFLAGS = -fsanitize=address,undefined -D __OPTIMIZE__\nall: test_matrix.o\n";
    let (ran, has_the_macro) = with_makefile(&scratch, makefile);
    assert!(has_the_macro);
    assert_has(&ran.err, "-fsanitize=address,undefined is dropped");

    let (ran, _) = with_makefile(&scratch, "CFLAGS = -O2\nhelp:\n\techo make test_matrix\n");
    assert_has(&ran.err, "options are not used for test_matrix.c");
    let (ran, _) = with_makefile(&scratch, "no rule\n");
    assert_has(&ran.err, "missing separator");
}

#[test]
fn a_broken_policy_does_not_stop_the_others() {
    let scratch = Scratch::new();
    scratch.write("test_matrix.c", "int main() {}\n");
    scratch.write("vmpolicy_bad.c", "unfinished\n");
    scratch.write("vmpolicy_good.c", "");
    let ran = pagelab("cs24 .").current_dir(scratch.path("")).run();
    assert_has(&ran.out, "with vmpolicy_good.c");
    ran.fails(2, &["vmpolicy_bad.c:1", "test_matrix_bad does not build"]);
}

#[test]
fn a_policy_without_a_victim_function_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.write("test_matrix.c", "int main() {}\n");
    scratch.write("vmpolicy_half.c", "int policy_init() { return 1; }\n");
    scratch.write(
        "vmpolicy_whole.c",
        "int choose_victim_page() { return 0; }\n",
    );
    let ran = pagelab("cs24 .").current_dir(scratch.path("")).run();
    assert_has(&ran.err, "vmpolicy_half.c has neither choose_victim_page");
    assert!(!ran.err.contains("vmpolicy_whole.c"), "{}", ran.err);
    let mut stripped = pagelab("cs24 .");
    let ran = stripped
        .env("CC", "cc -s")
        .current_dir(scratch.path(""))
        .run();
    assert!(!ran.err.contains("vmpolicy_whole.c"), "{}", ran.err);
}
