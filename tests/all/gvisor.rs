//! The drop-in and the commands inside gVisor, whose kernel does not tell reads from writes.

use crate::course_model::{log, random_trace, text};
use crate::stand_ins::{course, one, parse};
use crate::support::*;
use std::path::Path;
use std::process::Command;

/// Where `runsc` keeps its state.
struct Sandbox(Scratch);

impl Sandbox {
    /// `None` after saying that the test is skipped.
    fn new() -> Option<Self> {
        if under_gvisor("it does not run inside itself") || !is_installed("runsc") {
            return None;
        }
        let sandbox = Self(Scratch::new());
        let works = sandbox.command("true").run().status == 0;
        if !works {
            skipped("this system does not let runsc start a sandbox");
        }
        works.then_some(sandbox)
    }

    fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut runsc = command("runsc");
        if command("id").arg("-u").run().ok() != "0\n" {
            runsc.arg("--rootless");
        }
        runsc.arg("--root").arg(self.0.path(""));
        runsc.words("--network=none --ignore-cgroups do");
        runsc.arg(program.as_ref());
        runsc
    }

    fn pagelab(&self, words: &str, folder: &Path) -> Ran {
        let mut pagelab = self.command(our_command("pagelab"));
        pagelab.words(words).arg(folder).run()
    }

    fn expect_right_log(&self, policy: usize, frames: usize, pages: usize, len: usize) {
        let trace = random_trace(6, len, pages);
        let mut out = self.command(built("out"));
        out.words(&format!("{policy} - {frames} {pages}"));
        assert!(out.feed(text(&trace)).ok() == log(&trace, policy, frames));
    }
}

#[test]
fn logs_are_right() {
    let Some(sandbox) = Sandbox::new() else {
        return;
    };
    for (policy, frames) in [(1, 1), (1, 5), (2, 1), (2, 5)] {
        sandbox.expect_right_log(policy, frames, 9, 800);
    }
}

#[test]
#[ignore = "is slow; CI runs it"]
fn logs_are_right_past_the_limit_on_mappings_of_the_linux_beneath() {
    if let Some(sandbox) = Sandbox::new() {
        sandbox.expect_right_log(2, 100_000, 400_000, 70_000);
    }
}

#[test]
fn each_instruction_gets_the_rows_that_it_gets_on_linux() {
    let Some(sandbox) = Sandbox::new() else {
        return;
    };
    for name in [
        "dropin/instructions",
        "dropin/raced_trial",
        "dropin/straddle",
        "hosts/modify",
    ] {
        let program = Program::new(&format!("tests/c/{name}.c build/libpagelab.a"));
        assert!(sandbox.command(program.path()).run().ok() == program.run("").ok());
    }
}

#[test]
fn verify_passes_each_years_samples() {
    let Some(sandbox) = Sandbox::new() else {
        return;
    };
    for year in [2020, 2022, 2025] {
        let report = sandbox.pagelab("verify", &one(year, "").path("")).ok();
        assert_has(&report, "\n2 passed, 0 failed");
    }
    for (year, logs) in [(2016, 12), (2019, 10), (2020, 14)] {
        if let Some(folder) = data(&format!("cse473/{year}")) {
            let report = sandbox.pagelab("verify", &folder).ok();
            assert_has(&report, &format!("\n{logs} passed, 0 failed"));
        }
    }
}

#[test]
fn a_xinu_program_is_refused_and_the_kernel_is_named() {
    if let Some(sandbox) = Sandbox::new() {
        let example = root().join("c_harness/xinu_example.c");
        sandbox.pagelab("xinu", &example).fails(2, &["gVisor"]);
    }
}

#[test]
fn a_solution_gets_no_verdict_and_the_kernel_is_named() {
    let Some(sandbox) = Sandbox::new() else {
        return;
    };
    let class = Scratch::new();
    course(&class, "a", 2020, "");
    course(&class, "b", 2022, "no-third-chance");
    for words in ["grade", "grade -- true {policy} {trace}"] {
        let ran = sandbox.pagelab(words, &class.path("a"));
        assert_eq!(ran.fails(2, &["gVisor", "REG_ERR"]).out, "");
    }
    let mut grade = sandbox.command(our_command("pagelab"));
    grade.words("grade -o json");
    grade.arg(class.path("a")).arg(class.path("b"));
    let verdicts = parse(grade.run().exits(2));
    for member in 0..2 {
        assert_eq!(verdicts[member]["failure"]["kind"], "not-graded");
        assert_has(&verdicts[member].to_string(), "gVisor");
    }
}
