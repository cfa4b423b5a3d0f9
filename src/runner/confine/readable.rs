//! What a confined program can read: the system, and the tools that the environment names.

use super::environment;
use crate::runner::compilers::is_compiler;
use crate::runner::files::{entries, file_name};
use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::path::{Path, PathBuf};

const SYSTEM: [&str; 14] = [
    "/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/libx32", "/etc", "/opt", "/nix", "/gnu",
    "/snap", "/proc", "/sys",
];
/// These are written to as well.
pub const DEVICES: [&str; 6] = [
    "/dev/null",
    "/dev/zero",
    "/dev/full",
    "/dev/random",
    "/dev/urandom",
    "/dev/tty",
];
/// Where everyone keeps temporary files.
pub const SHARED: [&str; 3] = ["/tmp", "/var/tmp", "/dev/shm"];
/// Beside the compilers, these need the rest of their installation.
const TOOLS: [&str; 6] = ["make", "ld", "python", "python3", "java", "javac"];

#[derive(Clone, Default)]
pub struct Readable {
    /// Files and whole folders, by their real paths. None lies within another.
    pub trees: BTreeSet<PathBuf>,
    /// The symbolic links by which they are known, each with its text.
    pub links: BTreeMap<PathBuf, PathBuf>,
}

impl Readable {
    /// `private` has the submissions, the starter and the report. They stay hidden even within a
    /// readable folder, but for a part that a variable or `more` names.
    pub fn new(more: Vec<PathBuf>, mut private: Vec<PathBuf>) -> Self {
        private.extend(SHARED.map(PathBuf::from));
        private.extend(["/dev".into(), env::temp_dir()]);
        let private = real(private);
        // A folder on the PATH may also be where the user keeps the class, or everything.
        let homes = real(env::current_dir().into_iter().chain(env::home_dir()));
        let is_for_tools = |path: &PathBuf| {
            let holds = |own: &PathBuf| path.canonicalize().is_ok_and(|it| own.starts_with(it));
            !homes.iter().chain(&private).any(holds)
        };
        let named = environment::named_paths().into_iter();
        let of_tools = named.flat_map(with_installations).filter(is_for_tools);

        let mut readable = Self::default();
        for path in SYSTEM
            .map(PathBuf::from)
            .into_iter()
            .chain(more)
            .chain(of_tools)
        {
            if let (Ok(path), Ok(real)) = (std::path::absolute(&path), path.canonicalize()) {
                readable.note_links(&path);
                readable.add_around(real, &private);
            }
        }
        let all = readable.trees.clone();
        readable
            .trees
            .retain(|tree| !tree.ancestors().skip(1).any(|it| all.contains(it)));
        readable
    }

    /// Adds all of a tree but what is private.
    fn add_around(&mut self, tree: PathBuf, private: &[PathBuf]) {
        if tree.is_symlink() {
            self.note_links(&tree);
        } else if !private.iter().any(|it| it.starts_with(&tree)) {
            self.trees.insert(tree);
        } else if !private.contains(&tree) {
            for entry in entries(&tree) {
                self.add_around(entry, private);
            }
        }
    }

    fn note_links(&mut self, path: &Path) {
        for step in path.ancestors() {
            if let Ok(text) = step.read_link()
                && let Some(Ok(folder)) = step.parent().map(Path::canonicalize)
                && let Some(name) = step.file_name()
                && self.links.insert(folder.join(name), text.clone()).is_none()
            {
                self.note_links(&folder.join(text));
            }
        }
    }
}

fn real(paths: impl IntoIterator<Item = PathBuf>) -> Vec<PathBuf> {
    paths
        .into_iter()
        .flat_map(|path| path.canonicalize())
        .collect()
}

/// A tool or a folder, the tools in that folder, and the folders in which they are installed. That
/// is the one above a tool's `bin`, or above the `shims` of a version manager.
fn with_installations(path: PathBuf) -> Vec<PathBuf> {
    let mut tools = path.read_dir().map_or(Vec::new(), |listing| {
        listing.flatten().map(|entry| entry.path()).collect()
    });
    tools.push(path.clone());
    tools.retain(|tool| {
        let name = file_name(tool);
        is_compiler(&name) || TOOLS.contains(&&*name)
    });
    tools.extend(real(tools.clone()));
    let folders = tools.iter().filter_map(|tool| tool.parent());
    let homes = folders.filter(|folder| folder.ends_with("bin") || folder.ends_with("shims"));
    let installations: BTreeSet<PathBuf> =
        homes.filter_map(Path::parent).map(Path::to_owned).collect();
    tools
        .into_iter()
        .chain(installations)
        .chain([path])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn a_class_within_a_readable_folder_is_left_out() {
        let top = tempfile::tempdir().unwrap();
        let top = top.path().canonicalize().unwrap();
        for folder in ["tools/bin", "course/alice/src", "course/lib"] {
            fs::create_dir_all(top.join(folder)).unwrap();
        }
        let more = vec![top.clone(), top.join("tools/bin")];
        let mut trees = Readable::new(more, vec![top.join("course/alice")]).trees;
        trees.retain(|tree| tree.starts_with(&top));
        assert_eq!(trees, ["course/lib", "tools"].map(|it| top.join(it)).into());
    }
}
