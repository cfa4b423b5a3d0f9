//! Putting scripts of ours in place of the compilers that a Makefile calls.
//!
//! A Makefile may ignore every variable, but it finds its compiler on the PATH or in `$CC`.

use super::{BuildDir, machine};
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::env;
use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

const COMPILERS: [&str; 11] = [
    "cc", "gcc", "clang", "icc", "icx", "tcc", "c89", "c99", "c++", "g++", "clang++",
];
/// The script that `$CC` names, if that is set and is none of the compilers on the PATH.
const CC_SCRIPT: &str = "pagelab-cc";

/// One call of a compiler.
pub struct CompilerCall {
    pub folder: PathBuf,
    pub arguments: Vec<String>,
}

/// Has each compiler that `make` calls add these flags after its other arguments.
pub fn add_flags(build_dir: &BuildDir, make: &mut Command, flags: &str) -> Result<()> {
    // A compiler may be a wrapper that seeks the next one on the PATH. It must not find ours.
    let path = quote(&env::var_os("PATH").unwrap_or_default())?;
    intercept(build_dir, make, |compiler| {
        let start = [b"export PATH=", &path[..], b"\nexec ", compiler].concat();
        [&start[..], b" \"$@\" ", flags.as_bytes()].concat()
    })
}

/// Runs `make` with compilers that only write down how they were called.
pub fn record_calls(build_dir: &BuildDir, make: &mut Command) -> Result<Vec<CompilerCall>> {
    let notes = build_dir.fresh("calls")?;
    // Each call has a file of its own, as several may run at once. The list gives their order.
    let folder = quote(notes.as_os_str())?;
    let note: &[u8] = br#"
printf '%s\0' "$(pwd -P)" "$@" >"$notes/$$"
echo $$ >>"$notes/list""#;
    intercept(build_dir, make, |_| [b"notes=", &folder[..], note].concat())?;
    build_dir.build(make)?;
    let list = fs::read_to_string(notes.join("list")).unwrap_or_default();
    let mut calls = Vec::new();
    for name in list.lines() {
        let bytes = fs::read(notes.join(name)).context("cannot read how make compiles")?;
        let mut words = bytes.split(|&byte| byte == 0);
        let folder = OsStr::from_bytes(words.next().unwrap_or_default()).into();
        let words = words.filter(|word| !word.is_empty());
        let arguments = words
            .map(|word| String::from_utf8_lossy(word).into())
            .collect();
        calls.push(CompilerCall { folder, arguments });
    }
    Ok(calls)
}

/// `script` is given the shell's words for a real compiler, and returns what is done in its place.
fn intercept(
    build_dir: &BuildDir,
    make: &mut Command,
    script: impl Fn(&[u8]) -> Vec<u8>,
) -> Result<()> {
    let ours = build_dir.fresh("bin")?;
    let install = |name: &str, compiler: &[u8]| -> Result<()> {
        let text = [b"#!/bin/sh\n", &script(compiler)[..], b"\n"].concat();
        let path = build_dir.write(ours.join(name), text)?;
        Ok(fs::set_permissions(path, Permissions::from_mode(0o700))?)
    };
    let folders: Vec<PathBuf> =
        env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let compilers = compilers_in(&folders);
    for (name, real) in &compilers {
        install(name, &quote(std::path::absolute(real)?.as_os_str())?)?;
    }
    let setting = env::var("CC").unwrap_or_default();
    if let Some(program) = setting.split_whitespace().next()
        && !compilers.contains_key(program)
    {
        install(CC_SCRIPT, setting.as_bytes())?;
        make.env("CC", CC_SCRIPT);
    }
    let path = env::join_paths([ours].into_iter().chain(folders))
        .with_context(|| machine::bad_temporary_folder("has a colon in its name"))?;
    make.env("PATH", path);
    Ok(())
}

/// The first compiler of each name in these folders.
fn compilers_in(folders: &[PathBuf]) -> BTreeMap<String, PathBuf> {
    let mut found = BTreeMap::new();
    let listings = folders.iter().filter_map(|folder| folder.read_dir().ok());
    for entry in listings.flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if is_compiler(&name) && is_executable(&entry.path()) {
            found.entry(name).or_insert(entry.path());
        }
    }
    found
}

/// A name may have a platform and a version, as `x86_64-linux-gnu-gcc-12` has.
pub fn is_compiler(name: &str) -> bool {
    let is_version = |part: &str| part.starts_with(|first: char| first.is_ascii_digit());
    let kind = name.rsplit('-').find(|part| !is_version(part));
    kind.is_some_and(|kind| COMPILERS.contains(&kind))
}

fn is_executable(path: &Path) -> bool {
    let runs = |about: fs::Metadata| about.is_file() && about.permissions().mode() & 0o111 != 0;
    path.metadata().is_ok_and(runs)
}

fn quote(word: &OsStr) -> Result<Vec<u8>> {
    Ok(shlex::bytes::try_quote(word.as_bytes())?.into_owned())
}
