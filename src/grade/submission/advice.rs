//! What to tell someone who names several solutions as if they were one.

use crate::runner::StandIns;
use crate::runner::files::quoted;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MEMBERS_SHOWN: usize = 10;

/// Lists the `members` that `start` holds, and says how to grade them all.
pub fn for_class(stand_ins: &StandIns, start: &Path, kind: &str, members: &[PathBuf]) -> String {
    let (path, count) = (start.display(), members.len());
    let mut text = format!("'{path}' holds {count} {kind}; name the one that you mean:");
    for member in members.iter().take(MEMBERS_SHOWN) {
        text += &format!("\n  {}", quoted(member));
    }
    if count > MEMBERS_SHOWN {
        text += &format!("\n  and {} more", count - MEMBERS_SHOWN);
    }
    if stand_ins.is_scratch(start) {
        return text + "\nTo grade them all as a class, unpack it and run: pagelab grade FOLDER/*";
    }
    let words = all_of(members);
    format!("{text}\nTo grade them all as a class, run: pagelab grade {words}")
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
