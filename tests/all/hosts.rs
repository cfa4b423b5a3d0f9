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
    busy_forks ["fifo", "clock", "lru"] => 0;
    nested_fork ["before", "after", "no-region"] => 0;
    guarded_logger [""] => 0;
    locking_logger ["200", "30000"] => 0;
    vforked ["read", "write", "read threaded", "write threaded"] => 0;
    old_glibc [""] => 0;
    stepped_stack [""] => 0;
    unwound ["crash", "logger"] => 0;
    chains ["again", "replaced", "unmasked"] => 42;
    found_protection [""] => 0;
    sent_once ["frame", "queued"] => -libc::SIGSEGV;
    limits ["data", "mappings", "pins"] => 0;
    modify [""] => 0;
}

/// As `program`, for one that counts its pages in memory where `mincore` can tell.
fn counting_program(name: &str) -> Program {
    under_gvisor("its mincore cannot count the pages in memory, so only the rest is checked");
    program(name)
}

#[test]
fn fork_in_fault() {
    let program = counting_program("fork_in_fault");
    for point in ["load", "sweep", "logger"] {
        program.run(point).ok();
    }
}

#[test]
fn fork_at_every_step() {
    counting_program("fork_at_every_step").run("clock").ok();
}

#[test]
fn handler_child_returns() {
    let ran = counting_program("handler_child_returns").run("");
    if ran.out == "old glibc\n" {
        skipped("a fork inside a fork can hang in this glibc, with or without the pager");
    }
    ran.ok();
}

