//! Building a memsim solution, in C, Python or Java.

use super::folder::{Language, samples};
use crate::engine::Kind;
use crate::grade::{Building, ByHand, Found, Problem, Program, Remarks};
use crate::runner::copy::{copy_file, copy_sources};
use crate::runner::files::{entries, file_name, paths_below, quoted};
use crate::runner::{BuildDir, Built, Template, is_program, make};
use crate::sim::Setup;
use crate::trace::shown;
use anyhow::{Result, bail};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A short run is over before the usual compiler and collector would pay for their start.
const JAVA_OPTIONS: [&str; 3] = [
    "-XX:TieredStopAtLevel=1",
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
];

pub struct Memsim {
    pub folder: Found,
    pub starter: Option<Found>,
    pub language: Language,
    /// Whether the C starter lies beside it or above it.
    pub passes_over_c: bool,
}

/// The words that start a solution, before its arguments.
struct Start {
    words: Vec<OsString>,
    /// The same for its owner, with the fields of [`ByHand`].
    typed: String,
    place: String,
    build: Option<String>,
}

impl Memsim {
    pub fn prepare(&self, build_dir: &BuildDir, remarks: &mut Remarks) -> Building<Program> {
        let copy = self.lay_out(build_dir, &self.folder.root)?;
        for name in self.supplied() {
            remarks.note_supplied(name);
        }
        let main_file = self.language.main_file();
        if !copy.join(main_file).is_file() {
            let place = self.folder.place();
            bail!("'{place}' has no {main_file}; name the course's starter folder with --course");
        }
        let source = String::from_utf8_lossy(&std::fs::read(copy.join(main_file))?).into_owned();
        let start = match self.language {
            Language::C => self.build_c(build_dir, &copy, remarks)?,
            Language::Python => python(build_dir, &copy)?,
            Language::Java => build_java(build_dir, &copy)?,
        };
        let Start {
            mut words,
            typed,
            place,
            build,
        } = match start {
            Ok(start) => start,
            Err(failure) => return Ok(Err(failure)),
        };
        words.extend(["{trace}", "{frames}", "{policy}", "quiet"].map(OsString::from));

        let takes = |word: &str| {
            ["\"", "'"]
                .iter()
                .any(|quote| source.contains(&format!("{quote}{word}")))
        };
        // 2023's skeleton had esc in place of clock.
        let says_esc = takes("esc") && !takes("clock");
        if says_esc {
            remarks.object("It takes esc, and not clock. So esc was run, and judged as the clock.");
        }
        let folders = self.starter.iter().chain([&self.folder]);
        let mut samples = folders.map(|folder| samples(&folder.root));
        let samples = samples.find(|samples| !samples.is_empty());
        let template = Template {
            words,
            log_file: None,
            folder: Some(copy),
        };
        let policy = move |setup: &Setup| match setup.policy {
            Kind::Clock if says_esc => "esc",
            policy => policy.name(),
        };
        let launch =
            move |setup: &Setup, trace: &Path| template.command(policy(setup), setup.frames, trace);
        let run = Box::new(move |setup: &Setup, trace: &Path| {
            vec![format!(
                "{typed} {} {} {} quiet",
                quoted(trace),
                setup.frames,
                policy(setup)
            )]
        });
        let by_hand = ByHand {
            place: Some(place),
            build,
            run,
        };
        Ok(Ok(Program {
            is_native: self.language == Language::C,
            ..Program::new(launch, samples.unwrap_or_default(), by_hand)
        }))
    }

