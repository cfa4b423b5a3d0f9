//! `pagelab suite --xinu`. Its programs pass on our kernel, and fail when a call is broken.

use crate::support::*;
use std::path::PathBuf;

/// Each edition's options, and its defines for our headers.
const FIFO: [&str; 2] = ["", ""];
const SC: [&str; 2] = [
    "--policies SC,AGING --stores 8x256",
    "-DXINU_POLICIES=SC,AGING -DXINU_STORES=8x256",
];
const NEWEST: [&str; 2] = ["--edition 2026", "-DXINU_EDITION=2026"];

/// The calls that `broken_calls.c` stands in front of.
const WRAPPED: &str = "get_bs release_bs xmmap xmunmap suspend read_bs write_bs vgetmem vfreemem \
                       vcreate kill sleep kprintf";

struct Suite(Scratch);

impl Suite {
    fn new(options: &str) -> Self {
        let suite = Self(Scratch::new());
        suite.write(options).ok();
        suite
    }

    fn write(&self, options: &str) -> Ran {
        let mut suite = pagelab(&format!("suite --xinu tests {options}"));
        suite.current_dir(self.0.path("")).run()
    }

    fn names(&self) -> Vec<String> {
        let entries = self.0.path("tests").read_dir().unwrap().flatten();
        let names = entries.map(|entry| entry.file_name().into_string().unwrap());
        names.filter(|name| name != "README.md").collect()
    }

    /// As C89, without a warning, and optimised as a kernel's Makefile does it.
    fn build(&self, name: &str, defines: &str) -> PathBuf {
        let name = self.names().into_iter().find(|it| it.ends_with(name));
        let folder = self.0.path("tests").join(name.unwrap());
        let cc = || {
            let mut cc = command("cc");
            cc.current_dir(built("")).words(defines);
            cc.words("-O -fPIE -Wall -Wextra -Werror -isystem include/xinu");
            cc
        };
        let (object, program) = (folder.join("main.o"), folder.join("main"));
        let mut compile = cc();
        compile.words("-std=c89 -Wdeclaration-after-statement -c -o");
        compile.arg(&object).arg(folder.join("main.c")).run().ok();
        let wraps = WRAPPED.split_whitespace();
        let mut link = cc();
        link.args(wraps.map(|call| format!("-Wl,--wrap=xinu_{call}")));
        link.words("-std=gnu11 -pie -o").arg(&program).arg(&object);
        link.words("tests/c/xinu/broken_calls.c build/libpagelab-xinu.a");
        link.run().ok();
        program
    }

    fn verdict(&self, name: &str, defines: &str, fault: &str) -> String {
        verdict(command(self.build(name, defines)).env("FAULT", fault).run())
    }
}

/// The one marked line, which comes last, after a step was announced.
#[track_caller]
fn verdict(ran: Ran) -> String {
    let out = ran.ok();
    assert_eq!(out.matches("\n=== ").count(), 1, "{out}");
    let last = out.lines().last().unwrap();
    assert!(out.starts_with("\nTest "), "{out}");
    last.strip_prefix("=== ").unwrap().to_owned()
}

#[test]
fn every_program_passes_in_its_edition_with_many_frames_and_with_few() {
    skip_under_gvisor!(NO_XINU);
    for [options, defines] in [FIFO, SC, NEWEST] {
        let suite = Suite::new(options);
        assert_eq!(suite.names().len(), 17);
        for name in suite.names() {
            let program = suite.build(&name, defines);
            // NFRAMES stays 1024 on our kernel, and that program makes processes to suit it.
            let few = if name.starts_with("17") { "32" } else { "12" };
            for frames in ["1024", few] {
                let ran = command(&program).env("PAGELAB_XINU_FRAMES", frames).run();
                assert_has(&ran.out, "\ntrying: ");
                assert_eq!(verdict(ran), format!("PASS {name}"), "{options} {frames}");
            }
        }
    }
}

