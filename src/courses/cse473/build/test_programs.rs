//! Building a solution of the years up to 2016, whose tests are programs.
//!
//! Students' Makefiles build one test, or all, under any name. So we learn from the Makefile how it
//! compiles the solution, and link that with each test and with our driver ourselves.

use super::recipe::Recipe;
use super::{Prepared, TestProgram, by_hand, link};
use crate::courses::cse473::folder::Folder;
use crate::courses::cse473::{Driver, Year};
use crate::grade::{Building, Problem};
use crate::runner::copy::copy_file;
use crate::runner::files::{entries, file_name};
use crate::runner::{BuildDir, Built, Template, make};
use crate::trace::shown;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Where our driver writes the counters.
const COUNTERS_FILE: &str = "pagelab-counters";

/// One of the course's tests, in the copy.
struct Test {
    source: PathBuf,
    expected: PathBuf,
}

/// Builds the solution in `copy`, with the test programs of the folder `tests` if there is one.
pub fn build(
    build_dir: &BuildDir,
    year: &Year,
    copy: &Path,
    tests: Option<&Folder>,
) -> Building<Prepared> {
    let tests = match tests {
        Some(folder) => bring_tests(build_dir, folder, copy)?,
        None => Vec::new(),
    };
    let calls = make::planned_calls(build_dir, copy)?;
    let mut header_folders = vec![copy.to_owned()];
    header_folders.extend(
        year.handed_out
            .iter()
            .map(|name| copy.join(name).with_file_name("")),
    );
    header_folders.extend(tests.iter().map(|test| test.source.with_file_name("")));
    header_folders.dedup();
    let builder = Builder {
        build_dir,
        copy,
        recipe: Recipe::new(copy, &calls, year.solution[0])?,
        header_folders,
        library: build_dir.fresh("objects")?.join("solution.a"),
    };
    if builder.recipe.sources.is_empty() {
        return Ok(Err(Problem {
            kind: "build",
            summary: format!("It has no {}.", year.solution[0]),
            details: Vec::new(),
        }));
    }
    if let Some(failed) = builder.compile_solution()? {
        return Ok(Err(Problem::does_not_build(&failed)));
    }

    let mut programs = Vec::new();
    for (number, test) in tests.into_iter().enumerate() {
        let name = shown(file_name(&test.source).as_bytes());
        let program = build_dir.path(format!("test-{number}"));
        let built = builder.link_test(&test.source, &program)?;
        if !built.succeeded() {
            let summary = format!("It does not build with {name}.");
            return Ok(Err(Problem::of_build(&summary, &built)));
        }
        programs.push(TestProgram {
            name,
            program,
            expected: test.expected,
        });
    }

    let driver = build_dir.path("driver");
    let built = builder.link_driver(year, &driver)?;
    if !built.succeeded() {
        let summary = "It does not link with a program that calls the handout's functions.";
        return Ok(Err(Problem::of_build(summary, &built)));
    }
    let arguments = ["{policy}", "{trace}", "{frames}"].map(Into::into);
    Ok(Ok(Prepared {
        samples: Vec::new(),
        tests: programs,
        by_hand: by_hand::with_counters(year, builder.arguments_by_hand()),
        driver: Template {
            words: [driver.into()].into_iter().chain(arguments).collect(),
            log_file: Some(COUNTERS_FILE.into()),
            folder: Some(copy.into()),
        },
    }))
}

/// Puts the tests in the copy, with the headers beside them that it lacks.
fn bring_tests(build_dir: &BuildDir, folder: &Folder, copy: &Path) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    for sample in &folder.samples {
        if sample.settings.is_some() || !sample.expected.is_file() {
            continue;
        }
        let source = copy.join(sample.input.strip_prefix(&folder.root)?);
        copy_file(&sample.input, &source)?;
        for neighbour in entries(&sample.input.with_file_name("")) {
            let name = file_name(&neighbour);
            let place = source.with_file_name(&name);
            if name.ends_with(".h") && !place.exists() && !copy.join(name).exists() {
                copy_file(&neighbour, &place)?;
            }
        }
        // This one is kept out of the copy, where a Makefile might write over it.
        let expected = build_dir.path(format!("expected-{}", tests.len()));
        let expected = expected.join(file_name(&sample.expected));
        copy_file(&sample.expected, &expected)?;
        tests.push(Test { source, expected });
    }
    Ok(tests)
}

