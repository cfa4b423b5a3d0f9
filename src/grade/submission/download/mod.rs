//! Telling the members of a class in what a user names, which may be a platform's download.

mod gather;
mod names;

pub use gather::gather;

use crate::grade::verdict::{Student, Verdict};
use crate::runner::StandIns;
use crate::runner::copy::Allowance;
use crate::runner::files::{entries, file_name, is_source};
use crate::runner::unpack::{archive_stem, names_in_zip, unpack};
use anyhow::Result;
use names::Name;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// What gets one verdict.
pub struct Member {
    /// Its path, or a name like one if it has `files`.
    pub name: PathBuf,
    /// A student's entries in a download, which [`gather`] makes a folder of.
    pub files: Vec<PathBuf>,
    pub student: Option<Student>,
}

impl Member {
    pub fn at(path: &Path) -> Self {
        Self {
            name: path.into(),
            files: Vec::new(),
            student: None,
        }
    }

    /// Says in a verdict whose it is.
    pub fn label(&self, verdict: Verdict) -> Verdict {
        Verdict {
            folder: Some(self.name.to_string_lossy().into()),
            student: self.student.clone(),
            ..verdict
        }
    }
}

#[derive(Default)]
pub struct Members {
    pub list: Vec<Member>,
    /// What lies in a download and is no student's, for people to read.
    pub left_out: Vec<String>,
    /// The unpacked downloads.
    stand_ins: StandIns,
}

impl Members {
    /// Each path is a solution, a download, or one of a download's entries.
    pub fn add(&mut self, paths: &[PathBuf], is_course_folder: fn(&Path) -> bool) -> Result<()> {
        if paths.len() > 1 && is_download(paths, Path::new("")) {
            self.list.extend(listed(paths));
            return Ok(());
        }
        for path in paths {
            let added = self.add_download(path, is_course_folder);
            if !matches!(added, Ok(true)) {
                self.list.push(Member::at(path));
            }
            // In a class, a bad archive is only its owner's trouble.
            if paths.len() == 1 {
                added?;
            }
        }
        Ok(())
    }

    pub fn are_a_class(&self) -> bool {
        self.list.len() > 1 || self.list.iter().any(|member| member.student.is_some())
    }

    /// What each gets when nothing can be graded. Without members, there is one for the command.
    pub fn not_graded(&self, why: &str) -> Vec<Verdict> {
        match &self.list[..] {
            [] => vec![Verdict::not_graded(why)],
            all => Vec::from_iter(all.iter().map(|it| it.label(Verdict::not_graded(why)))),
        }
    }

    /// Says whether `path` is a download, and if so adds its students.
    fn add_download(&mut self, path: &Path, is_course_folder: fn(&Path) -> bool) -> Result<bool> {
        let is_handed_in =
            |name: &String| name.split('/').take(2).any(|it| Name::read(it).is_some());
        let mut top = path.to_owned();
        if names_in_zip(path).iter().any(is_handed_in) {
            top = self.stand_ins.stand_in_for(path)?;
            unpack(path, &top, Allowance::for_class())?;
        }
        // Someone may have packed the folder that they had unpacked it into.
        if let [only] = &visible_entries(&top)[..]
            && only.is_dir()
            && name_of(only).is_none()
        {
            top = only.clone();
        }
        let files = visible_entries(&top);
        if !is_download(&files, path) || is_course_folder(&top) {
            return Ok(false);
        }
        for member in grouped(&files) {
            let name = path.join(file_name(&member.name));
            match member.student {
                Some(_) => self.list.push(Member { name, ..member }),
                None => self
                    .left_out
                    .push(self.stand_ins.as_text(&name.to_string_lossy())),
            }
        }
        Ok(true)
    }
}

fn visible_entries(folder: &Path) -> Vec<PathBuf> {
    let mut all = entries(folder);
    all.retain(|path| !file_name(path).starts_with('.') && !path.ends_with("__MACOSX"));
    all
}

/// Only Moodle's downloads have folders.
fn name_of(entry: &Path) -> Option<Name> {
    Name::read(&file_name(entry)).filter(|name| name.is_moodles() || entry.is_file())
}

