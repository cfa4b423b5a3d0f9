//! What to tell someone who names something other than one CSE 473 solution.

use crate::runner::StandIns;
use crate::runner::files::{quoted, search};
use anyhow::Result;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MEMBERS_SHOWN: usize = 10;

struct OtherCourse {
    name: &'static str,
    /// Any one of these files shows it.
    files: &'static [&'static str],
    /// `DIR` stands for the folder.
    advice: &'static str,
}

const OTHER_COURSES: [OtherCourse; 3] = [
    OtherCourse {
        name: "a Xinu",
        files: &["h/paging.h"],
        advice: "'pagelab xinu MAIN' builds and runs one of its test programs",
    },
    OtherCourse {
        name: "a CS24",
        files: &["virtualmem.h", "vmpolicy.h"],
        advice: "build it with: pagelab cs24 DIR",
    },
    OtherCourse {
        name: "a vmsim",
        files: &["vmsim.c"],
        advice: "'pagelab check' judges its output, and 'pagelab vmsim' prints the right one",
    },
];

/// Which command serves the folder, if it or one below it is from another course.
pub fn for_other_course(start: &Path) -> Result<Option<String>> {
    let course_of = |folder: &Path| {
        let has = |name: &&str| folder.join(name).is_file();
        OTHER_COURSES.iter().find(|it| it.files.iter().any(has))
    };
    let folders = search(start, |folder| course_of(folder).is_some())?;
    Ok(folders.first().and_then(|folder| {
        let course = course_of(folder)?;
        let advice = course.advice.replace("DIR", &quoted(folder));
        let (path, name) = (folder.display(), course.name);
        Some(format!(
            "'{path}' is {name} folder, not one of CSE 473; {advice}"
        ))
    }))
}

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