    /// The skeleton's files that the folder lacks and the starter has.
    fn supplied(&self) -> Vec<&'static str> {
        let has = |folder: &Found, name: &str| folder.root.join(name).is_file();
        let names = self.language.handed_out().iter().copied();
        let in_starter = |name: &&str| self.starter.as_ref().is_some_and(|it| has(it, name));
        names
            .filter(|name| !has(&self.folder, name))
            .filter(in_starter)
            .collect()
    }

    fn lay_out(&self, build_dir: &BuildDir, root: &Path) -> Result<PathBuf> {
        let copy = build_dir.fresh(BuildDir::COPY)?;
        copy_sources(root, &copy, &|_| false)?;
        for (starter, name) in self.starter.iter().cycle().zip(self.supplied()) {
            copy_file(&starter.root.join(name), &copy.join(name))?;
        }
        Ok(copy)
    }

    /// With its Makefile, if that gives a program. Many only run experiments.
    fn build_c(&self, build_dir: &BuildDir, copy: &Path, remarks: &mut Remarks) -> Building<Start> {
        let mut places = [&self.folder.root].into_iter().chain(&self.folder.above);
        let project = places.find(|place| make::makefile(place).is_some());
        if let Some(project) = project {
            let (built, concessions) = make::make(build_dir, || self.lay_out(build_dir, project))?;
            if let Some(program) =
                paths_below(copy).find(|it| file_name(it) == "memsim" && is_program(it))
            {
                let is_plain = built.succeeded() && concessions.is_empty();
                concessions
                    .into_iter()
                    .for_each(|remark| remarks.note(remark));
                return Ok(Ok(Start {
                    typed: quoted(&Path::new(".").join(program.strip_prefix(copy)?)),
                    place: if is_plain {
                        "beside the Makefile"
                    } else {
                        "once it is built"
                    }
                    .into(),
                    build: is_plain.then(|| "make -B".into()),
                    words: vec![program.into()],
                }));
            }
            if *project != self.folder.root {
                self.lay_out(build_dir, &self.folder.root)?;
            }
        }
        let first_failure = match compile(build_dir, copy, "gnu11")? {
            Ok(start) => return Ok(Ok(start)),
            Err(problem) => problem,
        };
        if let Ok(start) = compile(build_dir, copy, "c99")? {
            remarks.note(
                "It builds only with -std=c99, so that was used. Otherwise libc's headers take more \
                 names for themselves, such as random.",
            );
            return Ok(Ok(start));
        }
        if project.is_some() {
            remarks.note(
                "Its Makefile made no program called memsim, so it was compiled without that.",
            );
        }
        Ok(Err(first_failure))
    }
}

/// Compiles `memsim.c` under this standard of C, with whichever other files it needs.
fn compile(build_dir: &BuildDir, copy: &Path, standard: &str) -> Building<Start> {
    let standard = format!("-std={standard}");
    let compiler = || {
        let mut cc = BuildDir::compiler();
        cc.current_dir(copy).arg(&standard);
        cc
    };
    // The linker takes from a library only what it needs, so an old memsim does no harm there.
    let library = build_dir.fresh("objects")?.join("others.a");
    let mut ar = Command::new("ar");
    ar.arg("rcs").arg(&library);
    let mut others = entries(copy);
    others
        .retain(|path| path.extension().is_some_and(|it| it == "c") && !path.ends_with("memsim.c"));
    let mut failed = None;
    for source in &others {
        let object = library
            .with_file_name(file_name(source))
            .with_extension("o");
        let source = Path::new(".").join(file_name(source));
        let built = build_dir.build(compiler().arg("-c").arg(source).arg("-o").arg(&object))?;
        if built.succeeded() {
            ar.arg(object);
        } else {
            failed.get_or_insert(built);
        }
    }
    build_dir.build(&mut ar)?;
    let program = build_dir.path("memsim");
    let built = build_dir.build(
        compiler()
            .arg("memsim.c")
            .arg(library)
            .args(["-lm", "-o"])
            .arg(&program),
    )?;
    if !built.succeeded() {
        // A function may be missing because its own file does not compile.
        let cause = failed.filter(|_| built.output.contains("undefined reference"));
        return Ok(Err(Problem::does_not_build(&cause.unwrap_or(built))));
    }
    let build = others
        .is_empty()
        .then(|| format!("cc -g -w -fpermissive {standard} memsim.c -lm -o memsim"));
    Ok(Ok(Start {
        words: vec![program.into()],
        typed: "./memsim".into(),
        place: build
            .as_ref()
            .map_or("once it is built", |_| "beside memsim.c")
            .into(),
        build,
    }))
}