/// A program, a fault, and what the program must then say.
const CAUGHT: &str = "\
mapping | xmmap-does-nothing | Step: it writes to them. Expected the process to live; saw it killed.
mapping | xmmap-blocks | saw it stuck for 10 seconds
mapping | nothing-moves | saw it stuck for 10 seconds
bad-arguments | xmmap-takes-page-4095 | Expected SYSERR from xmmap(4095, 2, 4); saw 1.
store-calls | write_bs-does-nothing | Expected 0x11000000 in page 0 of store 1; saw 0x00000000
store-calls | read_bs-ignores-the-page | saw 0x11000000
separate-stores | xmmap-ignores-the-store | Expected 0x32003000 at address 0x40003000; saw 0x11003000.
unmap-writes-back | nothing-is-written-back | Expected 0x11000000 in page 0 of store 1; saw 0x00000000
death-writes-back | nothing-is-written-back | Step: a second process
death-writes-back | kill-saves-nothing | Expected 0x22000000 in page 0 of store 1; saw 0x11000000
illegal-access | xmmap-maps-one-more | saw it read address 0x80002000
illegal-access | death-takes-another | Expected process 48 to be alive
gone-after-unmap | xmunmap-does-nothing | saw it read address 0x40000000
gone-after-unmap | xmunmap-kills | Expected the process to live
private-heaps | vgetmem-is-getmem | Expected a block at 0x01000000 or above
private-heaps | vgetmem-shares-a-store | Step: the first process takes
private-heaps | vgetmem-kills | saw it killed
heap-limit | vcreate-adds-a-page | Expected vgetmem to refuse
heap-limit | vgetmem-repeats-a-block | Step: it reads every block again
heap-joins-blocks | vfreemem-skips-one | Expected vgetmem to give 143360 bytes
heap-joins-blocks | vfreemem-skips-one,vcreate-triples | Expected it to overlap
heaps-survive-eviction | nothing-is-written-back | Step: the next of these processes reads
heap-limit | vgetmem-falls-back | Expected vgetmem to refuse
heap-store-freed | vcreate-leaks-a-store | Expected vcreate to succeed
eviction-keeps-data | nothing-is-written-back | Expected 0x11000000 at address 0x40000000
shared-store | xmmap-maps-a-copy | Expected 0x22000000 at address 0x40000000; saw 0x11000000.
";
const CAUGHT_WITH_GET_BS: &str = "\
bad-arguments | get_bs-takes-any-store | get_bs(16, 4); saw 4.
bad-arguments | get_bs-takes-0 | get_bs(3, 0); saw 0.
bad-arguments | get_bs-takes-too-many | get_bs(4, 129); saw 129.
store-sizes | get_bs-returns-what-is-asked | Expected 10 from get_bs(1, 20); saw 20.
store-sizes | release_bs-does-nothing | Expected 20 from get_bs(1, 20); saw 10.
";
const CAUGHT_WITHOUT_GET_BS: &str = "\
heap-store-exclusive | xmmap-never-refuses | refuse 1 of the 8 stores; saw it refuse 0.
shared-store | xmmap-refuses-sharing | Expected xmmap(0x80000, 1, 1) to succeed
";

#[test]
fn every_program_fails_when_its_call_is_broken() {
    skip_under_gvisor!(NO_XINU);
    for ([options, defines], more) in [(FIFO, CAUGHT_WITH_GET_BS), (NEWEST, CAUGHT_WITHOUT_GET_BS)]
    {
        let suite = Suite::new(options);
        let mut untried = suite.names();
        for row in CAUGHT.lines().chain(more.lines()) {
            let [name, fault, words] = row.split(" | ").collect::<Vec<_>>()[..] else {
                panic!("{row}");
            };
            let verdict = suite.verdict(name, defines, fault);
            assert!(verdict.starts_with("FAIL "), "{row}: {verdict}");
            assert_has(&verdict, words);
            untried.retain(|it| !it.ends_with(name));
        }
        assert_eq!(untried, ["16-default-policy"]);
    }
}

