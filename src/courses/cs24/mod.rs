//! Caltech's CS24: building a folder's test program with our library for `virtualmem.c`.

mod options;

use super::listing::Listing;
use super::toolchain::{self, operand};
use crate::report::output;
use crate::runner::{BuildDir, ensure_fit_to_go_on, link};
use anyhow::{Context, Result, ensure};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use walkdir::WalkDir;

/// The course's files that every program is made of. Only the first must be there.
const SOURCES: [&str; 3] = ["test_matrix.c", "matrix.c", "vmalloc.c"];
/// Either of these shows that a folder is this course's.
const HEADERS: [&str; 2] = ["virtualmem.h", "vmpolicy.h"];

pub static LISTING: Listing = Listing {
    name: "CS24",
    mistakes: &[],
    check: None,
    is_folder: |folder| HEADERS.iter().any(|name| folder.join(name).is_file()),
    advice: "build it with: pagelab cs24 DIR",
    grading: None,
};

pub fn build_programs(given: &Path, out: &Path) -> Result<()> {
    let (folder, out) = (operand(given), operand(out));
    ensure!(
        folder.join(SOURCES[0]).is_file(),
        "'{}' has no {}",
        given.display(),
        SOURCES[0]
    );
    let library = link::library("libpagelab-cs24.a")?;
    let build_dir = BuildDir::new()?;
    let mut parts = compile_sources(&build_dir, &folder)?;
    parts.push(library);

    std::fs::create_dir_all(&out).with_context(|| format!("cannot make {}", out.display()))?;
    let program = out.join("test_matrix");
    link_program(&build_dir, &program, &folder, None, &parts)?;
    announce(
        &program,
        ", whose policy is $PAGELAB_POLICY: random, fifo, clock-lru or aging",
    )?;
    let mut failed = Vec::new();
    let files = WalkDir::new(&folder).min_depth(1).max_depth(1);
    for entry in files.sort_by_file_name() {
        let source = entry?.into_path();
        let Some(name) = policy_name(&source) else {
            continue;
        };
        let program = out.join(format!("test_matrix_{name}"));
        // An unfinished policy must not keep the user from trying the others.
        match link_program(&build_dir, &program, &folder, Some(&source), &parts) {
            Ok(()) => {
                announce(&program, &format!(" with vmpolicy_{name}.c"))?;
                warn_if_unused(&build_dir, &program, name)?;
            }
            Err(error) => failed.push(format!("{error:#}")),
        }
        ensure_fit_to_go_on()?;
    }
    ensure!(failed.is_empty(), failed.join("; "));
    Ok(())
}

fn announce(program: &Path, detail: &str) -> Result<()> {
    output::print(|out| Ok(writeln!(out, "Built {}{detail}", program.display())?))
}

/// The library knows a user's policy by its victim function. Nothing is said unless `nm` can list
/// the program, which a stripped one prevents.
fn warn_if_unused(build_dir: &BuildDir, program: &Path, name: &str) -> Result<()> {
    let mut nm = Command::new("nm");
    nm.args(["--defined-only", "--extern-only"]).arg(program);
    let symbols = build_dir.try_tool(&mut nm)?.map(|nm| nm.output);
    let symbols = symbols.unwrap_or_default();
    let has = |name: &str| symbols.split_whitespace().any(|word| word == name);
    let victim_functions = ["choose_victim_page", "choose_and_evict_victim_page"];
    if has("main") && !victim_functions.into_iter().any(has) {
        output::warn(format_args!(
            "vmpolicy_{name}.c has neither {}, so {} cannot use that policy",
            victim_functions.join(" nor "),
            program.display()
        ));
    }
    Ok(())
}

/// The NAME of a file `vmpolicy_NAME.c`.
fn policy_name(path: &Path) -> Option<&str> {
    let file = path.file_name()?.to_str()?;
    let name = file.strip_prefix("vmpolicy_")?.strip_suffix(".c")?;
    path.is_file().then_some(name)
}

/// Compiles each of the course's sources with the options that its Makefile would give it, and
/// returns the objects.
fn compile_sources(build_dir: &BuildDir, folder: &Path) -> Result<Vec<PathBuf>> {
    let mut names = SOURCES.to_vec();
    names.retain(|name| folder.join(name).is_file());
    let options = options::of_sources(build_dir, folder, &names)?;
    let mut objects = Vec::new();
    for (name, options) in names.into_iter().zip(options) {
        let source = folder.join(name);
        let object = build_dir.path(name).with_extension("o");
        let mut cc = toolchain::compiler();
        // Ours come last, so that the Makefile cannot turn them off.
        cc.args(options).args(["-fcommon", "-fPIE"]);
        cc.arg("-I").arg(folder).arg("-c").arg(&source);
        build(build_dir, cc.arg("-o").arg(&object), &source)?;
        objects.push(object);
    }
    Ok(objects)
}

fn link_program(
    build_dir: &BuildDir,
    program: &Path,
    folder: &Path,
    policy: Option<&Path>,
    parts: &[PathBuf],
) -> Result<()> {
    let mut cc = toolchain::compiler();
    cc.arg("-pie").arg("-I").arg(folder);
    cc.args(policy).args(parts).arg("-lm");
    build(build_dir, cc.arg("-o").arg(program), program)
}

/// Runs the compiler. If it fails, shows what it said and blames `subject`.
fn build(build_dir: &BuildDir, cc: &mut Command, subject: &Path) -> Result<()> {
    let built = build_dir.build(cc)?;
    if !built.succeeded() {
        return Err(toolchain::does_not_build(subject, &built));
    }
    Ok(())
}
