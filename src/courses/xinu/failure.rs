//! Saying why a Xinu program does not build.

use super::edition::{Edition, NEWEST, POLICIES};
use super::tree::Tree;
use crate::courses::toolchain;
use crate::runner::Built;
use anyhow::{Error, anyhow};
use std::collections::BTreeSet;
use std::path::Path;

/// Where our headers are put in the build folder, and so how the compiler names them.
pub const HEADER_FOLDER: &str = "pagelab-headers";

/// What stands before and after a missing name in the messages of GCC, Clang and the linker.
const AROUND_MISSING_NAME: [(&str, &str); 6] = [
    ("error: '", "' undeclared"),
    ("unknown type name '", "'"),
    ("undeclared identifier '", "'"),
    ("undefined reference to `", "'"),
    ("fatal error: '", "' file not found"),
    ("fatal error: ", ": No such file"),
];

const ONLY_IN_NEWEST: [&str; 2] = ["enable_pr_debug", "disable_pr_debug"];
/// The calls and policies that the newest edition's programs cannot have.
const NOT_IN_NEWEST: [&str; 6] = ["get_bs", "release_bs", "srpolicy", "FIFO", "LRU", "LFU"];

/// What the compiler said of a program that it refused.
pub struct Failure(pub Built);

impl Failure {
    /// The first error, in one line.
    pub fn summary(&self) -> String {
        match self.reason_in_header() {
            Some(reason) => reason.to_owned(),
            None => self.0.first_errors().into_iter().next().unwrap_or_default(),
        }
    }

    fn lines(&self) -> std::str::Lines<'_> {
        self.0.output.lines()
    }

    /// Whether the other attempt has errors in all the same places, and in more besides.
    pub fn is_part_of(&self, other: &Self) -> bool {
        let (mine, theirs) = (self.places(), other.places());
        !mine.is_empty() && mine.len() < theirs.len() && mine.is_subset(&theirs)
    }

    /// The `FILE:LINE:COLUMN` of each error in a source file.
    fn places(&self) -> BTreeSet<&str> {
        let errors = self.lines().filter_map(|line| line.split_once(": error"));
        let places = errors.map(|(place, _)| place);
        places.filter(|place| place.contains(':')).collect()
    }

    /// Gives one sentence if the cause is known. Otherwise it first shows what the compiler said.
    pub fn explain(&self, main: &Path, edition: &Edition, tree: Option<&Tree>) -> Error {
        let program = main.display();
        if let Some(error) = toolchain::utf_16_error(&self.0) {
            return error;
        }
        if let Some(reason) = self.reason_in_header() {
            return anyhow!("{program}: {reason}");
        }
        if let Some(name) = self.missing_name() {
            if ONLY_IN_NEWEST.contains(&name) {
                return anyhow!(
                    "{program} uses {name}, which only the {NEWEST} edition has; choose it with \
                     --edition {NEWEST} (for make, EDITION={NEWEST})"
                );
            }
            if edition.is_newest && NOT_IN_NEWEST.contains(&name) {
                return anyhow!("{program} uses {name}, which the {NEWEST} edition lacks");
            }
            if POLICIES.contains(&name) {
                return anyhow!(
                    "{program} uses {name}, which POLICIES={} lacks; name its edition, as in \
                     --policies SC,AGING (for make, POLICIES=SC,AGING) or --edition {NEWEST}",
                    edition.policies
                );
            }
            if tree.is_some_and(|tree| tree.has(name, main)) {
                return anyhow!(
                    "{program} needs {name} from inside its own kernel, and only the course's \
                     interface is offered"
                );
            }
        }
        let error = toolchain::does_not_build(main, &self.0);
        if self.clashes_with_our_headers() {
            return anyhow!(
                "{error}: one of its names clashes with Xinu's, and it does not build with only \
                 the basic names either; see 'When a name clashes' in docs/xinu.md"
            );
        }
        error
    }

    /// Whether the compiler points to an earlier declaration of a name, and that one is ours.
    fn clashes_with_our_headers(&self) -> bool {
        let mut ours = self.lines().filter(|line| line.starts_with(HEADER_FOLDER));
        ours.any(|line| line.contains("note: previous"))
    }

    /// Our headers refuse some things with a message that begins with `xinu: `.
    fn reason_in_header(&self) -> Option<&str> {
        self.lines().find_map(|line| {
            let (_, message) = line.split_once("error: ")?;
            let (_, reason) = message.split_once("xinu: ")?;
            reason.split('"').next()
        })
    }

    /// The first name or header that the compiler could not find.
    fn missing_name(&self) -> Option<&str> {
        self.lines().find_map(|line| {
            AROUND_MISSING_NAME.iter().find_map(|(before, after)| {
                let (_, rest) = line.split_once(before)?;
                rest.split_once(after).map(|(name, _)| name)
            })
        })
    }
}
