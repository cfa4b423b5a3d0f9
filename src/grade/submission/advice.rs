//! What to tell someone who names several solutions as if they were one.

use crate::runner::StandIns;
use crate::runner::files::quoted;
use anyhow::{Error, anyhow};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MEMBERS_SHOWN: usize = 10;
const CLASS_COMMAND: &str = "\nTo grade them all as a class, run: pagelab grade ";

/// Lists the `members` that `start` holds, and says how to grade them all.
pub fn for_class(stand_ins: &StandIns, start: &Path, kind: &str, members: &[PathBuf]) -> String {
    let (path, count) = (start.display(), members.len());
    // What lies in an archive cannot be named in a command.
    let (advice, command) = match stand_ins.is_scratch(start) {
        true => (
            "take them out of it, and name one, or all as a class",
            String::new(),
        ),
        false => (
            "name the one that you mean",
            CLASS_COMMAND.to_owned() + &all_of(members),
        ),
    };
    let mut text = format!("'{path}' holds {count} {kind}; {advice}:");
    for member in members.iter().take(MEMBERS_SHOWN) {
        text += &format!("\n  {}", quoted(member));
    }
    if count > MEMBERS_SHOWN {
        text += &format!("\n  and {} more", count - MEMBERS_SHOWN);
    }
    text + &command
}

/// If the error ends with the command for a class, adds the starter that the user named.
pub fn with_starter(error: Error, starter: Option<&Path>) -> Error {
    match starter.filter(|_| error.to_string().contains(CLASS_COMMAND)) {
        Some(starter) => anyhow!("{error} --course {}", quoted(starter)),
        None => error,
    }
}

/// The shell's words for all of these paths: `FOLDER/*` if each has its own entry in one folder.
fn all_of(members: &[PathBuf]) -> String {
    let holds_all = |folder: &&Path| members.iter().all(|member| member.starts_with(folder));
    if let Some(folder) = members[0].ancestors().find(holds_all) {
        let depth = folder.components().count();
        let entries: HashSet<_> = members
            .iter()
            .map(|it| it.components().nth(depth))
            .collect();
        if entries.len() == members.len() {
            return format!("{}/*", quoted(folder).trim_end_matches('/'));
        }
    }
    let words: Vec<String> = members.iter().map(|member| quoted(member)).collect();
    words.join(" ")
}
