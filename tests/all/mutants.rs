//! `grade` on mutants of a plain solution, which are made by changing its source.
//!
//! Nothing here uses the grader's own model. A mutant is judged by running it and comparing with
//! `course_model`, and a name by comparing it with `planted.c`.

use crate::course_model::{Line, log, random_trace, text};
use crate::support::*;
use serde_json::Value;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

const SOURCE: &str = "tests/c/plain.c";
const MARK: &str = "MUTATED FROM HERE ON";

/// Each is made at every place where it can be, one place at a time.
const REPLACEMENTS: &[(&str, &str)] = &[
    (" == ", " != "),
    (" == ", " >= "),
    (" != ", " == "),
    (" < ", " <= "),
    (" < ", " > "),
    (" < ", " + 1 < "),
    (" && ", " || "),
    (" + ", " - "),
    (" * ", " + "),
    (" / ", " % "),
    (" % ", " / "),
    (" + 1", ""),
    (" + 1", " + 2"),
    (" + offset", ""),
    (" + offset", " + offset / 4"),
    ("= 0", "= 1"),
    ("= 1", "= 0"),
    ("= 2", "= 4"),
    ("= 3", "= 0"),
    ("= 4", "= 2"),
    ("-1", "0"),
    ("& 2", "& 1"),
    ("[at]", "[hand]"),
    ("[at]", "[0]"),
    (".modified", ".referenced"),
    (".modified", ".spared"),
    (".referenced", ".modified"),
    (".spared", ".modified"),
    ("PROT_NONE", "PROT_READ"),
    (" | PROT_WRITE", ""),
    ("PROT_READ)", "PROT_READ | PROT_WRITE)"),
    ("(page,", "(at,"),
    ("(evicted,", "(page,"),
    ("vm_size,", "vm_size - size,"),
    ("frames[at].modified == 1)", "is_write)"),
    ("n_frames;", "4;"),
];

/// For each name, the ways in which `planted.c` can make that mistake.
fn planted_as(id: &str) -> Vec<&str> {
    match id {
        "m-cleared-in-sweep" => vec![id, "m-cleared-with-r"],
        "type-4-for-first-write" => vec![id, "type-4-for-every-first-write"],
        "dirty-page-reopened-read-only" => vec![id, "reopened-read-only-logs-4"],
        _ => vec![id],
    }
}

struct Mutant {
    /// The number and the new text of the changed line.
    change: String,
    source: String,
}

fn mutants() -> Vec<Mutant> {
    let source = read(root().join(SOURCE));
    let lines: Vec<&str> = source.lines().collect();
    let first = lines.iter().position(|line| line.contains(MARK)).unwrap() + 1;
    let mut all = Vec::new();
    for (number, line) in lines.iter().enumerate().skip(first) {
        let mut changed = Vec::new();
        for (from, to) in REPLACEMENTS.iter().filter(|_| line.starts_with(' ')) {
            for (at, _) in line.match_indices(from) {
                changed.push(format!("{}{to}{}", &line[..at], &line[at + from.len()..]));
            }
        }
        let is_statement = ["int ", "static ", "return", "(void)"]
            .iter()
            .all(|start| !line.trim().starts_with(start));
        if is_statement && line.ends_with(';') {
            changed.push(";".into());
        }
        for new in changed {
            let mut mutated = lines.clone();
            mutated[number] = &new;
            all.push(Mutant {
                change: format!("line {}: {}", number + 1, new.trim()),
                source: mutated.join("\n"),
            });
        }
    }
    all
}

/// A built solution, and a place to run it.
struct Subject<'a> {
    program: PathBuf,
    planted_mistake: &'a str,
    scratch: &'a Scratch,
}