#[test]
fn the_policys_program_fails_on_another_policy() {
    skip_under_gvisor!(NO_XINU);
    // 1016 pages fit. FIFO then evicts pages 0 and 1, and second chance pages 0 and 2.
    for (options, policies, words) in [
        (
            "",
            "SC,FIFO",
            "frame of page 1; saw it take that of page 2.",
        ),
        (
            "--policies SC,LFU",
            "FIFO,SC",
            "page 1017 to take the frame of page 2; saw",
        ),
        (
            "--policies SC,LFU",
            "LFU,SC",
            "frame of page 0; saw it take that of page 1015.",
        ),
    ] {
        let defines = format!("-DXINU_POLICIES={policies}");
        let verdict = Suite::new(options).verdict("default-policy", &defines, "");
        assert!(verdict.starts_with("FAIL "), "{verdict}");
        assert_has(&verdict, words);
    }
}

#[test]
fn what_the_handouts_allow_is_no_failure() {
    skip_under_gvisor!(NO_XINU);
    let suite = Suite::new("");
    let stale = suite.verdict("gone-after-unmap", "", "xmunmap-waits-for-a-switch");
    assert_has(&stale, "PASS 08-gone-after-unmap, with a note");
    let alone = suite.verdict("shared-store", "", "xmmap-refuses-sharing");
    assert_has(&alone, "SKIP 14-shared-store");
    let freed = suite.verdict("store-sizes", "", "release_bs-frees-but-refuses");
    assert_has(&freed, "PASS 15-store-sizes");
    let mut cramped = command(suite.build("default-policy", ""));
    let cramped = verdict(cramped.env("PAGELAB_XINU_FRAMES", "10").run());
    assert_has(&cramped, "SKIP 16-default-policy");
}

#[test]
fn a_tree_gives_the_edition_and_what_it_leaves_open_is_not_assumed() {
    skip_under_gvisor!(NO_XINU);
    let suite = Suite(Scratch::new());
    suite.0.write("h/paging.h", "#define SC 3\n#define NRU 4\n");
    let ran = suite.write("").fails(0, &["fit both shapes"]);
    assert_has(&ran.out, "for SC by default and stores of either shape");
    for defines in ["-DXINU_POLICIES=SC,LFU", SC[1]] {
        for name in ["bad-arguments", "eviction-keeps-data", "heap-store-freed"] {
            assert_has(&suite.verdict(name, defines, ""), "PASS");
        }
    }
    suite
        .write("")
        .fails(2, &["exists, so nothing was written"]);

    suite
        .0
        .write("h/paging.h", "#define SC 3\n#define FIFO 3\n");
    let ran = suite.write("--force --stores 8x256");
    let ran = ran.fails(0, &["no program judges the policy"]);
    assert_has(&ran.err, "16-default-policy/main.c is left over");
    assert_has(&ran.out, "16 programs for 8 stores of 256 pages");

    suite.0.write("paging/pr_debug.c", "");
    assert_has(&suite.write("--force").ok(), "the 2026 edition");
    suite.write("--seed 2").fails(2, &["--seed"]);
}

#[test]
fn the_readmes_command_passes() {
    skip_under_gvisor!(NO_XINU);
    for [options, _] in [FIFO, SC, NEWEST] {
        let suite = Suite::new(options);
        let readme = read(suite.0.path("tests/README.md"));
        let words = readme.lines().find_map(|it| it.strip_prefix("pagelab "));
        let words = words.unwrap().replace("01-mapping", "16-default-policy");
        let ran = pagelab(&words).current_dir(suite.0.path("tests")).run();
        assert_eq!(verdict(ran), "PASS 16-default-policy");
    }
}

#[test]
fn an_edition_that_is_assumed_or_forgotten_is_pointed_out() {
    let suite = Suite(Scratch::new());
    suite.write("").fails(0, &["no kernel's tree was found"]);
    let ran = suite.write("--force --edition 2026");
    assert!(!ran.err.contains("assumed"), "{}", ran.err);
    let mut xinu = pagelab("xinu tests/01-mapping/main.c");
    let ran = xinu.current_dir(suite.0.path("")).run();
    ran.fails(2, &["choose that with --edition 2026"]);
}
