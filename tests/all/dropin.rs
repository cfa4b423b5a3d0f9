//! `mm_init` under real programs. The programs, in `tests/c/dropin`, say what they check.

use crate::support::*;

fn program(name: &str) -> Program {
    Program::new(&format!("tests/c/dropin/{name}.c build/libpagelab.a"))
}

macro_rules! self_checking {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            program(stringify!($name)).run("").ok();
        }
    )*};
}

self_checking!(
    no_logger,
    shapes,
    transparent,
    straddle,
    string_copy,
    raced_trial,
    threads,
    forked,
    timer,
    finish
);

#[test]
fn the_shared_library_needs_no_logger_either() {
    Program::new("tests/c/dropin/no_logger.c build/libpagelab.so")
        .run("")
        .ok();
}

#[test]
fn bad_arguments_get_one_line_and_status_2() {
    let program = program("bad_argument");
    for (arguments, cause) in [
        ("null 65536 4 4096 1", "vm is NULL"),
        ("misaligned 4096 4 4096 1", "008; it must be aligned"),
        ("good 0 4 4096 1", "vm_size is 0"),
        ("good -4096 4 4096 1", "vm_size is -4096"),
        ("good 4097 4 4096 1", "vm_size is 4097"),
        ("good 4096 4 16384 1", "vm_size is 4096"),
        ("good 65536 0 4096 1", "n_frames is 0"),
        ("good 65536 -3 4096 1", "n_frames is -3"),
        ("good 65536 4 0 1", "page_size is 0"),
        ("good 65536 4 2048 1", "page_size is 2048"),
        ("good 65536 4 -4096 1", "page_size is -4096"),
        ("good 65536 4 4096 3", "policy is 3"),
        ("read-only 65536 4 4096 1", "cannot be protected"),
        ("hole 65536 4 4096 1", "cannot be protected"),
        ("freed 16384 4 4096 1", "cannot be protected"),
    ] {
        let has_hole = arguments.starts_with("hole") || arguments.starts_with("freed");
        if has_hole && under_gvisor("its madvise does not notice a hole") {
            continue;
        }
        assert_eq!(
            program
                .run(arguments)
                .fails(2, &["mm_init: ", cause])
                .err
                .lines()
                .count(),
            1
        );
    }
}

#[test]
fn foreign_faults_go_where_they_would_have_gone() {
    let program = program("foreign");
    for cause in ["outside", "jump", "raise", "kill", "freed"] {
        if cause == "freed" && under_gvisor("it reports a closed page as an unmapped one") {
            continue;
        }
        program
            .run(&format!("{cause} default"))
            .exits(-libc::SIGSEGV);
        program.run(&format!("{cause} plain")).exits(42);
        program.run(&format!("{cause} info")).exits(42);
    }
    program.run("outside once").exits(-libc::SIGSEGV);
}

#[test]
fn every_signal_is_a_row() {
    program("in_front").run("count").ok();
}

#[test]
fn a_kernel_with_no_error_code_gets_the_same_rows() {
    program("in_front").run("silent").ok();
    let instructions = program("instructions");
    let rows = instructions.run("").ok();
    assert!(rows.lines().count() > 800 && rows == instructions.run("hidden").ok());
}

#[test]
fn a_kernel_that_calls_writes_reads_is_refused() {
    skip_under_gvisor!("it gives no error code to tamper with");
    program("in_front")
        .run("no-write")
        .fails(2, &["write as a read"]);
}

#[test]
fn a_logger_that_touches_the_region_is_told_so() {
    program("logger_touches")
        .run("")
        .fails(2, &["mm_logger", "touched the protected address"]);
}

#[test]
fn the_host_keeps_room_for_its_own_mappings() {
    program("mappings").run("0").ok();
}

#[test]
fn a_host_with_most_of_the_mappings_is_served_too() {
    skip_under_gvisor!("it never refuses a mapping that it cannot make");
    program("mappings").run("55000").ok();
}

#[test]
fn the_header_serves_two_units_and_cpp() {
    let link = |second: &str| {
        Program::new(&format!(
            "tests/c/dropin/no_logger.c {second} build/libpagelab.a"
        ))
    };
    link("tests/c/dropin/two_units.c").run("").ok();
    if is_installed("c++") {
        link("-xc++ tests/c/dropin/two_units.c -xnone").run("").ok();
    }
}