impl Subject<'_> {
    /// `None` if it crashes or hangs. A run of these traces needs some milliseconds of CPU time.
    fn log(&self, trace: &[Line], policy: usize, frames: usize) -> Option<String> {
        let path = self.scratch.write("own.trace", text(trace));
        let mut shell = command("sh");
        shell.args([
            "-c",
            "ulimit -t 1; ulimit -f 1000; exec \"$@\" >\"$LOG\"",
            "sh",
        ]);
        shell
            .arg(&self.program)
            .arg(policy.to_string())
            .arg(path)
            .arg(frames.to_string());
        shell.env("LOG", self.scratch.path("own.log"));
        let ran = shell.env("MISTAKE", self.planted_mistake).run();
        (ran.status == 0).then(|| read(self.scratch.path("own.log")))
    }

    fn is_right_on(&self, trace: &[Line], policy: usize, frames: usize) -> bool {
        self.log(trace, policy, frames) == Some(log(trace, policy, frames))
    }
}

/// Traces and frame counts on which to compare two pagers.
fn trials() -> [(Vec<Line>, usize); 3] {
    [
        (random_trace(1, 1500, 6), 4),
        (random_trace(2, 1500, 16), 5),
        (random_trace(3, 500, 4), 2),
    ]
}

fn parse_trace(lines: &Value) -> Vec<Line> {
    let parse = |line: &Value| {
        let words: Vec<_> = line.as_str().unwrap().split(' ').collect();
        Line {
            write: words[0] == "write",
            page: words[1].parse().unwrap(),
            offset: words[2].parse().unwrap(),
        }
    };
    lines.as_array().unwrap().iter().map(parse).collect()
}

/// The rows that the last access of a trace adds to a log, with spaces between their fields.
fn last_rows(whole: &str, without_last: &str) -> Vec<String> {
    let rows = whole
        .strip_prefix(without_last)
        .expect("an earlier row is wrong");
    rows.lines().map(|row| row.replace("\t\t", " ")).collect()
}

/// The mutant is right until the last line of the finding's trace, and there does what is said.
fn assert_is_true(finding: &Value, mutant: &Mutant, subject: &Subject) {
    let number = |key: &str| finding[key].as_u64().unwrap() as usize;
    let (policy, frames) = (number("policy"), number("frames"));
    let trace = parse_trace(&finding["trace"]);
    // Shrinking is given a time, which a busy machine may use up.
    assert!(
        trace.len() <= 20 || finding["smallest"] == false,
        "the trace is long"
    );
    for line in finding["lines"].as_array().unwrap() {
        let actual = mutant
            .source
            .lines()
            .nth(line["line"].as_u64().unwrap() as usize - 1);
        assert_eq!(line["text"].as_str(), actual.map(str::trim));
    }
    let theirs = subject.log(&trace, policy, frames);
    let Some((_, start)) = trace.split_last() else {
        return assert_eq!(theirs, None, "it gets through the empty trace");
    };
    assert!(
        subject.is_right_on(start, policy, frames),
        "it goes wrong earlier"
    );
    let Some(symptom) = finding["symptom"].as_str() else {
        return assert_eq!(theirs, None, "it neither crashes nor hangs");
    };

    let before = log(start, policy, frames);
    let expected = last_rows(&log(&trace, policy, frames), &before);
    let found = last_rows(&theirs.expect("it crashes or hangs"), &before);
    let said = |key: &str| finding["difference"][key].as_str().map(String::from);
    let index = usize::from(!expected.is_empty() && expected.first() == found.first());
    assert_eq!(said("expected").as_ref(), expected.get(index));
    assert_eq!(said("found").as_ref(), found.get(index));
    let cell = |rows: &[String], column: usize| rows[0].split(' ').nth(column).map(String::from);
    let differs = |column: usize| cell(&expected, column) != cell(&found, column);
    let is_shown = match symptom {
        "missing-row" => found.len() < expected.len(),
        "extra-row" => found.len() > expected.len(),
        "wrong-type" => differs(0),
        "wrong-victim" => differs(2),
        "wrong-write-back" => differs(3) && !differs(2),
        "wrong-address" => differs(1) || differs(4),
        _ => false,
    };
    assert!(is_shown, "the symptom is not {symptom}");
}

