//! `grade` on memsim folders.

use crate::stand_ins::*;
use crate::support::*;
use serde_json::{Value, json};

fn solution(name: &str) -> String {
    read(root().join("tests/memsim").join(name))
}

fn in_c(mistake: &str) -> String {
    format!("#define MISTAKE \"{mistake}\"\n{}", solution("memsim.c"))
}

fn grade(name: &str, source: &str, options: &str) -> Value {
    let folder = Scratch::new();
    folder.write(&format!("work/{name}"), source);
    let ran = run(&folder, &format!("grade . -o json {options}"));
    assert!(ran.status < 2, "{ran:?}");
    parse(ran.out)
}

#[test]
fn a_right_solution_passes_with_its_samples_and_is_left_alone() {
    let folder = Scratch::new();
    folder.write("memsim.c", in_c(""));
    folder.write("old_memsim.c", "int main(void) { return 1; }\n");
    folder.write("traces/trace1", "0000 W\n1000 R\n");
    folder.write(
        "expected/trace1-4frames-lru.ans",
        "it is judged by the rules",
    );
    let before = listing(&folder.path(""));
    let verdict = parse(run(&folder, "grade . --strict -o json").ok());
    assert_eq!(verdict["policies"]["lru"]["samples_passed"], 1);
    assert_eq!(verdict["policies"]["rand"]["exam_passed"], true);
    assert_eq!(listing(&folder.path("")), before);
    run(&folder, "verify .").fails(2, &["memsim folder", "pagelab grade"]);

    let more = Scratch::new();
    more.write("trace1-2frames-lru", "");
    let mut tar = command("tar");
    tar.arg("czf").arg(folder.path("tests.tar.gz")).arg(".");
    tar.current_dir(more.path("")).run().ok();
    assert_eq!(
        parse(run(&folder, "grade . -p lru -o json").ok())["samples"],
        2
    );
}

#[test]
fn each_common_mistake_is_named_on_a_short_trace_that_shows_it() {
    for id in [
        "new-page-unreferenced",
        "hand-stays-on-victim",
        "clock-kept-as-list",
        "dirty-bit-inherited",
        "dirty-bit-lost",
        "hit-is-not-a-use",
    ] {
        let verdict = grade("memsim.c", &in_c(id), "");
        if id == "dirty-bit-inherited" {
            assert_page_shows("docs/memsim.md", verdict["explanation"].as_str().unwrap());
        }
        let failure = &verdict["failure"];
        assert_eq!(failure["misreadings"], json!([id]));
        assert!(failure["trace"].as_array().unwrap().len() <= 12, "{id}");
        assert_ne!(
            failure["difference"]["expected"],
            failure["difference"]["found"]
        );
    }
}

#[test]
fn an_unknown_mistake_is_shrunk_and_not_named() {
    let verdict = grade("memsim.c", &in_c("last-frame-unseen"), "");
    let failure = &verdict["failure"];
    assert_eq!(
        (&failure["misreadings"], &failure["policy_name"]),
        (&json!([]), &json!("lru"))
    );
    assert!(failure["trace"].as_array().unwrap().len() <= 8);
    assert_eq!(verdict["policies"]["clock"]["exam_passed"], true);

    let failure = &grade("memsim.c", &in_c("crash"), "")["failure"];
    assert_eq!(failure["lines"][0]["text"], "abort();");
    assert_eq!(failure["findings"].as_array().unwrap().len(), 1);
}

/// The verdict on the right solution with one change.
fn changed(from: &str, to: &str, options: &str) -> Value {
    assert_has(&in_c(""), from);
    grade("memsim.c", &in_c("").replacen(from, to, 1), options)
}

