//! What `grade` says around a finding: the signals, the protections and the student's own lines.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::{Value, json};

/// A 2020 folder whose solution is `plain.c` with one change, and that source.
fn changed(from: &str, to: &str) -> (Scratch, String) {
    let source = read(root().join("tests/c/plain.c"));
    assert_has(&source, from);
    let source = format!("#define _GNU_SOURCE\n{}", source.replacen(from, to, 1));
    let folder = one(2020, "");
    folder.write("473_mm.c", &source);
    (folder, source)
}

/// The one finding for a folder.
fn finding(folder: &Scratch, options: &str) -> Value {
    let mut verdict = parse(run(folder, &format!("grade . -o json {options}")).exits(1));
    let findings = verdict["failure"]["findings"].take();
    assert_eq!(findings.as_array().unwrap().len(), 1, "{findings:#}");
    findings[0].clone()
}

fn description(finding: &Value) -> &str {
    finding["description"].as_str().unwrap()
}

/// The line of the source that has this text, as a finding quotes it.
fn quoted(source: &str, text: &str) -> String {
    let mut lines = source.lines().zip(1..);
    let (line, number) = lines.find(|(line, _)| line.contains(text)).unwrap();
    format!("  473_mm.c:{number}  {}", line.trim())
}

#[test]
fn the_call_that_left_a_page_wrong_is_quoted_with_its_caller_as_in_the_readme() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (folder, source) = changed("if (frames[at].modified == 1)", "if (is_write)");
    let finding = finding(&folder, "-p 2");
    assert_eq!(finding["id"], "dirty-page-reopened-read-only");
    let expected = [
        "Access 7 (write 1) raised a signal, and should not have.",
        "At access 6 (read 1) your code made page 1 read-only:",
        &quoted(&source, "mprotect(region + page"),
        "called from",
        &quoted(&source, "protect(page, PROT_READ);"),
        "Page 1 is dirty and its R bit is set, so it must be writable too.",
    ];
    assert_eq!(description(&finding), expected.join("\n"));

    assert_page_shows("README.md", &run(&folder, "grade . -p 2").exits(1));
}

#[test]
fn of_two_mistakes_neither_quotes_the_others_line() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (folder, source) = changed("if (frames[at].modified == 1)", "if (is_write)");
    let source = source.replacen("frames[at].spared = 0;", "", 1).replace(
        "if (is_write == 1)",
        "frames[at].spared &= !is_write; if (is_write)",
    );
    folder.write("473_mm.c", source);
    let verdict = parse(run(&folder, "grade . -p 2 -o json").exits(1));
    let findings = verdict["failure"]["findings"].as_array().unwrap();
    let seen = findings.iter().map(|it| {
        json!([
            it["id"],
            it["lines"][1]["text"],
            it["description"].is_null()
        ])
    });
    assert_eq!(
        json!(Vec::from_iter(seen)),
        json!([
            ["read-keeps-sparing", null, true],
            [
                "dirty-page-reopened-read-only",
                "protect(page, PROT_READ);",
                false
            ]
        ])
    );
}

#[test]
fn a_write_that_is_taken_for_a_read_is_one_finding_that_names_the_register() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let guess = "int at = find(page); is_write = at >= 0 && frames[at].referenced;";
    for (change, id) in [
        (guess, "write-taken-for-read"),
        ("int at = find(page); is_write = 0;", "page-never-reopened"),
    ] {
        let (folder, _) = changed("int at = find(page);", change);
        assert_eq!(finding(&folder, "")["id"], id);
        assert_has(&run(&folder, "grade . -p 1").exits(1), "gregs[REG_ERR]");
    }
    let (unlabelled, _) = changed("type = is_write;", "");
    assert_eq!(finding(&unlabelled, "")["id"], Value::Null);
    assert_has(
        &run(&unlabelled, "grade . -p 1").exits(1),
        "This write has a read's type.",
    );
    let (swapped, _) = changed("type = is_write;", "type = !is_write;");
    assert_eq!(finding(&swapped, "")["id"], Value::Null);
}

#[test]
fn a_call_that_was_due_is_said_to_be_missing() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (folder, _) = changed("protect(evicted, PROT_NONE);", "");
    let finding = finding(&folder, "-p 1");
    assert_eq!(
        description(&finding),
        "Access 6 (read 0) raised no signal, and should have.\n\
         At access 5 (read 4) an mprotect of page 0 to PROT_NONE was due. Your code made none for \
         that page, so it stayed read-only.\n\
         The rules evict page 0 there, so it must be inaccessible."
    );
    assert_page_shows("docs/grading.md", &run(&folder, "grade . -p 1").exits(1));
}

#[test]
fn a_finding_leads_with_the_samples_and_ends_with_commands_that_repeat_it() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for year in [2020, 2022] {
        let folder = one(year, "no-third-chance");
        let verdict = parse(run(&folder, "grade . -p 2 -o json").exits(1));
        let report = verdict["explanation"].as_str().unwrap();
        assert!(
            report.starts_with("FAIL: 0 of 1 sample passed. What is wrong:\n  1. policy 2 behaves"),
            "{report}"
        );
        assert!(
            !report.contains("trace:") && !report.contains("log:"),
            "{report}"
        );
        let log = repeat_by_hand(&folder, report).ok();
        let last_row = Vec::from_iter(log.lines().last().unwrap().split_whitespace()).join(" ");
        assert_eq!(verdict["failure"]["difference"]["found"], last_row);
    }
}

