//! The variables of the environment that a confined program gets.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

/// These may name tools, or the folders that tools read.
const OF_TOOLS: [&str; 13] = [
    "PATH",
    "CC",
    "CXX",
    "CFLAGS",
    "CPPFLAGS",
    "LDFLAGS",
    "LDLIBS",
    "CPATH",
    "C_INCLUDE_PATH",
    "LIBRARY_PATH",
    "LD_LIBRARY_PATH",
    "JAVA_HOME",
    "PYTHONPATH",
];
const OTHERS: [&str; 5] = ["LANG", "LC_ALL", "TERM", "USER", "PYENV_VERSION"];

/// Those of ours that are on the lists above, or among `more`.
pub fn passed(more: &[OsString]) -> Vec<(OsString, OsString)> {
    let is_passed = |name: &OsString| {
        more.contains(name) || OF_TOOLS.iter().chain(&OTHERS).any(|listed| name == listed)
    };
    env::vars_os().filter(|(name, _)| is_passed(name)).collect()
}

/// The absolute paths in the tools' variables, whether they hold a list, a command or flags.
pub fn named_paths() -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for value in OF_TOOLS.iter().filter_map(env::var_os) {
        paths.extend(env::split_paths(&value));
        for word in shlex::Shlex::new(&value.to_string_lossy()) {
            let folder = word.strip_prefix("-I").or(word.strip_prefix("-L"));
            paths.push(folder.unwrap_or(&word).into());
        }
    }
    paths.retain(|path| path.is_absolute());
    paths
}