/// People give names such as `p3_2022_11_final.zip` too. So half of the entries must have a
/// platform's names, with code among them, and no two files of code may have the same numbers. One
/// file is enough only in a `place` that has Canvas's own name.
fn is_download(entries: &[PathBuf], place: &Path) -> bool {
    let names: Vec<Name> = entries.iter().filter_map(|it| name_of(it)).collect();
    let is_code = |name: &&Name| {
        let own = Path::new(&name.own);
        is_source(own) || archive_stem(own).is_some()
    };
    let numbers = names
        .iter()
        .filter(is_code)
        .map(|it| (&it.student.id, it.attachment));
    let numbers: Vec<_> = numbers.collect();
    let is_canvas = !numbers.is_empty()
        && numbers.len() == HashSet::<_>::from_iter(&numbers).len()
        && (names.len() > 1 || file_name(place).starts_with("submissions"));
    2 * names.len() >= entries.len() && (is_canvas || names.iter().any(Name::is_moodles))
}

/// A member for each id, and one for each entry that has none.
fn grouped(entries: &[PathBuf]) -> Vec<Member> {
    let mut members: Vec<Member> = Vec::new();
    for entry in entries {
        let Some(Name { student, label, .. }) = name_of(entry) else {
            members.push(Member::at(entry));
            continue;
        };
        let is_theirs = |it: &Member| it.student.as_ref().is_some_and(|it| it.id == student.id);
        match members.iter().position(is_theirs) {
            Some(index) => {
                members[index].files.push(entry.clone());
                if let Some(known) = &mut members[index].student {
                    known.late = known.late.max(student.late);
                }
            }
            None => members.push(Member {
                name: entry.with_file_name(label),
                files: vec![entry.clone()],
                student: Some(student),
            }),
        }
    }
    members
}

/// As [`grouped`], for entries that the user has named. One that is a whole solution stays itself.
fn listed(entries: &[PathBuf]) -> Vec<Member> {
    let mut members = grouped(entries);
    for member in &mut members {
        if let [only] = &member.files[..] {
            member.name = only.clone();
            member
                .files
                .retain(|it| it.is_file() && archive_stem(it).is_none());
        }
    }
    members
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The members of a folder with these files, by their names below it.
    fn members(folder: &str, files: &[&str]) -> Vec<String> {
        let scratch = tempfile::tempdir().unwrap();
        let top = scratch.path().join(folder);
        for name in files {
            std::fs::create_dir_all(top.join(name).parent().unwrap()).unwrap();
            std::fs::write(top.join(name), "").unwrap();
        }
        let is_course_folder = |folder: &Path| folder.join("pager.c").exists();
        let mut members = Members::default();
        members.add(&[top], is_course_folder).unwrap();
        members.list.iter().map(|it| file_name(&it.name)).collect()
    }

    #[test]
    fn students_are_told_apart_by_their_ids() {
        let files = [
            "al_1_7_a.c",
            "al_1_8_b.c",
            "al_2_9_a.c",
            "marks.csv",
            ".DS_Store",
        ];
        assert_eq!(members("top", &files), ["al_1", "al_2"]);
        assert_eq!(
            members("top", &["x/al_1_7_a.c", "x/bo_2_link.html"]),
            ["al_1", "bo_2"]
        );
        assert_eq!(members("submissions", &["al_1_7_a.zip"]), ["al_1"]);
        assert_eq!(
            members("top", &["Al_1_assignsubmission_file/a.c"]),
            ["Al_1"]
        );
    }

    #[test]
    fn peoples_own_names_with_two_numbers_make_no_download() {
        for files in [
            &["p3_2022_11_final.zip"][..],
            &["cs_473_2022_al.zip", "cs_473_2022_bo.zip"],
            &["p3/pager.c", "run_1_4_log.txt", "run_2_4_log.txt"],
            &["pager.c", "old_1_4_pager.c", "old_2_4_pager.c"],
            &["a.c", "b.c", "c.c", "old_1_4_a.c", "old_2_4_a.c"],
        ] {
            assert_eq!(members("top", files), ["top"], "{files:?}");
        }
    }
}