struct Builder<'a> {
    build_dir: &'a BuildDir,
    copy: &'a Path,
    recipe: Recipe,
    header_folders: Vec<PathBuf>,
    /// The solution's objects. From a library, the linker takes only those that are needed.
    library: PathBuf,
}

impl Builder<'_> {
    fn compiler(&self, folder: &Path, options: &[String]) -> Command {
        let mut cc = BuildDir::compiler();
        cc.current_dir(folder).args(options);
        for folder in &self.header_folders {
            cc.arg("-I").arg(folder);
        }
        cc
    }

    /// Makes the library, or returns the compile that failed.
    fn compile_solution(&self) -> Result<Option<Built>> {
        let mut ar = Command::new("ar");
        ar.arg("rcs").arg(&self.library);
        for (number, source) in self.recipe.sources.iter().enumerate() {
            let object = self.library.with_file_name(format!("{number}.o"));
            let mut cc = self.compiler(&source.folder, &source.options);
            cc.arg("-c").arg(&source.name).arg("-o").arg(&object);
            let built = self.build_dir.build(&mut cc)?;
            if built.succeeded() {
                ar.arg(object);
            } else if source.needed {
                return Ok(Some(built));
            }
        }
        let built = self.build_dir.build(&mut ar)?;
        ensure!(
            built.succeeded(),
            "ar failed: {}",
            built.first_errors().join(" ")
        );
        Ok(None)
    }

    /// A test includes the student's header, and so needs the solution's options.
    fn link_test(&self, test: &Path, program: &Path) -> Result<Built> {
        let main_file = &self.recipe.sources[0];
        let mut cc = self.compiler(&main_file.folder, &main_file.options);
        // Above -O0 the compiler deletes the test's reads.
        cc.arg("-O0").arg(test);
        self.link(cc, program)
    }

    fn link_driver(&self, year: &Year, program: &Path) -> Result<Built> {
        let edition = match year.driver {
            Driver::TestPrograms { per_page: true } => "-DEDITION=2016",
            _ => "-DEDITION=2014",
        };
        let mut cc = BuildDir::compiler();
        cc.current_dir(self.copy).arg(edition);
        cc.arg(format!("-DCOUNTERS_FILE=\"{COUNTERS_FILE}\""));
        cc.args(link::our_driver(self.build_dir)?);
        self.link(cc, program)
    }

    /// What a compiler in the student's own folder needs to build the solution into a program.
    fn arguments_by_hand(&self) -> Vec<PathBuf> {
        let within = |path: &Path| Some(Path::new(".").join(path.strip_prefix(self.copy).ok()?));
        let Recipe {
            sources,
            link_options,
        } = &self.recipe;
        let mut words = Vec::from_iter(sources[0].options.iter().map(PathBuf::from));
        for folder in self
            .header_folders
            .iter()
            .filter(|it| *it != self.copy && it.is_dir())
        {
            words.extend(within(folder).into_iter().flat_map(|it| ["-I".into(), it]));
        }
        let needed = sources.iter().filter(|it| it.needed);
        words.extend(needed.filter_map(|it| within(&it.folder.join(&it.name))));
        words.extend(link_options.iter().map(PathBuf::from));
        words.push("-lm".into());
        words.dedup();
        words
    }

    fn link(&self, mut cc: Command, program: &Path) -> Result<Built> {
        cc.arg(&self.library).args(&self.recipe.link_options);
        self.build_dir.build(cc.args(["-lm", "-o"]).arg(program))
    }
}
