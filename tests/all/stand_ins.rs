//! Stand-ins for each year's folder, with a solution in them.

use crate::course_model::{log, random_trace, text};
use crate::support::*;
use serde_json::Value;
use std::path::Path;

pub fn listing(folder: &Path) -> String {
    command("find")
        .arg(folder)
        .args(["-printf", "%p %s %T@\n"])
        .run()
        .ok()
}

/// Writes a year's driver, Makefile and two samples below `place`, and a solution with these
/// mistakes.
pub fn course(scratch: &Scratch, place: &str, year: u32, mistakes: &str) {
    let write =
        |name: &str, contents: &str| drop(scratch.write(&format!("{place}/{name}"), contents));
    let copy = |name: &str| write(name, &read(root().join("tests/course").join(name)));
    let solution = format!(
        "#define EDITION {year}\n#define MISTAKE \"{mistakes}\"\n{}",
        read(root().join("tests/c/planted.c"))
    );
    let trace = random_trace(3, 200, 7);
    let (sources, program) = match year {
        2019 | 2020 => ("project3.c 473_mm.c", "out"),
        2022 => ("main.c vmm.c", "proj3"),
        _ => (
            "main.c libmemmanager/logger.c libmemmanager/vmm.c",
            "tester",
        ),
    };
    let (drivers, own) = sources.rsplit_once(' ').unwrap();
    drivers.split(' ').for_each(copy);
    write(own, &solution);
    write(
        "Makefile",
        &format!(
            "SOURCES = {sources}\n{program}:\n\tgcc -Ilibmemmanager $(SOURCES) $(LIBS) -o {program}\n"
        ),
    );
    match year {
        2019 | 2020 => write("473_mm.h", &read(root().join("include/473_mm.h"))),
        2025 => copy("libmemmanager/api.h"),
        _ => {}
    }
    if year == 2019 {
        // It has no samples, as `course_model` knows only the later rows.
        let driver = read(root().join("tests/course/project3.c"));
        return write(
            "project3.c",
            &driver.replace("Num Frames: 4\\ntype", "Cause"),
        );
    }
    for policy in 1..=2 {
        if year == 2020 {
            write("TestInputs/input1", &text(&trace));
            write(
                &format!("TestOutputs/{policy}/input1.out"),
                &log(&trace, policy, 4),
            );
        } else {
            write("sample_input/input_1", &text(&trace));
            write(
                &format!("sample_output/result-{policy}-5-input_1"),
                &log(&trace, policy, 5),
            );
        }
    }
}

pub fn one(year: u32, mistakes: &str) -> Scratch {
    let scratch = Scratch::new();
    course(&scratch, ".", year, mistakes);
    scratch
}

pub fn run(scratch: &Scratch, words: &str) -> Ran {
    pagelab(words).current_dir(scratch.path("")).run()
}

/// Runs the commands with which a report's first finding ends.
pub fn repeat_by_hand(scratch: &Scratch, report: &str) -> Ran {
    let (_, from_heading) = report.split_once("To repeat it by hand").unwrap();
    let lines = from_heading
        .lines()
        .skip(1)
        .take_while(|line| !line.is_empty());
    let script = Vec::from_iter(lines).join("\n");
    command("sh")
        .args(["-c", &script])
        .current_dir(scratch.path(""))
        .run()
}

pub fn parse(report: String) -> Value {
    serde_json::from_str(&report).unwrap()
}

/// Each row of a CSV, as its cells in these columns with `|` between them.
pub fn columns(csv: &str, names: &[&str]) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let heading = reader.headers().unwrap().clone();
    let place = |name: &&str| heading.iter().position(|it| it == *name).unwrap();
    let cells = |row: csv::StringRecord| {
        let cells: Vec<&str> = names.iter().map(|name| &row[place(name)]).collect();
        cells.join("|")
    };
    reader.records().map(Result::unwrap).map(cells).collect()
}