#[test]
fn a_title_says_what_the_program_does() {
    let (hit, victim) = ("if (at == used) {", "victim = hand;");
    let (reads, writes) = ("\\n\", reads, writes", "writes += frames[at].dirty;");
    for (from, to, title) in [
        (
            victim,
            "frames[victim = hand = 0].referenced = 0;",
            "the victim is always in the first frame [victim-always-first]",
        ),
        (
            "hand = (hand + !PLANTED(\"hand-stays-on-victim\")) % count;",
            "hand = 0;",
            "each sweep starts at the first frame [hand-restarts]",
        ),
        (
            "for (; frames[hand].ref",
            "for (frames[hand].referenced = 0; frames[hand].ref",
            "the clock behaves as FIFO [hit-is-not-a-use]",
        ),
        (
            "if (is_use)",
            "if (frames[at].last_use != events) frames[at].referenced = 0; else",
            "a hit makes its page unreferenced [hit-is-not-a-use]",
        ),
        (
            "frames[at].dirty |= is_write;",
            "static char ever[1 << 20]; frames[at].dirty = ever[address >> 12] |= is_write;",
            "a page that was evicted dirty counts as dirty when it is loaded again [dirty-bit-survives-eviction]",
        ),
        (
            reads,
            "\\n\", -1L, writes",
            "the disk reads are -1 in every run of the exam [total-not-counted]",
        ),
        (
            "reads++;",
            "",
            "the disk reads are 0 in every run of the exam [total-not-counted]",
        ),
        (
            reads,
            "\\n\", reads, -1L",
            "the disk writes are -1 in every run of the exam [total-not-counted]",
        ),
        (
            writes,
            "",
            "dirty pages are evicted with no disk write [dirty-bit-lost]",
        ),
        (
            "(float)reads / events",
            "0.0",
            "the rate is 0 in every run of the exam [total-not-counted]",
        ),
        (
            hit,
            "if (reads += at != used, at == used) {",
            "every access counts as a disk read [total-miscounted]",
        ),
        (
            "reads++;",
            "reads += !is_write;",
            "a write that faults does not count as a disk read [total-miscounted]",
        ),
        (
            "frames[at].dirty |= is_write;",
            "writes += is_write;",
            "every write counts as a disk write [total-miscounted]",
        ),
        (
            writes,
            "writes += evicts;",
            "every eviction counts as a disk write [total-miscounted]",
        ),
        (
            "printf(\"total m",
            "while (used--) writes += frames[used].dirty;\nprintf(\"total m",
            "pages that are still dirty at the end count as disk writes [total-miscounted]",
        ),
        (
            "reads / events",
            "reads / count",
            "the rate is the disk reads divided by the frames [rate-over-frames]",
        ),
    ] {
        let failure = &changed(from, to, "-p clock")["failure"];
        assert_eq!(failure["title"], title);
        assert_eq!(failure["findings"].as_array().unwrap().len(), 1, "{title}");
    }
    assert_has(
        &changed(writes, "", "")["explanation"].to_string(),
        "It does the same under policy clock and rand.",
    );
}

#[test]
fn a_mistake_under_rand_alone_is_named_and_repeated_with_one_frame() {
    let folder = Scratch::new();
    let only_rand = "frames[at].dirty && argv[3][0] == 'r'";
    folder.write(
        "memsim.c",
        in_c("").replace(
            "frames[at].dirty && PLANTED(\"dirty-bit-inherited\")",
            only_rand,
        ),
    );
    let verdict = parse(run(&folder, "grade . -o json").exits(1));
    let failure = &verdict["failure"];
    assert_eq!(failure["findings"].as_array().unwrap().len(), 1);
    assert_eq!(
        json!([failure["id"], failure["policy_name"], failure["frames"]]),
        json!(["dirty-bit-inherited", "rand", 1])
    );
    // The shortest such trace writes one page and reads two others, for one disk write.
    let output = repeat_by_hand(&folder, verdict["explanation"].as_str().unwrap()).ok();
    assert_has(&output, "total disk writes:    2\n");
}

#[test]
fn what_rand_does_with_one_frame_only_is_not_called_a_miscount() {
    let verdict = changed(
        "if (at == used) {",
        "if (at == used || (at == count - 1 && ++at)) {",
        "-p rand",
    );
    assert_eq!(verdict["failure"]["misreadings"], json!([]));
}

#[test]
fn one_wrong_total_under_every_policy_is_one_finding() {
    let verdict = changed("count, events);", "count, events + 1);", "");
    assert_eq!(verdict["failure"]["findings"].as_array().unwrap().len(), 1);
    assert_has(
        &verdict["explanation"].to_string(),
        "It does the same under policy clock",
    );
}

#[test]
fn rand_is_run_with_many_frames_too() {
    let verdict = changed(
        "return rand()",
        "return count > 64 ? abort(), 0 : rand()",
        "-p rand",
    );
    assert_eq!(verdict["failure"]["frames"], 65);
}

