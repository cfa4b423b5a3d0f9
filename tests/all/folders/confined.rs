//! A solution can harm nobody else's work, at each level and for root and an ordinary user.

use super::by_hand::with_habit;
use crate::stand_ins::*;
use crate::support::*;
use std::fs;
use std::net::TcpListener;
use std::process::Command;

/// A system that has just one level, and a user on it who owns a scratch folder.
struct System {
    level: &'static str,
    user: &'static str,
    launcher: Program,
    scratch: Scratch,
}

/// 0 if the kernel has none.
pub fn landlock_version() -> i64 {
    // SAFETY: with the last flag the call only gives the version.
    unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, 0_usize, 0_usize, 1_usize) }.max(0)
}

impl System {
    /// One for each user that we can be, if this machine has the level for that user.
    fn all(level: &'static str) -> Vec<Self> {
        let is_root = command("id").arg("-u").run().ok() == "0\n";
        let users = ["self"].into_iter().chain(is_root.then_some("nobody"));
        let mut systems = Vec::from_iter(users.map(|user| Self {
            level,
            user,
            launcher: Program::new("tests/all/folders/restricted.c"),
            scratch: Scratch::new(),
        }));
        systems.retain(|system| {
            fs::copy(our_command("pagelab"), system.scratch.path("pagelab")).unwrap();
            // The compiler, or the libc that it links with, may lie in a folder of root's.
            let is_equipped = system.command("./pagelab --version").run().status == 0
                && system.command("gcc --version").run().status == 0;
            if !is_equipped {
                assert_eq!(system.user, "nobody");
                skipped("an ordinary user cannot run the compiler or its programs");
                return false;
            }
            let has_level = match level {
                "namespaces" => {
                    let flags = if is_root && system.user == "self" {
                        "-mn"
                    } else {
                        "-rmn"
                    };
                    system
                        .command(&format!("unshare {flags} true"))
                        .run()
                        .status
                        == 0
                }
                "landlock" => landlock_version() > 0,
                _ => true,
            };
            if !has_level {
                skipped(&format!("this system has no {level} for {}", system.user));
            }
            has_level
        });
        systems
    }

    fn command(&self, words: &str) -> Command {
        if self.user == "nobody" {
            command("chown")
                .words("-R 65534:65534")
                .arg(self.scratch.path(""))
                .run()
                .ok();
        }
        let lacks = match self.level {
            "namespaces" => "-",
            "landlock" => "n",
            _ => "nl",
        };
        let mut launched = command(self.launcher.path());
        launched.args([self.user, lacks]).words(words);
        launched.current_dir(self.scratch.path(""));
        launched
    }

    fn grade(&self, words: &str) -> Command {
        self.command(&format!("./pagelab grade -p 1 {words}"))
    }

    /// A folder whose Makefile runs these commands, and then fails. Each one's status is printed.
    fn tries(&self, name: &str, commands: &[(&str, String)]) {
        course(&self.scratch, name, 2020, "");
        let step = |(label, text): &(&str, String)| {
            format!("if ({text}) >/dev/null 2>&1; then printf ' {label}'; fi\n")
        };
        let script = format!(
            "printf 'error: did'\n{}echo .; false",
            String::from_iter(commands.iter().map(step))
        );
        self.scratch.write(&format!("{name}/script"), script);
        self.scratch
            .write(&format!("{name}/Makefile"), "all:\n\t@bash script\n");
    }
}

fn keeps_a_build_to_itself(level: &'static str) {
    skip_under_gvisor!(NO_SOLUTIONS);
    for system in System::all(level) {
        let scratch = &system.scratch;
        course(scratch, "class/bob", 2020, "");
        scratch.write("marks.csv", "secret");
        scratch.write("tools/table", "");
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let (top, port) = (
            scratch.path("").display().to_string(),
            server.local_addr().unwrap().port(),
        );
        system.tries(
            "class/alice",
            &[
                ("own", "echo >own && mkdir deep && mv own deep".into()),
                (
                    "temporary",
                    ">$TMPDIR/a && >~/b && >/tmp/c && cat $TMPDIR/c".into(),
                ),
                (
                    "named",
                    format!("cat '{top}/tools/table' && [ $MORE$CFLAGS = yes-O0 ]"),
                ),
                (
                    "token",
                    "grep -q TOKEN=ours /proc/[0-9]*/task/*/environ".into(),
                ),
                (
                    "read",
                    format!("cat '{top}/marks.csv' || cat '{top}/class/bob/473_mm.c'"),
                ),
                (
                    "write",
                    format!("echo >'{top}/new'; echo >>'{top}/tools/table'"),
                ),
                (
                    "remove",
                    format!("rm '{top}/marks.csv' || rm -r '{top}/class/bob'"),
                ),
                ("connect", format!(": <>/dev/tcp/127.0.0.1/{port}")),
            ],
        );
        let grade = |more: &str| {
            let mut grade = system.grade(&format!(
                "class/alice --read tools --env MORE -o json {more}"
            ));
            grade.envs([("TOKEN", "ours"), ("MORE", "yes"), ("CFLAGS", "-O0")]);
            grade
        };
        let (mut confined, before) = (grade(""), listing(&scratch.path("")));
        let verdict = parse(confined.run().exits(1));
        assert_has(
            verdict["explanation"].as_str().unwrap(),
            "did own temporary named.",
        );
        assert_eq!(verdict["confinement"], level);
        assert_eq!(listing(&scratch.path("")), before);

        // The same commands do work when they are let.
        let script = read(scratch.path("class/alice/script"));
        let lines: Vec<_> = script
            .lines()
            .filter(|line| !line.contains("/tmp/c"))
            .collect();
        scratch.write("class/alice/script", lines.join("\n"));
        let report = grade("--confine none").run().exits(1);
        assert_has(&report, "did own named token read write remove connect.");
        assert_eq!(parse(report)["confinement"], "none");
    }
}

