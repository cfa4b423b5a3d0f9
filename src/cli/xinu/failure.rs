//! Saying why a Xinu program does not build.

use super::edition::{Edition, POLICIES};
use crate::cli::output;
use anyhow::{Error, anyhow};
use std::collections::BTreeSet;
use std::path::Path;
use walkdir::WalkDir;

/// What stands before and after a missing name in the messages of GCC, Clang and the linker.
const AROUND_MISSING_NAME: [(&str, &str); 6] = [
    ("error: '", "' undeclared"),
    ("unknown type name '", "'"),
    ("undeclared identifier '", "'"),
    ("undefined reference to `", "'"),
    ("fatal error: '", "' file not found"),
    ("fatal error: ", ": No such file"),
];

/// What the compiler said of a program that it refused.
pub struct Failure(pub String);

impl Failure {
    /// The first error, in one line.
    pub fn summary(&self) -> &str {
        let is_error = |line: &&str| line.contains("error") || line.contains("undefined reference");
        let first = self.0.lines().find(is_error);
        self.reason_in_header().or(first).unwrap_or_default()
    }

    /// Whether the other attempt has errors in all the same places, and in more besides.
    pub fn is_part_of(&self, other: &Self) -> bool {
        let (mine, theirs) = (self.places(), other.places());
        !mine.is_empty() && mine.len() < theirs.len() && mine.is_subset(&theirs)
    }

    /// The `FILE:LINE:COLUMN` of each error in a source file.
    fn places(&self) -> BTreeSet<&str> {
        let errors = self.0.lines().filter_map(|line| line.split_once(": error"));
        let places = errors.map(|(place, _)| place);
        places.filter(|place| place.contains(':')).collect()
    }

    /// Gives one sentence if the cause is known. Otherwise it first shows what the compiler said.
    pub fn explain(&self, main: &Path, edition: &Edition, tree: Option<&Path>) -> Error {
        let program = main.display();
        if let Some(reason) = self.reason_in_header() {
            return anyhow!("{program}: {reason}");
        }
        if let Some(name) = self.missing_name() {
            if POLICIES.contains(&name) {
                return anyhow!(
                    "{program} uses {name}, which POLICIES={} lacks; name its edition, as in \
                     --policies SC,AGING (for make, POLICIES=SC,AGING)",
                    edition.policies
                );
            }
            if tree.is_some_and(|tree| kernel_has(tree, name, main)) {
                return anyhow!(
                    "{program} needs {name} from inside its own kernel, and only the course's \
                     interface is offered"
                );
            }
        }
        output::complain(self.0.trim_end());
        anyhow!("{program} does not build")
    }

    /// Our headers refuse some things with a message that begins with `xinu: `.
    fn reason_in_header(&self) -> Option<&str> {
        self.0.lines().find_map(|line| {
            let (_, message) = line.split_once("error: ")?;
            let (_, reason) = message.split_once("xinu: ")?;
            reason.split('"').next()
        })
    }

    /// The first name or header that the compiler could not find.
    fn missing_name(&self) -> Option<&str> {
        self.0.lines().find_map(|line| {
            AROUND_MISSING_NAME.iter().find_map(|(before, after)| {
                let (_, rest) = line.split_once(before)?;
                rest.split_once(after).map(|(name, _)| name)
            })
        })
    }
}

/// Whether the name is one of the kernel's headers, or a word in its source outside test programs.
fn kernel_has(tree: &Path, name: &str, main: &Path) -> bool {
    if tree.join("h").join(name).is_file() {
        return true;
    }
    let folders = ["h", "paging", "sys"].map(|folder| WalkDir::new(tree.join(folder)));
    folders.into_iter().flatten().flatten().any(|entry| {
        let file = entry.file_name().to_string_lossy();
        let is_source = [".h", ".c", ".S"].iter().any(|end| file.ends_with(end));
        let is_test = file.contains("main") || Some(entry.file_name()) == main.file_name();
        entry.file_type().is_file() && is_source && !is_test && has_word(entry.path(), name)
    })
}

fn has_word(path: &Path, word: &str) -> bool {
    let text = std::fs::read(path).unwrap_or_default();
    let mut words = text.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_');
    words.any(|found| found == word.as_bytes())
}
