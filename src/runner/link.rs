//! Finding our libraries.

use super::files::{entries, file_name};
use anyhow::{Result, anyhow};
use std::path::PathBuf;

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
