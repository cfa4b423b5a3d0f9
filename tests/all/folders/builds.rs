//! What plain `make` builds is built, and a machine's troubles give no verdict.

use crate::stand_ins::*;
use crate::support::*;
use std::fs;
use std::os::unix::fs::symlink;

/// A Makefile that runs these commands, and then fails with "all went well".
fn checks(commands: &[&str]) -> String {
    let recipe = commands.join("\n\t@");
    format!("all:\n\t@{recipe}\n\t@echo 'error: all went well'; false\n")
}

#[test]
fn the_build_sees_a_whole_copy_and_cannot_reach_the_original() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    course(&scratch, "work/p3", 2020, "");
    scratch.write("work/shared/header.h", "");
    let folder = scratch.path("work/p3");
    fs::create_dir(folder.join("empty")).unwrap();
    symlink(folder.join("empty"), folder.join("inside")).unwrap();
    symlink("../shared", folder.join("outside")).unwrap();
    symlink("../p3", scratch.path("work/shared/circle")).unwrap();
    symlink("../not-yet", folder.join("dangling")).unwrap();
    let makefile = checks(&[
        "touch \"$(PWD)/new\" inside/new outside/new outside/circle/other dangling",
        "test -f new -a -f empty/new -a -f outside/header.h -a -f other",
        "gcc -c 473_mm.c && grep -q debug_line 473_mm.o",
        "$(CC) -c 473_mm.c -o by-cc.o && grep -q debug_line by-cc.o",
    ]);
    scratch.write("work/p3/Makefile", makefile);
    let before = listing(&scratch.path(""));
    let mut grade = pagelab("grade .");
    grade
        .current_dir(&folder)
        .env("PWD", &folder)
        .env("CC", "env cc");
    assert_has(&grade.run().exits(1), "all went well");
    assert_eq!(listing(&scratch.path("")), before);
}

#[test]
fn a_shortage_is_tried_again_and_a_full_disk_is_no_verdict() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2020, "");
    let once = "if mkdir tried 2>/dev/null; then echo 'make: fork: Resource temporarily \
                 unavailable'; \
         false; fi";
    folder.write("Makefile", checks(&[once]));
    assert_has(&run(&folder, "grade .").exits(1), "all went well");
    folder.write(
        "Makefile",
        checks(&["echo 'ld: write: No space left on device'; false"]),
    );
    run(&folder, "grade .").fails(2, &["no room", "TMPDIR"]);
}

#[test]
fn odd_signal_settings_and_a_refused_clone3_change_nothing_and_nohup_holds() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2020, "");
    let launcher = Program::new("tests/all/folders/odd_parent.c");
    let launch = |words: &str| {
        let mut launched = command(launcher.path());
        launched.arg(our_command("pagelab")).words(words);
        launched.current_dir(folder.path("")).run()
    };
    assert_has(&launch("verify .").ok(), "2 passed, 0 failed");
    // The shell's parent is make, and make's is the grader.
    let hang_up = "kill -HUP $$(cut -d ' ' -f 4 /proc/$$PPID/stat)";
    let usr1_kills = "! sh -c 'kill -USR1 $$$$'";
    launch("grade . -p 1").ok();
    folder.write("Makefile", checks(&[hang_up, usr1_kills]));
    assert_has(&launch("grade . --confine none").exits(1), "all went well");
}

#[test]
fn a_compiler_that_lacks_newer_warnings_will_do() {
    let folder = one(2020, "");
    let old = "case \"$*\" in *-Wno-error=*) exit 1 ;; esac\nexec cc -std=gnu89 \"$@\"\n";
    let compiler = folder.write("old-cc", old);
    fs::remove_file(folder.path("project3.c")).unwrap();
    let mut verify = pagelab("verify .");
    verify.env("CC", format!("sh '{}'", compiler.display()));
    let report = verify.current_dir(folder.path("")).run().ok();
    assert_has(&report, "2 passed, 0 failed");
}
