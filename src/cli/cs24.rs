//! `pagelab cs24`: builds a course folder's test program with our library for `virtualmem.c`.

use super::output;
use super::toolchain::{self, note, operand};
use crate::runner::link;
use anyhow::{Context, Result, bail, ensure};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use walkdir::WalkDir;

/// The course's files that every program is made of. Only the first must be there.
const SOURCES: [&str; 3] = ["test_matrix.c", "matrix.c", "vmalloc.c"];
/// How the options begin that are taken over from the folder's Makefile.
const KEPT_OPTIONS: [&str; 6] = ["-O", "-D", "-U", "-f", "-std=", "-march="];

#[derive(clap::Args)]
pub struct Args {
    /// The folder that holds the course's test_matrix.c
    dir: PathBuf,
    /// Where the programs are put
    #[arg(long, value_name = "FOLDER", default_value = "build/cs24")]
    out: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let (folder, out) = (operand(&args.dir), operand(&args.out));
    ensure!(
        folder.join(SOURCES[0]).is_file(),
        "'{}' has no {}",
        args.dir.display(),
        SOURCES[0]
    );
    let library = link::library("libpagelab-cs24.a")?;
    std::fs::create_dir_all(&out).with_context(|| format!("cannot make {}", out.display()))?;

    let mut parts = compile_sources(&folder, &out)?;
    parts.push(library);

    let program = out.join("test_matrix");
    link_program(&program, &folder, None, &parts)?;
    announce(
        &program,
        ", whose policy is $PAGELAB_POLICY: random, fifo, clock-lru or aging",
    )?;
    let files = WalkDir::new(&folder).min_depth(1).max_depth(1);
    for entry in files.sort_by_file_name() {
        let source = entry?.into_path();
        let Some(name) = policy_name(&source) else {
            continue;
        };
        let program = out.join(format!("test_matrix_{name}"));
        link_program(&program, &folder, Some(&source), &parts)?;
        announce(&program, &format!(" with vmpolicy_{name}.c"))?;
    }
    Ok(())
}

fn announce(program: &Path, detail: &str) -> Result<()> {
    output::print(|out| Ok(writeln!(out, "Built {}{detail}", program.display())?))
}

/// The NAME of a file `vmpolicy_NAME.c`.
fn policy_name(path: &Path) -> Option<&str> {
    let file = path.file_name()?.to_str()?;
    let name = file.strip_prefix("vmpolicy_")?.strip_suffix(".c")?;
    path.is_file().then_some(name)
}

/// Compiles each of the course's sources with the options that its Makefile would give it, and
/// returns the objects. Optimisation drops reads and so changes the page loads, and from 2016 on
/// the Makefile optimises `matrix.c` alone.
fn compile_sources(folder: &Path, out: &Path) -> Result<Vec<PathBuf>> {
    let plan = planned_commands(folder);
    let is_32_bit = plan.iter().flatten().any(|word| word == "-m32");
    if is_32_bit {
        note("the Makefile's -m32 is dropped, because our library is for 64-bit programs");
    }
    let mut objects = Vec::new();
    for name in SOURCES {
        let source = folder.join(name);
        if !source.is_file() {
            continue;
        }
        let mut options = options_for(name, &plan);
        if is_32_bit {
            // It may name a processor that has no 64-bit mode.
            options.retain(|option| !option.starts_with("-march="));
        }
        let object = out.join(name).with_extension("o");
        let mut cc = toolchain::compiler();
        // Ours come last, so that the Makefile cannot turn them off.
        cc.args(options).args(["-fcommon", "-fPIE"]);
        cc.arg("-I").arg(folder).arg("-c").arg(&source);
        build(cc.arg("-o").arg(&object), &source)?;
        objects.push(object);
    }
    Ok(objects)
}

/// The words of each command that `make` would run in the folder. None if it has no Makefile.
fn planned_commands(folder: &Path) -> Vec<Vec<String>> {
    let makefiles = ["GNUmakefile", "makefile", "Makefile"];
    if !makefiles.iter().any(|name| folder.join(name).is_file()) {
        return Vec::new();
    }
    let mut make = Command::new("make");
    make.args(["--dry-run", "--always-make", "--keep-going"]);
    for inherited in ["MAKEFLAGS", "MFLAGS", "MAKELEVEL", "CFLAGS", "CPPFLAGS"] {
        make.env_remove(inherited);
    }
    // make also fails for a folder that lacks virtualmem.c, and still prints the other commands.
    let (plan, trouble) = match toolchain::run(make.current_dir(folder)) {
        Ok(finished) => (finished.stdout, finished.stderr),
        Err(error) => (String::new(), format!("{error:#}")),
    };
    if plan.is_empty()
        && let Some(cause) = trouble.lines().next()
    {
        output::warn(format_args!(
            "the Makefile's options are not used, which may change the page loads: {cause}"
        ));
    }
    let joined = plan.replace("\\\n", " ");
    let commands = joined.lines().map(|line| shlex::Shlex::new(line).collect());
    commands.collect()
}

/// The options to keep from the first command that has both the source and some of them.
fn options_for<'a>(source: &str, plan: &'a [Vec<String>]) -> Vec<&'a String> {
    let is_source = |word: &String| word.trim_start_matches("./") == source;
    let is_kept = |word: &&String| {
        let has_start = KEPT_OPTIONS.iter().any(|start| word.starts_with(start));
        has_start && !matches!(word.as_str(), "-f" | "-D" | "-U")
    };
    plan.iter()
        .filter(|words| words.iter().any(is_source))
        .map(|words| words.iter().filter(is_kept).collect::<Vec<_>>())
        .find(|options| !options.is_empty())
        .unwrap_or_default()
}

fn link_program(
    program: &Path,
    folder: &Path,
    policy: Option<&Path>,
    parts: &[PathBuf],
) -> Result<()> {
    let mut cc = toolchain::compiler();
    cc.arg("-pie").arg("-I").arg(folder);
    cc.args(policy).args(parts).arg("-lm");
    build(cc.arg("-o").arg(program), program)
}

/// Runs the compiler. If it fails, shows what it said and blames `subject`.
fn build(cc: &mut Command, subject: &Path) -> Result<()> {
    let finished = toolchain::run(cc)?;
    if !finished.succeeded {
        output::complain(finished.stderr.trim_end());
        bail!("{} does not build", subject.display());
    }
    Ok(())
}
