//! The options that a course folder's Makefile gives to each of its sources.
//!
//! Optimisation drops reads and so changes the page loads, and from 2016 on the Makefile optimises
//! `matrix.c` alone.
//!
//! `-m32` is dropped, so a policy that keeps a pointer in an `int`, or allocates four bytes for
//! one, may misbehave.

use crate::courses::toolchain::note;
use crate::report::output;
use crate::runner::{BuildDir, Built, copy, ensure_fit_to_go_on, make};
use anyhow::Result;
use std::collections::BTreeSet;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

/// How the options begin that are taken over.
const KEPT: [&str; 6] = ["-O", "-D", "-U", "-f", "-std=", "-march="];
/// How those begin that would need a library of the compiler's in the program.
const INSTRUMENTING: [&str; 2] = ["-fsanitize", "-fprofile"];

/// The options for each of these sources, in their order. Says what it cannot take over.
pub fn of_sources(
    build_dir: &BuildDir,
    folder: &Path,
    sources: &[&str],
) -> Result<Vec<Vec<String>>> {
    if make::makefile(folder).is_none() {
        return Ok(vec![Vec::new(); sources.len()]);
    }
    let (plan, trouble) = match dry_run(build_dir, folder) {
        Ok(built) => (commands(&built), complaint(&built)),
        Err(error) => (Vec::new(), Some(format!("{error:#}"))),
    };
    // Ctrl-C and a full disk are not the Makefile's trouble.
    ensure_fit_to_go_on()?;

    let mut options = Vec::new();
    let mut unplanned = Vec::new();
    for &source in sources {
        let found = options_for(source, &plan);
        if found.is_none() {
            unplanned.push(source);
        }
        options.push(found.unwrap_or_default());
    }
    if !unplanned.is_empty() {
        output::warn(format_args!(
            "the Makefile's options are not used for {}, which may change the page loads: {}",
            unplanned.join(", "),
            trouble.unwrap_or("no command of a plain 'make' names them".into())
        ));
    }
    if plan.iter().flatten().any(|word| word == "-m32") {
        note("the Makefile's -m32 is dropped, because our library is for 64-bit programs");
        // It may name a processor that has no 64-bit mode.
        remove(&mut options, &["-march="]);
    }
    for option in remove(&mut options, &INSTRUMENTING) {
        note(format_args!("the Makefile's {option} is dropped"));
    }
    Ok(options)
}

/// Asks make what it would do. It is asked in a copy of the folder, because even in a dry run it
/// really makes the files that the Makefile includes.
fn dry_run(build_dir: &BuildDir, folder: &Path) -> Result<Built> {
    let copy = build_dir.fresh(BuildDir::COPY)?;
    copy::copy_sources(folder, &copy, &|_| false)?;
    let mut make = Command::new("make");
    // make fails for a folder that lacks virtualmem.c, and must still print the other commands.
    make.args(["--dry-run", "--always-make", "--keep-going"]);
    // A file such as ../rules.mk is not in the copy, and is sought from the folder itself. That is
    // reached by a link, because VPATH cannot hold a name with a space.
    symlink(folder.canonicalize()?, build_dir.path("original"))?;
    make.arg("-I../original").env("VPATH", "../original");
    make.env_remove("CFLAGS").env_remove("CPPFLAGS");
    build_dir.build(make.current_dir(copy))
}

/// The words of each line that make printed.
fn commands(dry_run: &Built) -> Vec<Vec<String>> {
    let joined = dry_run.output.replace("\\\n", " ");
    let commands = joined.lines().map(|line| shlex::Shlex::new(line).collect());
    commands.collect()
}

fn complaint(dry_run: &Built) -> Option<String> {
    if dry_run.succeeded() {
        return None;
    }
    dry_run.first_errors().into_iter().next()
}

/// The options from the first command that has both the source and some of them. `None` if no
/// command has the source.
fn options_for(source: &str, plan: &[Vec<String>]) -> Option<Vec<String>> {
    let is_source = |word: &String| word.trim_start_matches("./") == source;
    let mut found = None;
    for words in plan.iter().filter(|words| words.iter().any(is_source)) {
        let options = kept_options(words);
        if !options.is_empty() {
            return Some(options);
        }
        found = Some(options);
    }
    found
}

fn kept_options(command: &[String]) -> Vec<String> {
    let mut options = Vec::new();
    let mut words = command.iter();
    while let Some(word) = words.next() {
        match word.as_str() {
            // These may stand apart from their macro's name.
            "-D" | "-U" => options.extend(words.next().map(|name| format!("{word}{name}"))),
            // As in `rm -f`.
            "-f" => {}
            _ if starts_with_any(word, &KEPT) => options.push(word.clone()),
            _ => {}
        }
    }
    options
}

/// Takes the options that begin in one of these ways out of each list, and returns them.
fn remove(lists: &mut [Vec<String>], starts: &[&str]) -> BTreeSet<String> {
    let mut removed = BTreeSet::new();
    for list in lists {
        removed.extend(list.extract_if(.., |option| starts_with_any(option, starts)));
    }
    removed
}

fn starts_with_any(word: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| word.starts_with(start))
}