#[test]
fn namespaces_keep_a_build_to_itself() {
    keeps_a_build_to_itself("namespaces");
}

#[test]
fn landlock_keeps_a_build_to_itself() {
    keeps_a_build_to_itself("landlock");
}

#[test]
fn runs_are_confined_and_each_solution_has_its_own_tmp() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let levels = ["namespaces", "landlock", "none"];
    for system in levels.into_iter().flat_map(System::all) {
        let (scratch, level) = (&system.scratch, system.level);
        let marks = scratch.write("marks.csv", "");
        let shared = format!("/tmp/pagelab-test-{}.log", std::process::id());
        for name in ["a", "b"] {
            // It crashes if it cannot write the file, or finds the other's letter there.
            let habit = format!(
                r#"static FILE *file;
                if (!file) {{
                    file = fopen("{shared}", "a+");
                    if (fgetc(file) == 'a' + 'b' - '{name}') abort();
                    fseek(file, 0, SEEK_END), fputc('{name}', file), remove({marks:?});
                }}"#
            );
            with_habit(scratch, name, 2020, &habit);
        }
        let ran = system.grade("a b").run();
        assert_eq!(
            ran.err.matches("nothing is confined").count(),
            usize::from(level == "none")
        );
        assert_has(
            &ran.ok(),
            &format!("2 of 2 folders passed. Confinement: {level}."),
        );
        assert_eq!(marks.exists(), level != "none");
        assert!(!fs::exists(shared).unwrap());
    }
}

#[test]
fn a_build_cannot_signal_other_programs() {
    skip_under_gvisor!(NO_SOLUTIONS);
    if landlock_version() < 6 {
        return skipped("this kernel's Landlock does not confine signals");
    }
    for system in ["namespaces", "landlock"].into_iter().flat_map(System::all) {
        let grader = "$(cut -d ' ' -f 4 /proc/$PPID/stat)";
        let own = "sleep 9 & kill $!".into();
        system.tries(
            "a",
            &[("own", own), ("grader", format!("kill -0 {grader}"))],
        );
        assert_has(&system.grade("a").run().exits(1), "did own.");
        assert_has(
            &system.grade("a --confine none").run().exits(1),
            "did own grader.",
        );
    }
}

#[test]
fn a_level_that_is_asked_for_and_missing_is_refused() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for system in System::all("none") {
        course(&system.scratch, "a", 2020, "");
        for level in ["namespaces", "landlock"] {
            let refusal = format!("--confine {level} does not work here");
            system
                .grade(&format!("a a --confine {level}"))
                .run()
                .fails(2, &[&refusal]);
        }
    }
}

#[test]
fn a_compiler_is_read_where_it_is_installed_or_there_is_no_verdict() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for system in ["namespaces", "landlock"].into_iter().flat_map(System::all) {
        let scratch = &system.scratch;
        course(scratch, "a", 2020, "");

        let needs = ["tools/lib/part", "elsewhere/part"].map(|name| scratch.write(name, ""));
        let script = format!(
            "#!/bin/sh\ncat {:?} {:?} && exec cc \"$@\"\n",
            needs[0], needs[1]
        );
        command("chmod")
            .arg("+x")
            .arg(scratch.write("tools/bin/gcc", script))
            .run()
            .ok();
        let path = format!(
            "{}:{}",
            scratch.path("tools/bin").display(),
            std::env::var("PATH").unwrap()
        );
        let grade = |words: &str| system.grade(words).env("PATH", &path).run();
        grade("a").fails(2, &["--read", "elsewhere/part"]);
        grade("a --read elsewhere").ok();
    }
}

#[test]
fn ordinary_builds_work_at_each_level_and_in_an_oddly_named_temporary_folder() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for system in ["namespaces", "landlock"].into_iter().flat_map(System::all) {
        let scratch = &system.scratch;
        course(scratch, "a", 2022, "");
        let habits = "tar -cf x.tar --owner=501 main.c && tar -xf x.tar\n\t\
                      ln -s /tmp output\n\trm -rf $$TMPDIR/* ../*.o\n\tgcc";
        scratch.write(
            "a/Makefile",
            read(scratch.path("a/Makefile")).replace("gcc", habits),
        );
        let temporary = scratch.write("odd name/file", "").with_file_name("");
        let verdict = parse(
            system
                .grade("a -o json")
                .env("TMPDIR", &temporary)
                .run()
                .ok(),
        );
        assert_eq!(verdict["signals_counted"], true);
        assert_eq!(temporary.read_dir().unwrap().count(), 1);
    }
}