#[test]
fn a_rand_that_evicts_while_a_frame_is_free_is_named() {
    let source = in_c("").replace(
        "for (; fscanf",
        "while (used < count) frames[used++].page = -1;\nfor (; fscanf",
    );
    assert_eq!(
        grade("memsim.c", &source, "-p rand")["failure"]["id"],
        "reads-page-again"
    );
}

#[test]
fn a_rand_that_is_not_random_fails_only_with_strict() {
    for (choice, sign) in [
        ("2 % count", "always be one frame"),
        ("srand(7), rand() % count", "seeded again"),
        ("choose_victim(\"lru\")", "there longest"),
    ] {
        let verdict = changed("rand() % count", choice, "-p rand --strict");
        assert_eq!(
            json!([verdict["right"], verdict["passed"]]),
            json!([true, false])
        );
        assert_has(&verdict["remarks"].to_string(), sign);
    }
}

#[test]
fn a_table_of_100_is_shown_to_fail_from_101_frames_on() {
    let verdict = changed(
        "at = evicts ?",
        "if (used == 100 && !evicts) abort();\nat = evicts ?",
        "-p lru",
    );
    let failure = &verdict["failure"];
    assert_eq!(failure["frames"], 101);
    assert_eq!(failure["trace"].as_array().unwrap().len(), 101);
    assert_has(&verdict["explanation"].to_string(), "is right with 100.");
}

#[test]
fn right_programs_pass_with_a_remark_on_what_is_untidy() {
    for (from, to, remark) in [
        (
            "reads++;",
            "reads++, printf(\"%40s\", \"fault\");",
            "in front of a total",
        ),
        (
            "printf(\"total disk reads",
            "printf(\"donetotal disk reads",
            "starts 'done'",
        ),
        (
            "count = atoi(",
            "puts(\"so far, total memory frames: 0\"), count = atoi(",
            "[\"stray lines: line 1 is 'so far",
        ),
        (
            "static int count,",
            "enum policy { random };\nstatic int count,",
            "only with -std=c99",
        ),
    ] {
        let verdict = changed(from, to, "");
        assert_eq!(verdict["passed"], true);
        assert_has(&verdict["remarks"].to_string(), remark);
    }
}

#[test]
fn missing_totals_are_not_a_bad_ending() {
    let failure = &changed(
        "printf(\"total disk reads",
        "if (0) printf(\"total disk reads",
        "",
    )["failure"];
    assert_eq!(
        failure["description"],
        "The solution ended well, but left out 2 of the five totals: 'total disk reads', 'total disk writes'.\n\
         Its stdout ends:\n  total memory frames:  1\n  events in trace:      1\n  page fault rate:      1.0000"
    );
}

#[test]
fn a_c_file_of_stubs_gives_way_to_a_solution_below_it_and_a_begun_one_does_not() {
    if !is_installed("python3") {
        return;
    }
    let unused = "int checkInMemory(int page) { /* page */ return -1; }\n\
                  int allocateFrame(int page) { return 0; }\n\
                  int selectVictim(int page, int mode) { return 0; }\n";
    let calls = "checkInMemory(0) + allocateFrame(0) + selectVictim(0, 0)";
    let stubs = format!("{unused}int main(void) {{ return {calls}; }}\n");
    let folder = Scratch::new();
    folder.write("python/memsim.py", solution("memsim.py"));
    folder.write("memsim.c", &stubs);
    assert_has(
        &run(&folder, "grade . -p lru").ok(),
        "memsim.c was passed over",
    );
    run(&folder, "grade memsim.c -p lru").exits(1);
    folder.write("memsim.c", stubs.replace("return -1", "return page"));
    run(&folder, "grade . -p lru").fails(1, &["as memsim in C"]);
    folder.write("memsim.c", format!("{unused}{}", in_c("")));
    run(&folder, "grade . -p lru").fails(0, &["as memsim in C"]);
}

#[test]
fn a_page_number_that_loses_its_top_bit_fails() {
    let source = in_c("").replace("address >> 12", "(address >> 12 & 0x7ffff)");
    assert_eq!(grade("memsim.c", &source, "-p lru")["passed"], false);
}

#[test]
fn an_exit_status_is_a_remark_after_the_totals_and_else_shows_what_was_said() {
    let wrapped = |end: &str| {
        let simulator = in_c("").replace("main(", "simulate(");
        format!("{simulator}\nint main(int count, char **words) {{ {end} return 29; }}\n")
    };
    let verdict = grade("memsim.c", &wrapped("simulate(count, words);"), "-p lru");
    assert_eq!(verdict["passed"], true);
    assert_has(&verdict["remarks"].to_string(), "exits with status 29");
    let verdict = grade("memsim.c", &wrapped("puts(\"No such policy\");"), "-p lru");
    assert_has(&verdict["explanation"].to_string(), "No such policy");
}

