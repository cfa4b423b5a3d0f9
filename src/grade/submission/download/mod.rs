//! Telling the members of a class in what a user names, which may be a platform's download.

mod gather;
mod names;
mod recognise;

pub use gather::gather;

use crate::grade::verdict::{Student, Verdict};
use crate::runner::StandIns;
use crate::runner::copy::Allowance;
use crate::runner::files::{entries, file_name, is_source};
use crate::runner::unpack::{archive_stem, names_in_zip, unpack};
use crate::trace::visible;
use anyhow::{Result, bail};
use names::{Name, entry_name};
use recognise::{Likeness, likeness};
use std::collections::BTreeSet;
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
    stand_ins: Vec<StandIns>,
}

impl Members {
    /// Each path is a solution, a download, or one of a download's entries.
    pub fn add(&mut self, paths: &[PathBuf], is_course_folder: fn(&Path) -> bool) -> Result<()> {
        let names: Vec<String> = paths.iter().map(|path| entry_name(path)).collect();
        if paths.len() > 1 && likeness(&names, "") == Likeness::Download {
            self.list.extend(listed(paths));
            return Ok(());
        }
        for path in paths {
            match self.add_download(path, is_course_folder) {
                Ok(true) => {}
                Ok(false) if path.is_file() && is_source(path) && Name::of(path).is_some() => {
                    self.list.push(Member {
                        files: vec![path.clone()],
                        ..Member::at(path)
                    });
                }
                Ok(false) => self.list.push(Member::at(path)),
                Err(error) => {
                    self.list = paths.iter().map(|path| Member::at(path)).collect();
                    return Err(error);
                }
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
        let (inner, names) = top_of(path);
        let muddled = match likeness(&names, &file_name(path)) {
            Likeness::Other => return Ok(false),
            Likeness::Download => None,
            Likeness::Muddled(name) => Some(name),
        };
        let (mut stand_ins, mut top) = (StandIns::default(), path.to_owned());
        if !path.is_dir() {
            top = stand_ins.stand_in_for(path)?;
            unpack(path, &top, Allowance::for_class()).map_err(|it| stand_ins.explain(it))?;
        }
        top.push(inner);
        if is_course_folder(&top) {
            return Ok(false);
        }
        let shown =
            |name: &str| visible(path.join(name).as_os_str().as_encoded_bytes(), usize::MAX);
        if let Some(name) = muddled {
            bail!(
                "cannot tell whose '{}' is: its first two numbers should be a student's id and the \
                 file's own number, and another file's name disagrees; rename it",
                shown(&name)
            );
        }
        let mut files = entries(&top);
        files.retain(|file| is_visible(&entry_name(file)));
        for member in grouped(&files) {
            let name = file_name(&member.name);
            match member.student {
                Some(_) => self.list.push(Member {
                    name: path.join(name),
                    ..member
                }),
                None => self.left_out.push(shown(&name)),
            }
        }
        self.stand_ins.push(stand_ins);
        Ok(true)
    }
}

fn is_visible(name: &str) -> bool {
    !name.starts_with('.') && name != "__MACOSX/"
}

/// The folder within a folder or a zip where a download's entries would be, and the names there.
/// Someone may have packed the folder that they had unpacked it into.
fn top_of(path: &Path) -> (String, Vec<String>) {
    let packed = names_in_zip(path);
    let list = |inner: &str| {
        let below = packed.iter().filter_map(|name| name.strip_prefix(inner));
        let packed = below.filter_map(|name| Some(name.split_inclusive('/').next()?.to_owned()));
        let loose = entries(&path.join(inner))
            .into_iter()
            .map(|it| entry_name(&it));
        Vec::from_iter(BTreeSet::from_iter(
            packed.chain(loose).filter(|it| is_visible(it)),
        ))
    };
    match &list("")[..] {
        [only] if only.ends_with('/') && Name::read(only).is_none() => (only.clone(), list(only)),
        names => (String::new(), names.into()),
    }
}

/// A member for each id, and one for each entry that has none.
fn grouped(entries: &[PathBuf]) -> Vec<Member> {
    let mut members: Vec<Member> = Vec::new();
    for entry in entries {
        let Some(Name { student, label, .. }) = Name::of(entry) else {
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
    fn a_course_folder_is_no_download() {
        assert_eq!(
            members("top", &["pager.c", "old_1_4_pager.c", "old_2_4_pager.c"]),
            ["top"]
        );
    }
}