#[test]
fn a_terminal_gets_colour_unless_no_color_is_set() {
    let folder = Scratch::new();
    folder.write("memsim.c", "int main(void) { return 1; }");
    if !is_installed("script") {
        return;
    }
    let on_terminal = |no_color: &str| {
        let mut script = command("script");
        script.args(["-qec", "\"$PAGELAB\" grade . -p lru", "/dev/null"]);
        script.envs([("TERM", "xterm"), ("NO_COLOR", no_color)]);
        script.env("PAGELAB", our_command("pagelab"));
        script.current_dir(folder.path("")).run().exits(1)
    };
    assert_has(&on_terminal(""), "\x1b[1m\x1b[31mFAIL: ");
    assert!(!on_terminal("1").contains('\x1b'));
    assert!(!run(&folder, "grade . -p lru").exits(1).contains('\x1b'));
}

#[test]
fn the_drivers_last_free_gets_a_remark_only_if_it_does_harm() {
    skip_under_gvisor!(NO_SOLUTIONS);
    // At the end the driver has libc write to the region. Its logger may then crash, or not.
    for (logger, is_remarked) in [("", false), ("if (is_over) abort();", true)] {
        let folder = one(2020, "");
        let late = format!("if (is_over) {{ {logger} return; }} stats[statCounter++]");
        let driver = read(folder.path("project3.c"))
            .replace("stats[statCounter++]", &late)
            .replace("free(region);", "is_over = 1; fill(region, 0, 65536);");
        let start = "#include <string.h>\nstatic int is_over;\n\
                     void *(*volatile fill)(void *, int, size_t) = memset;\n";
        folder.write("project3.c", format!("{start}{driver}"));
        let report = run(&folder, "grade . -p 1").ok();
        assert_eq!(
            report.contains("the course's error"),
            is_remarked,
            "{report}"
        );
    }
}

#[test]
fn a_call_that_fails_is_quoted_with_its_error() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (folder, _) = changed("mprotect(region + page", "mprotect(region + 1 + page");
    let finding = finding(&folder, "-p 1");
    assert_eq!(finding["kind"], "hang");
    assert_has(
        description(&finding),
        "page 0 failed with 'Invalid argument",
    );
}

#[test]
fn an_address_without_its_offset_is_one_finding_of_one_line() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let finding = finding(&changed(" + offset)", ")").0, "");
    assert_eq!(finding["title"], "the offset in the address is wrong");
    assert_eq!(finding["trace"].as_array().unwrap().len(), 1);
}

#[test]
fn a_crash_is_placed_on_its_line_even_inside_libc() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for crash in ["*(volatile int *)0 = 1;", "abort();"] {
        let line = format!("if (evicted >= 0) {crash}");
        let (folder, source) = changed(
            "frames[at].page = page;",
            &format!("{line}\nframes[at].page = page;"),
        );
        let finding = finding(&folder, "-p 1");
        assert_has(
            description(&finding),
            "at access 5 (read 4).\nIt crashed at:\n",
        );
        assert_has(description(&finding), &quoted(&source, &line));
    }
}

/// The finding for a solution that does this before its first eviction, and its source.
fn ending(statements: &str) -> (Value, String) {
    let place = "frames[at].page = page;";
    let (folder, source) = changed(
        place,
        &format!("if (evicted >= 0) {{\n{statements}\n}}{place}"),
    );
    let source = source.replacen(
        '\n',
        "\n#include <stdio.h>\n#include <string.h>\n#include <unistd.h>\n",
        1,
    );
    folder.write("473_mm.c", &source);
    (finding(&folder, "-p 1"), source)
}

#[test]
fn a_run_that_ends_badly_shows_its_line_and_what_it_printed_last() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for end in [
        "exit(1);",
        "_exit(1);",
        "char *volatile none = 0; hand = strlen(none);",
    ] {
        let (finding, source) = ending(&format!("printf(\"no room for %d\\n\", page);\n{end}"));
        assert_has(
            description(&finding),
            &format!("at:\n{}", quoted(&source, end)),
        );
        assert_eq!(description(&finding).matches("  no room for 4").count(), 1);
    }
    let (finding, _) = ending("printf(\"waiting\");\nfor (;;) hand++;");
    assert!(description(&finding).ends_with("  waiting"), "{finding:#}");
}

#[test]
fn a_damaged_heap_is_said_to_be_noticed_at_its_line() {
    skip_under_gvisor!(NO_SOLUTIONS);
    // SAFETY: glibc returns a static string with a terminator.
    let version = unsafe { std::ffi::CStr::from_ptr(libc::gnu_get_libc_version()) };
    let minor = version.to_str().unwrap().split('.').nth(1).unwrap();
    if minor.parse::<u32>().unwrap() < 29 {
        return skipped("glibc checks the top of its heap only from 2.29 on");
    }
    let (finding, source) = ending(
        "char *volatile block = malloc(30000);\nmemset(block, 1, 30064);\nblock = malloc(60000);",
    );
    assert_has(description(&finding), &quoted(&source, "malloc(60000)"));
    assert_eq!(
        description(&finding).matches("corrupted top size").count(),
        1
    );
    assert_has(description(&finding), "The heap was damaged earlier");
}