#[test]
fn a_makefile_above_the_sources_is_used() {
    let folder = Scratch::new();
    folder.write(
        "src/memsim.c",
        format!("#include \"extra.h\"\n{}", in_c("")),
    );
    folder.write("include/extra.h", "");
    folder.write("Makefile", "all:\n\tcc -Iinclude src/memsim.c -o memsim\n");
    run(&folder, "grade . -p lru").ok();
}

#[test]
fn python_that_cannot_be_loaded_does_not_build() {
    if is_installed("python3") {
        for source in ["def broken(:\n", "from MMU import MMU\n"] {
            assert_eq!(grade("memsim.py", source, "")["failure"]["kind"], "build");
        }
    }
}

#[test]
fn an_exception_is_placed_on_the_solutions_own_line() {
    if is_installed("python3") {
        let source = "import random, sys\nif sys.argv[1:]:\n    random.choice([])\n";
        let line = &grade("memsim.py", source, "-p lru")["failure"]["lines"][0];
        assert_eq!(
            *line,
            json!({"file": "memsim.py", "line": 3, "text": "random.choice([])"})
        );
    }
}

#[test]
fn a_class_may_mix_the_courses_and_be_packed() {
    let scratch = Scratch::new();
    course(&scratch, "cse473", 2020, "");
    scratch.write("wrong/memsim.c", in_c("hand-stays-on-victim"));
    command("tar")
        .words("czf wrong.tar.gz wrong")
        .current_dir(scratch.path(""))
        .run()
        .ok();
    let csv = run(&scratch, "grade cse473 wrong.tar.gz -o csv --report pages").exits(1);
    assert_has(&csv, "policy_2_signals_right,policy_clock_samples,");
    assert_has(&csv, "\nwrong.tar.gz,false,wrong-log,hand-stays-on-victim,");
    assert!(csv.ends_with(",0,0,false,,0,0,true,,0,0,true,\n"), "{csv}");
    assert_has(&read(scratch.path("pages/wrong.html")), "<iframe");
}

#[test]
fn a_missing_python_or_java_is_no_verdict() {
    for (name, advice) in [
        ("memsim.py", "no python3"),
        ("Memsim.java", "install a JDK"),
    ] {
        let folder = Scratch::new();
        folder.write(name, solution(name));
        let mut grade = command("env");
        grade
            .arg("PATH=/nowhere")
            .arg(our_command("pagelab"))
            .arg("grade");
        grade.arg(folder.path("")).run().fails(2, &[advice]);
    }
}

#[test]
fn a_short_trace_that_fails_only_sometimes_is_run_until_it_does() {
    if !is_installed("python3") {
        return;
    }
    // A disk read too many with 8 frames. It always shows on the exam's trace, which has 300
    // events, and on any other trace it hides in the second and third run.
    let unreliable = r#"
trace, history = open(path).read(), open("/tmp/history", "a+")
history.seek(0)
times = history.read().count(repr(trace))
history.write(repr(trace))
if frame_count == 8 and (events == 300 or times not in (1, 2)):
    reads += 1
print("#;
    let source = solution("memsim.py").replacen("\nprint(", unreliable, 1);
    let verdict = grade("memsim.py", &source, "-p rand");
    assert_has(
        verdict["explanation"].as_str().unwrap(),
        "With random victims",
    );
}

#[test]
fn python_is_graded_and_esc_stands_for_clock() {
    if is_installed("python3") {
        let source = solution("memsim.py").replace("\"clock\"", "\"esc\"");
        let verdict = grade("memsim.py", &source, "-p clock");
        assert_eq!(verdict["passed"], true);
        assert_has(&verdict["remarks"].to_string(), "It takes esc");
    }
}

#[test]
#[ignore = "starts Java about a hundred times; CI runs it"]
fn java_is_graded() {
    if is_installed("javac") {
        let policies = &grade("Memsim.java", &solution("Memsim.java"), "")["policies"];
        let passed = ["lru", "clock", "rand"].map(|policy| &policies[policy]["exam_passed"]);
        assert_eq!(json!(passed), json!([true, false, true]));
    }
}
