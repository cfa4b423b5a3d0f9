//! Xinu programs. They are in `tests/c/xinu`, and say what they check.

use crate::packaging::exports;
use crate::support::*;

fn program(name: &str) -> Program {
    Program::new(&format!(
        "-O0 -fPIE -pie -Iinclude/xinu tests/c/xinu/{name}.c build/libpagelab-xinu.a"
    ))
}

fn with(program: &Program, settings: &[(&str, &str)]) -> Ran {
    command(program.path()).envs(settings.iter().copied()).run()
}

#[test]
fn the_eight_scenarios() {
    skip_under_gvisor!(NO_XINU);
    let ran = program("scenarios").run("");
    assert_eq!(ran.err, "");
    assert_eq!(
        ran.ok(),
        "FIFO replaces 1032 1033\nLRU replaces 1540\nLRU replaces 1370\n"
    );
}

#[test]
fn bad_arguments_are_syserr() {
    skip_under_gvisor!(NO_XINU);
    let ran = program("arguments").run("");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "done\n", ""));
}

#[test]
fn processes_run_in_order_and_die_alone() {
    skip_under_gvisor!(NO_XINU);
    let ran = program("processes").run("").fails(
        1,
        &[
            "process 43 (offender) is killed: illegal write to address 0x40000000",
            "illegal jump to address 0x80000000",
            "every process is blocked for good\n  process 35 (third) waits on semaphore 0\n",
        ],
    );
    assert_eq!(
        ran.out,
        "main:49 high:46 1b3456g-8 low:48 soon:45 main:49 woken:36 late:47 "
    );
    assert_eq!(ran.err.matches("is killed").count(), 6);
}

#[test]
fn replacement_follows_the_rules_and_can_be_traced() {
    skip_under_gvisor!(NO_XINU);
    let program = program("replacement");
    let traced = with(
        &program,
        &[("PAGELAB_XINU_FRAMES", "10"), ("PAGELAB_XINU_TRACE", "1")],
    );
    let lines = "xinu: replaced frame 1032 (store 0 page 2, written back)\n\
                 xinu: fault: process 49 write page 0x40003 (store 0 page 3) -> frame 1032\n";
    assert_eq!(traced.fails(0, &[lines]).out, "done\n");
    with(&program, &[("PAGELAB_XINU_FRAMES", "7")]).fails(2, &["PAGELAB_XINU_FRAMES is '7'"]);
}

#[test]
fn random_sharing_in_24_frames_loses_and_leaks_nothing() {
    skip_under_gvisor!(NO_XINU);
    let program = program("random");
    for seed in ["1", "2", "3", "4"] {
        let ran = with(&program, &[("PAGELAB_XINU_FRAMES", "24"), ("SEED", seed)]);
        assert_eq!(
            (ran.status, &*ran.out, &*ran.err),
            (0, "done\n", ""),
            "seed {seed}"
        );
    }
}

#[test]
fn make_builds_and_runs_a_main() {
    skip_under_gvisor!(NO_XINU);
    let scratch = Scratch::new();
    let main = scratch.write(
        "main.c",
        "#include <stdio.h>\nint main() { kprintf(\"%d\", getpid()); }\n",
    );
    assert_eq!(
        make(&["xinu", &format!("MAIN={}", main.display())]).ok(),
        "49"
    );
    assert_has(
        &make(&["xinu"]).ok(),
        "frame 1031 holds \"written by process 49",
    );
    make(&["xinu", "MAIN=nowhere.c"]).fails(2, &["'nowhere.c' is not a file"]);
    let fixed =
        Program::new("-no-pie -Iinclude/xinu c_harness/xinu_example.c build/libpagelab-xinu.a");
    fixed.run("").fails(2, &["-fPIE -pie"]);
    make_finds_the_edition_and_refuses_what_is_out_of_scope();
}

fn in_edition(name: &str, edition: &str) -> Program {
    Program::new(&format!(
        "-O0 -fPIE -pie -Iinclude/xinu {edition} tests/c/xinu/{name}.c build/libpagelab-xinu.a"
    ))
}

#[test]
fn low_memory_and_the_skeletons_other_calls_work() {
    skip_under_gvisor!(NO_XINU);
    let ran = command(program("skeleton").path()).feed("one\ntwo\n3");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "onetwo\n3!?", ""));
}