/// A named mutant does just what a solution with that mistake does.
fn assert_name_is_true(finding: &Value, subject: &Subject, planted: &Program) {
    let Some(id) = finding["id"].as_str() else {
        return;
    };
    let policy = finding["policy"].as_u64().unwrap() as usize;
    let is_like = |planted_mistake| {
        let other = Subject {
            program: planted.path(),
            planted_mistake,
            ..*subject
        };
        let agree = |(trace, frames): &(Vec<Line>, usize)| {
            subject.log(trace, policy, *frames) == other.log(trace, policy, *frames)
        };
        trials().iter().all(agree)
    };
    let is_true = match id {
        // Every signal logs a row here, so one that repeats fills the log until it is stopped.
        "page-never-reopened" => {
            let frames = finding["frames"].as_u64().unwrap() as usize;
            subject
                .log(&parse_trace(&finding["trace"]), policy, frames)
                .is_none()
        }
        // The last access is a write, whose first row has a read's type and is not its only one.
        "write-taken-for-read" => {
            let frames = finding["frames"].as_u64().unwrap() as usize;
            let trace = parse_trace(&finding["trace"]);
            let before = log(&trace[..trace.len() - 1], policy, frames);
            let rows = last_rows(&subject.log(&trace, policy, frames).unwrap(), &before);
            let last = finding["trace"][trace.len() - 1].as_str().unwrap();
            last.starts_with("write") && rows.len() > 1 && rows[0].starts_with(['0', '3'])
        }
        _ => planted_as(id).into_iter().any(is_like),
    };
    assert!(is_true, "it is not {id}");
}

/// `None` for a mutant that passes, and is right.
fn count_true_findings(
    verdict: &Value,
    mutant: &Mutant,
    subject: &Subject,
    planted: &Program,
) -> Option<usize> {
    if verdict["passed"] == true {
        for (trace, frames) in trials() {
            assert!((1..=2).all(|policy| subject.is_right_on(&trace, policy, frames)));
        }
        return None;
    }
    let findings = verdict["failure"]["findings"].as_array().unwrap();
    assert!((1..=3).contains(&findings.len()));
    for finding in findings {
        assert_is_true(finding, mutant, subject);
        assert_name_is_true(finding, subject, planted);
    }
    Some(findings.len())
}

/// Grades every mutant, and returns how many findings each one that failed has.
fn grade_mutants() -> Vec<usize> {
    let scratch = Scratch::new();
    let planted = Program::new("c_harness/driver.c c_harness/trace.c tests/c/planted.c");
    let cc = |words: &str| {
        let mut cc = command("cc");
        cc.current_dir(scratch.path(""))
            .words("-g -w -D_GNU_SOURCE")
            .words(words);
        cc
    };
    let harness = ["driver.c", "trace.c"].map(|name| root().join("c_harness").join(name));
    cc("-c").args(harness).run().ok();
    let subject = Subject {
        program: scratch.path("mutant"),
        planted_mistake: "",
        scratch: &scratch,
    };

    let (mut counts, mut misjudged) = (Vec::new(), String::new());
    for mutant in &mutants() {
        scratch.write("mutant.c", &mutant.source);
        if cc("driver.o trace.o mutant.c -o mutant").run().status != 0 {
            continue;
        }
        let mut grade = pagelab("grade --timeout 1 -o json -- ./mutant {policy} {trace} {frames}");
        let ran = grade.current_dir(scratch.path("")).run();
        let verdict: Value = serde_json::from_str(&ran.out).expect(&ran.err);
        let judged = catch_unwind(AssertUnwindSafe(|| {
            count_true_findings(&verdict, mutant, &subject, &planted)
        }));
        match judged {
            Ok(count) => counts.extend(count),
            Err(_) => {
                let explanation = verdict["explanation"].as_str().unwrap();
                misjudged += &format!("{}\n{explanation}\n", mutant.change);
            }
        }
    }
    assert!(misjudged.is_empty(), "{misjudged}");
    counts.sort_unstable();
    counts
}

#[test]
#[ignore = "takes minutes; CI runs it"]
fn all_mutants_get_true_findings_only() {
    let counts = grade_mutants();
    let having = |number: usize| counts.iter().filter(|&&count| count == number).count();
    let median = counts[counts.len() / 2];
    let [one, two, three] = [1, 2, 3].map(having);
    note(&format!(
        "{} wrong mutants: {one} with one finding, {two} with two, {three} with three; \
         median {median}",
        counts.len()
    ));
    assert!(counts.len() >= 100 && median == 1);
}
