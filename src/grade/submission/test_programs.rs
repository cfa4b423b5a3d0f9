//! Building a solution of the years up to 2016, whose tests are programs.

use super::{BuildFailure, Prepared, TestProgram, TestPrograms};
use crate::course::folder::{Folder, entries, file_name};
use crate::course::samples::Sample;
use crate::grade::expected::tidy_lines;
use crate::runner::{Workshop, make};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

/// Students' Makefiles build one test, or all, under any name. So each test is built here, from the sources in
/// `copy` and with the options of its Makefile.
pub fn build(workshop: &Workshop, copy: &Path, tests: &Folder) -> Result<Prepared> {
    let samples: Vec<&Sample> = tests
        .samples
        .iter()
        .filter(|it| it.settings.is_none() && it.expected.is_file())
        .collect();
    ensure!(
        !samples.is_empty(),
        "'{}' has no test programs, which are the exam for its year",
        tests.root.display()
    );
    let sources: Vec<PathBuf> = entries(copy)
        .into_iter()
        .filter(|path| is_solution_source(path))
        .collect();
    let flags = make::own_flags(workshop, copy)?;
    let mut programs = Vec::new();
    for sample in samples {
        let test = copy.join(sample.input.strip_prefix(&tests.root)?);
        for header in entries(sample.input.parent().unwrap_or(&tests.root)) {
            let place = test.with_file_name(file_name(&header));
            if header == sample.input
                || (header.extension().is_some_and(|end| end == "h") && !place.exists())
            {
                make::copy_file(&header, &place)?;
            }
        }
        let (name, program) = (
            file_name(&test),
            workshop.path(format!("test-{}", programs.len())),
        );
        let mut cc = Workshop::compiler();
        cc.current_dir(copy)
            .arg("-I.")
            .arg("-I")
            .arg(test.with_file_name(""))
            .arg(test.strip_prefix(copy)?);
        let built = workshop.build(
            cc.args(sources.iter().filter_map(|it| it.file_name()))
                .args(&flags)
                .args(["-lm", "-o"])
                .arg(&program),
        )?;
        if !built.succeeded() {
            let summary = format!("It does not build with {name}.");
            return Ok(Prepared::DoesNotBuild(BuildFailure {
                summary,
                details: built.first_errors(),
            }));
        }
        programs.push(TestProgram {
            name,
            program,
            expected: sample.expected.clone(),
        });
    }
    Ok(Prepared::TestPrograms(TestPrograms { tests: programs }))
}

/// A C file with no `main`.
fn is_solution_source(path: &Path) -> bool {
    let starts_main = |line: &String| {
        let rest = line
            .trim_start_matches("int\t")
            .trim_start_matches("void\t");
        rest.starts_with("main(") || rest.starts_with("main\t(")
    };
    path.extension().is_some_and(|ending| ending == "c")
        && path.is_file()
        && (path.ends_with("473_mm.c")
            || !tidy_lines(path).unwrap_or_default().iter().any(starts_main))
}