#[test]
fn each_policy_replaces_what_its_rule_says() {
    skip_under_gvisor!(NO_XINU);
    for (pair, frames) in [
        ("SC,FIFO", "1031 1032 1033"),
        ("FIFO,SC", "1031 1033 1032"),
        ("SC,AGING", "1031 1033 1031"),
        ("SC,LFU", "1032 1032 1032 1032"),
        ("AGING,LRU", "1032 1033 1031 1032"),
    ] {
        let ran = with(
            &in_edition("policies", &format!("-DXINU_POLICIES={pair}")),
            &[("PAGELAB_XINU_FRAMES", "10")],
        );
        assert_eq!(ran.ok().trim().replace('\n', " "), frames, "{pair}");
    }
    assert_eq!(
        with(&program("policies"), &[("PAGELAB_XINU_FRAMES", "10")]).ok(),
        ""
    );
}

#[test]
fn big_stores_keep_their_contents_and_outlive_a_killed_user() {
    skip_under_gvisor!(NO_XINU);
    assert_eq!(
        in_edition("big_stores", "-DXINU_POLICIES=SC,AGING -DXINU_STORES=8x256")
            .run("")
            .ok(),
        "done\n"
    );
}

/// Not a test of its own, as two at once would both write `build/xinu`.
fn make_finds_the_edition_and_refuses_what_is_out_of_scope() {
    let scratch = Scratch::new();
    let run = |text: &str, settings: &[&str]| {
        let main = format!(
            "MAIN={}",
            scratch.write("my tree/sys/main.c", text).display()
        );
        make(&[&["xinu", &main], settings].concat())
    };
    let header = "#include <mine.h>\n/* #define LRU 4 */\n#define SC 3\n#define GCM 4\n#define LFU (4)\n\
                  #define BACKING_STORE_UNIT_SIZE 0x00100000\nextern int my_frames;\n";
    scratch.write("my tree/h/paging.h", header);
    let main = |body: &str| format!("#include <paging.h>\nint main() {{ {body}; }}\n");
    let sizes = main("kprintf(\"%d %d\", LFU, get_bs(0, 200))");
    assert_eq!(
        run(&sizes, &[])
            .fails(0, &["so POLICIES=SC,LFU STORES=8x256"])
            .out,
        "4 200"
    );
    assert_eq!(
        run(&sizes, &["POLICIES=lfu,fifo", "STORES=16x128"]).ok(),
        "3 -1"
    );
    let maps = main("kprintf(\"%d\", xmmap(5000, 0, 1))");
    assert_eq!(run(&maps, &["EDITION=2026"]).ok(), "1");
    assert_eq!(run(&maps, &["EDITION=2022"]).ok(), "-1");
    run(&sizes, &["POLICIES=SC,SC"]).fails(2, &["POLICIES is 'SC,SC'"]);
    run(&sizes, &["STORES=4x512"]).fails(2, &["STORES is '4x512'"]);
    for (text, reason) in [
        (main("srpolicy(NRU)"), "NRU is not offered"),
        (
            main("srpolicy(AGING)"),
            "uses AGING, which POLICIES=SC,LFU lacks",
        ),
        (main("return proctab[0].pstate"), "its own kernel's tables"),
        (
            main("return my_frames"),
            "needs my_frames from inside its own kernel",
        ),
        (main("open(CONSOLE, 0, 0)"), "open is not offered"),
        ("#include <xinu.h>\n".into(), "Purdue's Xinu"),
    ] {
        let ran = run(&text, &["POLICIES=SC,LFU", "STORES=8x256"]).fails(2, &[reason]);
        assert_eq!(
            ran.err.lines().filter(|line| !line.contains("***")).count(),
            1,
            "{}",
            ran.err
        );
    }
}

#[test]
fn xinus_names_stay_in_its_own_library() {
    assert!(
        exports("libpagelab-xinu.a")
            .iter()
            .all(|name| name == "main" || name.starts_with("xinu_"))
    );
    for library in [
        "libpagelab.a",
        "libpagelab.so",
        "libpagelab-2025.a",
        "libpagelab-cs24.a",
    ] {
        assert!(
            !command("nm")
                .arg(built("build").join(library))
                .run()
                .ok()
                .contains("xinu"),
            "{library}"
        );
    }
}

/// `pagelab xinu` on a program with this text, which is saved as `sys/main.c`.
fn by_command(scratch: &Scratch, text: &str, options: &str) -> Ran {
    scratch.write("sys/main.c", text);
    let mut xinu = pagelab(&format!("xinu sys/main.c {options}"));
    xinu.current_dir(scratch.path("")).feed("typed\n")
}