/// Asks Python for its own path, as the one on the `PATH` is often a slow script that finds it.
fn python(build_dir: &BuildDir, copy: &Path) -> Building<Start> {
    const ASK: &str = "import sys; assert sys.version_info[0] >= 3; print(sys.executable)";
    for name in ["python3", "python"] {
        let answer = build_dir.try_tool(Command::new(name).args(["-c", ASK]))?;
        let answer = answer.filter(Built::succeeded);
        if let Some(path) = answer.as_ref().and_then(|it| it.output.lines().last()) {
            return try_imports(build_dir, path, copy);
        }
    }
    bail!(
        "this solution is in Python, and no python3 on the PATH works; install it, or give it \
                 what it needs with --read or --env"
    )
}

/// Starts it with no arguments. A package that this machine lacks is not the student's failure, but
/// a missing file of theirs is.
fn try_imports(build_dir: &BuildDir, python: &str, copy: &Path) -> Building<Start> {
    let main_file = Language::Python.main_file();
    let said = build_dir.build(Command::new(python).current_dir(copy).arg(main_file))?;
    let last_line = said.output.lines().last().unwrap_or_default();
    let missing = last_line.strip_prefix("ModuleNotFoundError: No module named '");
    match missing.and_then(|rest| rest.split('\'').next()) {
        Some("mmu") => bail!("it has no mmu.py; name the course's starter folder with --course"),
        Some(module) if !module.to_lowercase().ends_with("mmu") => {
            let module = shown(module.as_bytes());
            bail!(
                "it imports the Python module '{module}', which is neither in it nor where Python \
                 looks; if it is installed in your home, add --env HOME --read ~/.local"
            )
        }
        _ => {}
    }
    let errors = ["ModuleNotFound", "Import", "Syntax", "Indentation", "Tab"];
    let error = last_line.split_once("Error: ");
    Ok(match error.filter(|(name, _)| errors.contains(name)) {
        Some(_) => Err(Problem::does_not_build(&said)),
        None => Ok(Start {
            words: vec![python.into(), main_file.into()],
            typed: format!("python3 {main_file}"),
            place: format!("beside {main_file}"),
            build: None,
        }),
    })
}

fn build_java(build_dir: &BuildDir, copy: &Path) -> Building<Start> {
    let classes = build_dir.fresh("classes")?;
    let mut javac = Command::new("javac");
    // Any byte is a letter in this encoding, so no comment can stop the build.
    javac
        .current_dir(copy)
        .args(["-encoding", "ISO-8859-1", "-nowarn", "-d"])
        .arg(&classes);
    javac.args(JAVA_OPTIONS.map(|option| format!("-J{option}")));
    javac.args(["-cp", ".", Language::Java.main_file()]);
    let has_java = build_dir.try_tool(Command::new("java").arg("-version"))?;
    let Some(built) = build_dir
        .try_tool(&mut javac)?
        .filter(|_| has_java.is_some())
    else {
        bail!(
            "this solution is in Java, and there is no javac and java on the PATH; install a JDK"
        );
    };
    let main_class = paths_below(&classes).find(|path| path.ends_with("Memsim.class"));
    let Some(main_class) = main_class.filter(|_| built.succeeded()) else {
        return Ok(Err(Problem::does_not_build(&built)));
    };
    let name = main_class.strip_prefix(&classes)?.with_extension("");
    let mut words: Vec<OsString> = ["java"]
        .iter()
        .chain(&JAVA_OPTIONS)
        .map(Into::into)
        .collect();
    // Java takes the home from the list of users, and not from the environment.
    words.extend(
        build_dir
            .supervisor
            .variable("HOME")
            .map(|home| OsString::from_iter(["-Duser.home=".into(), home])),
    );
    // Elsewhere the rate might be written with a comma.
    words.extend(["-Duser.language=en", "-Duser.country=US", "-cp"].map(Into::into));
    let name = name.to_string_lossy().replace('/', ".");
    words.extend([classes.into(), (&name).into()]);
    Ok(Ok(Start {
        words,
        typed: format!("java {}", quoted(name.as_ref())),
        place: "beside Memsim.java".into(),
        build: Some("javac -d . Memsim.java".into()),
    }))
}
