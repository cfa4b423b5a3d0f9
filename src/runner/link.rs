//! Finding our libraries, and knowing them in other people's folders and programs.

use super::files::{bytes_of, entries, file_name, paths_below};
use anyhow::{Result, anyhow};
use memchr::memmem::{find, find_iter};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// A message of the pager's, which is in every library of every release.
const OUR_MESSAGE: &[u8] = b"pagelab: cannot restore the earlier SIGSEGV handler";

/// Looks in `$PAGELAB_LIB`, beside the command as in the build tree, and in the `lib` of a release
/// or an installation.
pub fn library(name: &str) -> Result<PathBuf> {
    let beside = std::env::current_exe()?.with_file_name("");
    let near = ["", "../lib", "../../build"].map(|folder| beside.join(folder));
    // Cargo's own folders hold a library of the same name that has the whole command line in it.
    let ours = near
        .into_iter()
        .filter(|folder| !folder.join(".cargo-lock").exists());
    let mut folders = std::env::var_os("PAGELAB_LIB")
        .map(PathBuf::from)
        .into_iter()
        .chain(ours);
    folders.find_map(|folder| folder.join(name).canonicalize().ok()).ok_or_else(|| {
        anyhow!(
            "cannot find {name}: run 'make libraries' in pagelab's source, or unpack a release, \
             and set PAGELAB_LIB to that build/ or lib/ folder"
        )
    })
}

/// All of them, if they can be found.
pub fn libraries() -> Vec<PathBuf> {
    let mut files =
        library("libpagelab.a").map_or(Vec::new(), |one| entries(&one.with_file_name("")));
    files.retain(|path| file_name(path).starts_with("libpagelab"));
    files
}

/// Whether the file, under any name, is a library or an object with our pager in it.
pub fn is_our_library(path: &Path) -> bool {
    let mut start = [0; 18];
    if !path.is_file()
        || File::open(path)
            .and_then(|mut file| file.read_exact(&mut start))
            .is_err()
    {
        return false;
    }
    // The last two bytes of that start are 1 in an object. See elf(5).
    let is_elf = start.starts_with(b"\x7fELF");
    let is_static = start.starts_with(b"!<arch>\n") || (is_elf && start.ends_with(&[1, 0]));
    if !is_elf && !is_static {
        return false;
    }
    let bytes = bytes_of(path);
    let is_shared =
        || path.extension().is_some_and(|it| it == "so") || names_our_shared_library(&bytes);
    find(&bytes, OUR_MESSAGE).is_some() && (is_static || is_shared())
}

/// Each of our libraries in or below the folder.
pub fn our_libraries_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    paths_below(folder).filter(|path| is_our_library(path))
}

/// Whether a program that was built in `folder` holds our pager, or names a library that does.
pub fn links_ours(program: &Path, folder: &Path) -> bool {
    let bytes = bytes_of(program);
    let is_named =
        |library: PathBuf| find(&bytes, format!("{}\0", file_name(&library)).as_bytes()).is_some();
    find(&bytes, OUR_MESSAGE).is_some()
        || names_our_shared_library(&bytes)
        || our_libraries_in(folder).any(is_named)
}

/// Such a library has its name inside it, and hands that to whatever is linked with it.
fn names_our_shared_library(bytes: &[u8]) -> bool {
    find_iter(bytes, b"\0libpagelab").any(|start| {
        let name = bytes[start + 1..].split(|&byte| byte == 0).next();
        name.is_some_and(|name| name.ends_with(b".so"))
    })
}
