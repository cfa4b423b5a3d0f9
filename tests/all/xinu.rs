//! Xinu programs. They are in `tests/c/xinu`, and say what they check.

use crate::packaging::exports;
use crate::support::*;

fn program(name: &str) -> Program {
    Program::new(&format!("-O0 -fPIE -pie -Iinclude/xinu tests/c/xinu/{name}.c build/libpagelab-xinu.a"))
}

fn with(program: &Program, settings: &[(&str, &str)]) -> Ran {
    command(program.path()).envs(settings.iter().copied()).run()
}

#[test]
fn the_eight_scenarios() {
    let ran = program("scenarios").run("");
    assert_eq!(ran.err, "");
    assert_eq!(ran.ok(), "FIFO replaces 1032 1033\nLRU replaces 1540\nLRU replaces 1370\n");
}

#[test]
fn bad_arguments_are_syserr() {
    let ran = program("arguments").run("");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "done\n", ""));
}

#[test]
fn processes_run_in_order_and_die_alone() {
    let ran = program("processes").run("").fails(
        1,
        &[
            "process 43 (offender) is killed: illegal write to address 0x40000000",
            "illegal jump to address 0x80000000",
            "every process is blocked for good\n  process 35 (third) waits on semaphore 0\n",
        ],
    );
    assert_eq!(ran.out, "main:49 high:46 1b3456g-8 low:48 soon:45 main:49 woken:36 late:47 ");
    assert_eq!(ran.err.matches("is killed").count(), 6);
}

#[test]
fn replacement_follows_the_rules_and_can_be_traced() {
    let program = program("replacement");
    let traced = with(&program, &[("PAGELAB_XINU_FRAMES", "10"), ("PAGELAB_XINU_TRACE", "1")]);
    let lines = "xinu: replaced frame 1032 (store 0 page 2, written back)\n\
                 xinu: fault: process 49 write page 0x40003 (store 0 page 3) -> frame 1032\n";
    assert_eq!(traced.fails(0, &[lines]).out, "done\n");
    with(&program, &[("PAGELAB_XINU_FRAMES", "7")]).fails(2, &["PAGELAB_XINU_FRAMES is '7'"]);
}

#[test]
fn random_sharing_in_24_frames_loses_and_leaks_nothing() {
    let program = program("random");
    for seed in ["1", "2", "3", "4"] {
        let ran = with(&program, &[("PAGELAB_XINU_FRAMES", "24"), ("SEED", seed)]);
        assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "done\n", ""), "seed {seed}");
    }
}

#[test]
fn make_builds_and_runs_a_main() {
    let scratch = Scratch::new();
    let main = scratch.write("main.c", "#include <stdio.h>\nint main() { kprintf(\"%d\", getpid()); }\n");
    assert_eq!(make(&["xinu", &format!("MAIN={}", main.display())]).ok(), "49");
    assert_has(&make(&["xinu"]).ok(), "frame 1031 holds \"written by process 49");
    make(&["xinu", "MAIN=nowhere.c"]).fails(2, &["'nowhere.c' is not a file"]);
    let fixed = Program::new("-no-pie -Iinclude/xinu c_harness/xinu_example.c build/libpagelab-xinu.a");
    fixed.run("").fails(2, &["-fPIE -pie"]);
}

#[test]
fn xinus_names_stay_in_its_own_library() {
    assert!(exports("libpagelab-xinu.a").iter().all(|name| name == "main" || name.starts_with("xinu_")));
    for library in ["libpagelab.a", "libpagelab.so", "libpagelab-2025.a", "libpagelab-cs24.a"] {
        assert!(!command("nm").arg(built("build").join(library)).run().ok().contains("xinu"), "{library}");
    }
}