#[test]
fn a_handler_that_signal_installs_is_not_said_to_take_no_signal() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (folder, source) = changed(
        "sigaction(SIGSEGV, &action, NULL);",
        "signal(SIGSEGV, leave);",
    );
    let leave = "static void leave(int signal) { exit(0); }\nvoid mm_init";
    folder.write("473_mm.c", source.replace("void mm_init", leave));
    let report = run(&folder, "grade . -p 1").exits(1);
    assert_has(&report, "a row is missing");
    assert!(!report.contains("no signal"), "{report}");
}

#[test]
fn a_spin_is_placed_in_its_loop_and_not_in_the_functions_that_it_calls() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (folder, source) = changed("frames[at].referenced = 0;", "");
    let finding = finding(&folder, "-p 2 --timeout 1");
    assert_eq!(finding["kind"], "hang");
    assert_has(
        description(&finding),
        &quoted(&source, "protect(frames[at].page"),
    );
    assert!(!description(&finding).contains("mprotect"));
}

#[test]
fn a_solution_that_takes_no_signal_is_told_just_that() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (folder, _) = changed("mprotect(vm, vm_size, PROT_NONE);", "");
    assert_eq!(
        finding(&folder, "")["title"],
        "the solution takes no signal at all"
    );
    let (folder, _) = changed("sigaction(SIGSEGV, &action, NULL);", "");
    assert_has(
        description(&finding(&folder, "-p 1")),
        "for which it had no handler, at access 1",
    );
}

#[test]
fn a_handler_that_is_slow_once_is_no_hang() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let burn = "if (access(\"burnt\", F_OK) != 0 && creat(\"burnt\", 0600) >= 0) for (;;);\n";
    let (folder, source) = changed("(void)signal;", burn);
    let headers = "#define _GNU_SOURCE\n#include <fcntl.h>\n#include <unistd.h>\n";
    folder.write("473_mm.c", format!("{headers}{source}"));
    run(&folder, "grade . -p 1 --timeout 1").ok();
}

#[test]
fn a_dirty_page_reopened_read_only_is_named_from_its_calls_beside_an_unknown_mistake() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2020, "dirty-page-reopened-read-only,last-page-misaddressed");
    let failure = &parse(run(&folder, "grade . -p 2 -o json").exits(1))["failure"];
    assert_eq!(
        failure["misreadings"],
        json!(["dirty-page-reopened-read-only"])
    );
    assert_eq!(failure["symptoms"], json!(["wrong-address", "extra-row"]));
}

#[test]
fn the_drivers_own_errors_under_address_sanitizer_are_not_the_solutions() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2020, "");
    let driver = read(folder.path("project3.c"));
    let unterminated = "int main(int argc, char **argv)\n{\n    char mode = 'r';";
    let driver = driver.replace("int main(int argc, char **argv)\n{", unterminated);
    folder.write(
        "project3.c",
        driver.replace("argv[2], \"r\"", "argv[2], &mode"),
    );
    let compile = "gcc -fsanitize=address project3.c 473_mm.c -o out";
    folder.write("Makefile", format!("out:\n\t{compile}\n"));
    let ran = run(&folder, "grade . -p 1 -o json");
    if parse(ran.out.clone())["failure"]["kind"] == "build" {
        return lacks("address-sanitizer");
    }
    ran.ok();
}

#[test]
fn an_mm_finish_that_leaves_the_region_protected_fails_only_with_strict() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let folder = one(2025, "finish-leaves-protected");
    let verdict = parse(run(&folder, "grade . -p 1 --strict -o json").exits(1));
    assert_eq!(verdict["right"], true);
    assert_has(&verdict["remarks"].to_string(), "mm_finish leaves pages");
}

#[test]
fn a_2019_solution_is_judged_by_2019s_rows() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for (mistake, names) in [
        ("", Value::Null),
        ("no-third-chance", json!(["no-third-chance"])),
    ] {
        let verdict = parse(run(&one(2019, mistake), "grade . -p 2 --strict -o json").out);
        assert_eq!(verdict["passed"], mistake.is_empty());
        assert_eq!(verdict["failure"]["misreadings"], names);
    }
}

#[test]
#[ignore = "takes half a minute; CI runs it"]
fn only_the_thorough_exam_finds_a_mistake_that_needs_a_million_accesses() {
    let folder = one(2025, "tires-late");
    run(&folder, "grade . -p 1").ok();
    run(&folder, "grade . -p 1 --thorough").exits(1);
    let report = run(&one(2025, ""), "grade . -p 1 --thorough").ok();
    let accesses = report
        .split("Covered, in ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next();
    assert!(accesses.unwrap().parse::<usize>().unwrap() > 1_000_000);
}