#[test]
fn the_command_passes_on_input_and_status_and_keeps_the_program() {
    skip_under_gvisor!(NO_XINU);
    let scratch = Scratch::new();
    let text = "#include <kernel.h>\n#include <stdlib.h>\n\
                main() { putc(CONSOLE, getc(CONSOLE)); exit(5); }\n";
    let ran = by_command(&scratch, text, "--keep kept");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (5, "t", ""));
    assert_eq!(command(scratch.path("kept")).feed("x").exits(5), "x");

    by_command(&scratch, text, "--keep sys/main.c").fails(2, &["left alone"]);
    assert_eq!(read(scratch.path("sys/main.c")), text);
    let aborting = "#include <kernel.h>\nmain() { abort(); }\n";
    by_command(&scratch, aborting, "").fails(128 + 6, &["SIGABRT"]);
}

#[test]
fn a_program_may_have_its_own_names_and_use_libcs() {
    skip_under_gvisor!(NO_XINU);
    let scratch = Scratch::new();
    let text = read(root().join("tests/c/xinu/own_names.c"));
    let ran = by_command(&scratch, &text, "");
    assert_eq!(ran.fails(0, &["-DXINU_BASIC_NAMES"]).out, "done\n");
    let plain = in_edition("own_names", "-DXINU_BASIC_NAMES");
    let ran = command(plain.path()).current_dir(scratch.path("")).run();
    assert_eq!(ran.ok(), "done\n");

    // A real mistake in such a program is shown without the clashes, which are no mistake.
    let mistaken = format!("{text}int wrong(void) {{ return misspelt; }}\n");
    let ran = by_command(&scratch, &mistaken, "").fails(2, &["misspelt"]);
    assert!(!ran.err.contains("STATWORD"), "{}", ran.err);
}

#[test]
fn a_program_that_includes_unistd_gets_libcs_read_and_xinus_shutdown() {
    skip_under_gvisor!(NO_XINU);
    let scratch = Scratch::new();
    let start = "#include <unistd.h>\n#include <kernel.h>\n";
    let counting = "main() { char c; int n = 0; while (read(0, &c, 1)) n++; kprintf(\"%d\", n); }";
    let ran = by_command(&scratch, &format!("{start}{counting}"), "");
    assert_eq!(ran.ok(), "6");
    let stopping = "main() { shutdown(); kprintf(\"went on\"); }";
    let ran = by_command(&scratch, &format!("{start}{stopping}"), "");
    assert_eq!(ran.ok(), "");
}

#[test]
fn what_the_kernels_header_does_not_give_is_called_assumed() {
    skip_under_gvisor!(NO_XINU);
    let scratch = Scratch::new();
    let text = "#include <paging.h>\nmain() { kprintf(\"%d %d\", LRU, get_bs(15, 128)); }\n";
    scratch.write("h/paging.h", "#define SC 3\r\n#define LRU 4\r\n");
    let words = ["so POLICIES=SC,LRU\n", "assumed STORES=16x128"];
    assert_eq!(by_command(&scratch, text, "").fails(0, &words).out, "4 128");

    scratch.write("h/paging.h", "#define SC 3\n#define NRU 4\n");
    let ran = by_command(&scratch, text, "").fails(0, &["assumed POLICIES=FIFO,LRU"]);
    assert!(!ran.err.contains("found"), "{}", ran.err);

    scratch.write("h/paging.h", "#define SC 3\n#define AGING 4\n");
    by_command(&scratch, text, "").fails(0, &["built with POLICIES=FIFO,LRU instead"]);
}

#[test]
fn send_and_shutdown_stay_xinus_in_a_program_with_its_own_names() {
    skip_under_gvisor!(NO_XINU);
    let scratch = Scratch::new();
    let start = "#include <kernel.h>\ntypedef long STATWORD;\n";
    let main = "main() { kprintf(\"%d\", send(getpid(), 7)); shutdown(); kprintf(\"went on\"); }";
    let ran = by_command(&scratch, &format!("{start}{main}"), "");
    assert_eq!(ran.fails(0, &["-DXINU_BASIC_NAMES"]).out, "1");

    let needs_more = format!("{start}main() {{ sleep10(1); }}");
    by_command(&scratch, &needs_more, "").fails(2, &["STATWORD", "clashes with Xinu's"]);
}

#[test]
fn a_program_may_use_libcs_mathematics() {
    skip_under_gvisor!(NO_XINU);
    let text = "#include <math.h>\n#include <kernel.h>\n\
                main() { kprintf(\"%.0f\", sqrt(getpid())); }\n";
    assert_eq!(by_command(&Scratch::new(), text, "").ok(), "7");
}

