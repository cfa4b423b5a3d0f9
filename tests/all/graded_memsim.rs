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
        "Its runs can differ",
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
