//! Building a student's folder with its own Makefile, in a copy that has no stale products.

use super::built::Built;
use super::workshop::LENIENT;
use super::{Workshop, is_program};
use crate::course::folder::{entries, file_name, quoted};
use anyhow::{Context, Result, ensure};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

const MAX_BYTES: u64 = 512 << 20;
const MAX_FILES: usize = 20_000;
const PRODUCTS: [&str; 7] = ["o", "a", "so", "d", "gch", "exe", "dSYM"];
const MAKEFILES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];
const COMPILERS: [&str; 6] = ["cc", "gcc", "clang", "c99", "c++", "g++"];

/// Something that the course's machines allowed and a current toolchain does not.
struct Concession {
    /// In the output of a build that needs it.
    signs: &'static [&'static str],
    flags: &'static str,
    remark: &'static str,
}

const CONCESSIONS: [Concession; 3] = [
    Concession {
        signs: &["multiple definition of", "duplicate symbol"],
        flags: "-fcommon",
        remark: "It links only with -fcommon, which was added: a header defines a variable, and GCC 10 and later refuse that.",
    },
    Concession {
        signs: &[
            "[-Wimplicit-function-declaration]",
            "[-Wimplicit-int]",
            "[-Wint-conversion]",
            "[-Wincompatible-pointer-types]",
        ],
        flags: LENIENT,
        remark: "It compiles only with the errors that GCC 14 brought turned off, which was done.",
    },
    Concession {
        signs: &["undefined reference to"],
        flags: "-lm",
        remark: "It links only with -lm after the sources, which was added.",
    },
];

pub fn makefile(folder: &Path) -> Option<PathBuf> {
    MAKEFILES
        .iter()
        .map(|name| folder.join(name))
        .find(|path| path.is_file())
}

/// Every ordinary file below a folder, apart from those in hidden folders.
pub fn files_below(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut pending, mut seen) = (Vec::new(), vec![folder.to_owned()], 0);
    while let Some(next) = pending.pop() {
        for path in entries(&next) {
            seen += 1;
            ensure!(
                seen <= MAX_FILES,
                "'{}' has over {MAX_FILES} files, the limit for a solution",
                folder.display()
            );
            if path.is_file() {
                files.push(path);
            } else if path.is_dir() && !path.is_symlink() && !file_name(&path).starts_with('.') {
                pending.push(path);
            }
        }
    }
    Ok(files)
}

/// Copies all but programs, objects and old logs. The copy is writable, whatever the original is.
pub fn copy_sources(from: &Path, to: &Path) -> Result<()> {
    let mut bytes = 0;
    for path in files_below(from)? {
        let name = path.strip_prefix(from)?;
        let copy = to.join(name);
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        let product = path
            .extension()
            .is_some_and(|ending| PRODUCTS.iter().any(|known| ending == *known));
        if !product && !is_program(&path) && !name.starts_with("output") {
            let about = path.metadata()?;
            bytes += about.len();
            ensure!(
                bytes <= MAX_BYTES,
                "'{}' holds over {} MiB, the limit for a solution",
                from.display(),
                MAX_BYTES >> 20
            );
            copy_file(&path, &copy)?;
        }
    }
    Ok(())
}

pub fn copy_file(from: &Path, to: &Path) -> Result<()> {
    let copy = || {
        to.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::copy(from, to)?;
        fs::set_permissions(
            to,
            Permissions::from_mode(from.metadata()?.permissions().mode() & 0o777 | 0o600),
        )
    };
    copy().with_context(|| format!("cannot copy {}", from.display()))
}

/// Runs make in the folder that `lay_out` makes afresh for each try. Returns the remarks on what it needed,
/// too. A build that still fails is given as it first failed, unless a concession got it further.
pub fn make(
    workshop: &Workshop,
    lay_out: impl Fn() -> Result<PathBuf>,
) -> Result<(Built, Vec<&'static str>)> {
    let mut granted: Vec<&Concession> = Vec::new();
    loop {
        let mut make = Command::new("make");
        make.current_dir(lay_out()?);
        if !granted.is_empty() {
            let flags: Vec<_> = granted.iter().map(|concession| concession.flags).collect();
            make.env("PATH", compilers_with(workshop, &flags.join(" "))?);
        }
        let built = workshop.build(&mut make)?;
        let fatal = |line: &&str| !line.contains("warning:");
        let asked = |concession: &&Concession| {
            !granted.iter().any(|other| other.flags == concession.flags)
                && built
                    .output
                    .lines()
                    .filter(fatal)
                    .any(|line| concession.signs.iter().any(|sign| line.contains(sign)))
        };
        match CONCESSIONS.iter().find(asked) {
            Some(concession) if !built.succeeded() && built.ended.status().is_some() => {
                granted.push(concession)
            }
            _ => {
                return Ok((
                    built,
                    granted.iter().map(|concession| concession.remark).collect(),
                ));
            }
        }
    }
}

/// A search path on which the compilers add these flags. A Makefile may ignore every variable, but not this.
fn compilers_with(workshop: &Workshop, flags: &str) -> Result<std::ffi::OsString> {
    let path: Vec<PathBuf> =
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect();
    for name in COMPILERS {
        if let Some(real) = path
            .iter()
            .map(|folder| folder.join(name))
            .find(|real| real.is_file())
        {
            let script = format!(
                "#!/bin/sh\nexec {} \"$@\" {flags}\n",
                quoted(&std::path::absolute(real)?)
            );
            fs::set_permissions(
                workshop.write(Path::new("bin").join(name), script)?,
                Permissions::from_mode(0o700),
            )?;
        }
    }
    Ok(std::env::join_paths(
        [workshop.path("bin")].into_iter().chain(path),
    )?)
}

/// The options with which a folder's Makefile compiles, for building what it has no rule for.
pub fn own_flags(workshop: &Workshop, folder: &Path) -> Result<Vec<String>> {
    let planned = workshop
        .build(Command::new("make").arg("-n").current_dir(folder))?
        .output;
    let compiles = |line: &&str| {
        line.split_whitespace()
            .next()
            .is_some_and(|word| COMPILERS.contains(&word))
    };
    let wanted = |word: &&str| {
        word.len() > 2
            && ["-D", "-I", "-std=", "-l", "-pthread"]
                .iter()
                .any(|start| word.starts_with(start))
    };
    Ok(planned
        .lines()
        .filter(compiles)
        .flat_map(str::split_whitespace)
        .filter(wanted)
        .map(String::from)
        .collect())
}