#[test]
fn utf_16_is_read_in_the_kernels_header_and_named_in_a_program() {
    skip_under_gvisor!(NO_XINU);
    let utf_16 = |text: &str| -> Vec<u8> {
        let marked = format!("\u{feff}{text}");
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let scratch = Scratch::new();
    let text = "#include <paging.h>\nmain() { kprintf(\"%d\", LFU); }\n";
    let header = "#include <mine.h>\r#define SC 3\r#define LFU 4\r";
    scratch.write("h/paging.h", utf_16(header));
    assert_eq!(by_command(&scratch, text, "").ok(), "4");

    scratch.write("wide.c", utf_16(text));
    let ran = pagelab("xinu wide.c").current_dir(scratch.path("")).run();
    ran.fails(2, &["wide.c", "UTF-16"]);
}

#[test]
fn a_program_that_never_ends_is_stopped_with_the_command() {
    skip_under_gvisor!(NO_XINU);
    // The program itself sends the signal, so that it comes while the program runs.
    let text = "#include <kernel.h>\n#undef kill\n\
                main() { kill(getppid(), 15); for (;;); }\n";
    by_command(&Scratch::new(), text, "").fails(2, &["interrupted"]);
}

#[test]
fn in_2026_mapping_takes_a_store_and_two_calls_switch_the_printing() {
    skip_under_gvisor!(NO_XINU);
    let program = in_edition("newest", "-DXINU_EDITION=2026");
    let ran = with(&program, &[("PAGELAB_XINU_FRAMES", "10")]);
    assert_eq!(ran.ok(), "1032\n1033\ndone\n");
}

#[test]
fn the_2026_edition_comes_from_the_tree_or_from_an_option() {
    skip_under_gvisor!(NO_XINU);
    let maps = "#include <paging.h>\nmain() { kprintf(\"%d\", xmmap(5000, 7, 256)); }\n";
    let switches = "#include <paging.h>\nmain() { enable_pr_debug(); }\n";
    let gets = "#include <paging.h>\nmain() { kprintf(\"%d\", get_bs(0, 200)); }\n";
    let scratch = Scratch::new();
    let run = |text, options| by_command(&scratch, text, options);
    assert_eq!(run(maps, "").ok(), "-1");
    assert_eq!(run(maps, "--edition 2026").ok(), "1");
    run(switches, "").fails(2, &["uses enable_pr_debug", "--edition 2026"]);
    run(gets, "--edition 2026").fails(2, &["get_bs, which the 2026 edition lacks"]);
    run(maps, "--edition 2020").fails(2, &["--edition is '2020'"]);
    run(maps, "--edition 2026 --stores 16x128").fails(2, &["leave out"]);

    let header = "#define SC 3\n#define AGING 4\n#define BACKING_STORE_UNIT_SIZE 0x00100000\n";
    scratch.write("h/paging.h", header);
    assert_eq!(run(maps, "").ok(), "-1");
    scratch.write("paging/xm.c", "");
    let words = ["has no get_bs.c, so EDITION=2026"];
    assert_eq!(run(maps, "").fails(0, &words).out, "1");
    assert_eq!(run(maps, "--policies SC,LFU").ok(), "-1");
    let words = ["earlier editions are tried", "so POLICIES=SC,AGING"];
    assert_eq!(run(gets, "").fails(0, &words).out, "200");

    scratch.write("h/paging.h", format!("{header}int get_bs();\n"));
    assert_eq!(run(maps, "").ok(), "-1");
    scratch.write("paging/pr_debug.c", "");
    run(switches, "").fails(0, &["pr_debug.c, so EDITION=2026"]);
}

#[test]
fn no_store_is_cleared() {
    skip_under_gvisor!(NO_XINU);
    assert_eq!(program("kept_stores").run("").ok(), "done\n");
}

#[test]
fn agings_tick_can_be_turned_off() {
    skip_under_gvisor!(NO_XINU);
    let program = in_edition("aging_tick", "-DXINU_POLICIES=SC,AGING");
    let with_tick = |value| {
        let frames = ("PAGELAB_XINU_FRAMES", "10");
        with(&program, &[frames, ("PAGELAB_XINU_AGING_TICK", value)])
    };
    assert_eq!(with_tick("").ok(), "1032\n");
    assert_eq!(with_tick("0").ok(), "1031\n");
    with_tick("no").fails(2, &["PAGELAB_XINU_AGING_TICK is 'no'"]);
}
