//! The pager in ordinary programs. They are in `tests/c/hosts`, and say what they check.

use crate::course_model::{log, random_trace, text};
use crate::support::*;
use std::process::Command;

fn program(name: &str) -> Program {
    Program::new(&format!("tests/c/hosts/{name}.c build/libpagelab.a"))
}

macro_rules! ending_with {
    ($($name:ident $arguments:tt => $status:expr;)*) => {$(
        #[test]
        fn $name() {
            let program = program(stringify!($name));
            for argument in $arguments {
                program.run(argument).exits($status);
            }
        }
    )*};
}

ending_with! {
    small_stack [""] => 42;
    blocked ["swap", "own"] => 0;
    cancelled [""] => 0;
    fork_handlers ["early", "late"] => 0;
    chains ["again", "replaced", "unmasked"] => 42;
    found_protection [""] => 0;
    sent_once ["frame", "queued"] => -libc::SIGSEGV;
    limits ["data", "mappings", "pins"] => 0;
    modify [""] => 0;
}

#[test]
fn only_our_own_descriptors_are_used() {
    let (program, scratch) = (program("descriptors"), Scratch::new());
    let run = |how: &str| {
        command(program.path())
            .arg(how)
            .current_dir(scratch.path(""))
            .run()
    };
    for how in ["standard", "destroyed", "exhausted", "no-memory-file"] {
        run(how).ok();
    }
    run("taken").fails(2, &["closed the swap file's descriptor"]);
    assert_eq!(read(scratch.path("own")), "");
}

#[test]
fn sanitizers_find_nothing() {
    let scratch = Scratch::new();
    let empty = scratch.write("empty.c", "int main(void) { return 0; }");
    for sanitizer in ["address", "thread"] {
        let (flag, trial) = (format!("-fsanitize={sanitizer}"), scratch.path(sanitizer));
        if command("cc")
            .arg(&flag)
            .arg(&empty)
            .arg("-o")
            .arg(&trial)
            .run()
            .status
            != 0
            || command(trial).run().status != 0
        {
            skipped(&format!("{flag} does not work here"));
            continue;
        }
        for library in ["a", "so"] {
            let ran = Program::new(&format!(
                "{flag} tests/c/hosts/sanitized.c build/libpagelab.{library}"
            ))
            .run("");
            assert_eq!(
                (ran.status, &*ran.out, &*ran.err),
                (0, "the log\n", ""),
                "{sanitizer}"
            );
        }
    }
}

#[test]
fn the_library_stays_loaded_and_says_when_it_has_no_logger() {
    let plug_in = Program::new("-shared -Wl,-u,mm_init build/libpagelab.a");
    let host = Program::new("-rdynamic tests/c/hosts/unloaded.c -ldl");
    for library in [built("build/libpagelab.so"), plug_in.path()] {
        command(host.path()).arg(library).run().ok();
    }
    Program::new("-fvisibility=hidden tests/c/hosts/modify.c build/libpagelab.so")
        .run("")
        .ok();
    let own_header = Program::new(
        "-fvisibility=hidden c_harness/driver.c c_harness/trace.c build/libpagelab.so",
    );
    own_header
        .run("1 c_harness/example.trace")
        .fails(0, &["exports no mm_logger", "-fvisibility=hidden"]);
}

/// The command that runs a program under `tool`, or `None` after saying that there is no such tool.
fn under(tool: &str) -> Option<Command> {
    let works = command(tool).arg("--version").run().status == 0;
    if !works {
        skipped(&format!("no {tool}"));
    }
    works.then(|| command(tool))
}

#[test]
fn logs_are_right_under_qemu() {
    let trace = random_trace(4, 3000, 9);
    let Some(mut qemu) = under("qemu-x86_64") else {
        return;
    };
    assert!(
        qemu.arg(built("out"))
            .words("2 - 5")
            .feed(text(&trace))
            .ok()
            == log(&trace, 2, 5)
    );
    for (name, argument) in [
        ("hosts/modify", ""),
        ("dropin/straddle", ""),
        ("dropin/string_copy", ""),
        ("dropin/threads", ""),
        ("regions/checksum", "clock"),
        ("regions/threads", "clock"),
    ] {
        let program = Program::new(&format!("tests/c/{name}.c build/libpagelab.a"));
        command("qemu-x86_64")
            .arg(program.path())
            .words(argument)
            .run()
            .ok();
    }
}

#[test]
fn the_manuals_valgrind_command_works_quietly() {
    let Some(mut valgrind) = under("valgrind") else {
        return;
    };
    let manual = read(root().join("docs/real-programs.md"));
    let arguments = manual
        .lines()
        .find_map(|line| line.strip_prefix("valgrind "))
        .unwrap();
    let ran = valgrind
        .words("--error-exitcode=9")
        .words(arguments)
        .current_dir(built(""))
        .run();
    assert!(!ran.err.contains("Warning"), "{}", ran.err);
    assert_eq!(
        ran.ok(),
        command(built("out"))
            .arg("2")
            .arg(root().join("c_harness/example.trace"))
            .run()
            .ok()
    );
}