#[test]
fn a_child_with_its_parents_id_loses_no_data() {
    let program = program("same_id");
    for how in ["fork", "early", "raw"] {
        let ran = program.run(how);
        if ran.status == 77 {
            return skipped("PID namespaces are forbidden here");
        }
        ran.ok();
    }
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
            lacks(&format!("{sanitizer}-sanitizer"));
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

#[test]
fn libunwind_gets_past_our_frames() {
    let scratch = Scratch::new();
    let trial = "#include <libunwind.h>\nint main(void) { return !&unw_backtrace; }";
    let mut cc = command("cc");
    cc.arg(scratch.write("trial.c", trial));
    cc.words("-lunwind -o").arg(scratch.path("trial"));
    if cc.run().status != 0 {
        return lacks("libunwind");
    }
    let program = Program::new("-DLIBUNWIND tests/c/hosts/unwound.c build/libpagelab.a -lunwind");
    program.run("crash").ok();
    program.run("logger").ok();
}

/// All that an archive may need from libc. Each is in glibc 2.17's `libc.so` or `libc_nonshared.a`,
/// and does there, without `-pthread`, what we ask of it. Check that before adding one: `pthread_*`
/// are stubs there, `getpid` and `raise` can name the wrong process, and `fstat` is no function.
const NEEDED_BY_ALL: &str = "__dso_handle __errno_location _exit abort access atexit close exit \
    fcntl getauxval getenv getrlimit lseek madvise memcpy memmove memset mmap mprotect mremap \
    munmap open openat pread pwrite read sigaction sigaltstack strlen syscall unlinkat write";
const NEEDED_BY_CS24: &str = "dl_iterate_phdr malloc setitimer";
const NEEDED_BY_XINU: &str = "fflush fgets fprintf fputs free ftruncate fwrite getc getcontext \
    makecontext putc setvbuf stderr stdin stdout swapcontext vasprintf";
/// What compilers and their headers add, some only with hardening or with an old glibc.
const ADDED_BY_COMPILERS: &str = "_GLOBAL_OFFSET_TABLE_ _IO_getc _IO_putc __fprintf_chk \
    __stack_chk_fail __vasprintf_chk bcmp memcmp";

#[test]
fn the_archives_need_only_what_old_glibc_does_right() {
    for (suffix, also_needed) in [
        ("", ""),
        ("-2016", ""),
        ("-2019", ""),
        ("-2022", ""),
        ("-2025", ""),
        ("-cs24", NEEDED_BY_CS24),
        ("-xinu", NEEDED_BY_XINU),
    ] {
        let archive = built(&format!("build/libpagelab{suffix}.a"));
        let symbols = command("nm").arg("-u").arg(archive).run().ok();
        assert_has(&symbols, "U mprotect");
        let known = format!("{NEEDED_BY_ALL} {also_needed} {ADDED_BY_COMPILERS}");
        for line in symbols.lines() {
            let allowed = match line.trim().split_once(' ') {
                Some(("U", name)) => known.split(' ').any(|known| known == name),
                // A weak reference may be missing, but must not be to a stub that we rely on.
                Some((_, name)) if name.starts_with("pthread_") => {
                    ["pthread_atfork", "pthread_setcancelstate"].contains(&name)
                }
                _ => true,
            };
            assert!(allowed, "libpagelab{suffix}.a: {line}");
        }
    }
}

const ARCHIVE_SUFFIXES: [&str; 7] = ["", "-2016", "-2019", "-2022", "-2025", "-cs24", "-xinu"];

#[test]
fn the_archives_keep_their_code_for_a_programs_start_and_end() {
    for suffix in ARCHIVE_SUFFIXES {
        let archive = built(&format!("build/libpagelab{suffix}.a"));
        let sections = command("readelf").arg("-SW").arg(archive).run().ok();
        assert_has(&sections, " INIT_ARRAY ");
        assert_has(&sections, " FINI_ARRAY ");
    }
}

#[test]
fn the_archives_have_only_relocations_that_old_linkers_know() {
    // Each of these is in the first x86-64 ABI. The two that end in GOTPCRELX need binutils 2.26.
    let known = ["NONE", "64", "32", "32S", "PC32", "PLT32", "GOTPCREL"];
    for suffix in ARCHIVE_SUFFIXES {
        let archive = built(&format!("build/libpagelab{suffix}.a"));
        let listing = command("readelf").arg("-rW").arg(archive).run().ok();
        assert_has(&listing, "R_X86_64_PC32");
        for word in listing.split_whitespace() {
            if let Some(kind) = word.strip_prefix("R_X86_64_") {
                assert!(known.contains(&kind), "libpagelab{suffix}.a has {word}");
            }
        }
    }
}

#[test]
fn the_archives_work_with_musl() {
    if under("musl-gcc").is_none() {
        return;
    }
    let scratch = Scratch::new();
    let build = |sources: &str| {
        let mut cc = command("musl-gcc");
        cc.current_dir(built(""))
            .words("-O1 -D_GNU_SOURCE -Iinclude");
        cc.words(sources).words("build/libpagelab.a -o");
        cc.arg(scratch.path("program")).run().ok();
        command(scratch.path("program"))
    };
    let trace = random_trace(5, 3000, 9);
    for link in ["", "-static"] {
        let mut driver = build(&format!("{link} c_harness/driver.c c_harness/trace.c"));
        assert!(driver.words("2 - 5").feed(text(&trace)).ok() == log(&trace, 2, 5));
        build(&format!("{link} tests/c/hosts/cancelled.c"))
            .run()
            .ok();
    }
    for link in ["", "-static -Wl,-u,pthread_atfork"] {
        build(&format!("{link} tests/c/hosts/busy_forks.c"))
            .arg("clock")
            .run()
            .ok();
    }
    let mut forgetful = build("-static tests/c/dropin/forked.c");
    forgetful.run().fails(2, &["-Wl,-u,pthread_atfork"]);
}

#[test]
fn a_static_program_links_quietly_and_can_fork_and_cancel() {
    let scratch = Scratch::new();
    let mut cc = command("cc");
    cc.arg(scratch.write("empty.c", "int main(void) { return 0; }"));
    if cc
        .words("-static -o")
        .arg(scratch.path("empty"))
        .run()
        .status
        != 0
    {
        return lacks("libc.a");
    }
    for name in ["hosts/cancelled", "regions/forked"] {
        let flags = "-static -Wl,--fatal-warnings";
        Program::new(&format!("{flags} tests/c/{name}.c build/libpagelab.a"))
            .run("")
            .ok();
    }
}

/// The command that runs a program under `tool`, or `None` after saying that there is no such tool.
fn under(tool: &str) -> Option<Command> {
    is_installed(tool).then(|| command(tool))
}

#[test]
fn logs_are_right_under_qemu() {
    skip_under_gvisor!("QEMU needs the error code of its own faults");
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
fn verify_works_under_qemu() {
    skip_under_gvisor!("QEMU needs the error code of its own faults");
    if let Some(mut qemu) = under("qemu-x86_64") {
        let folder = crate::stand_ins::one(2022, "");
        qemu.arg(our_command("pagelab")).arg("verify");
        assert_has(&qemu.arg(folder.path("")).run().ok(), "2 passed, 0 failed");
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
