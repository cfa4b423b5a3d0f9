//! Reading the names that Canvas and Moodle give to what is handed in.

use crate::grade::verdict::Student;
use crate::runner::files::{file_name, is_source};
use crate::runner::unpack::archive_stem;
use std::path::Path;

const LATE: &str = "LATE";

pub struct Name {
    pub student: Student,
    /// The student's name and id.
    pub label: String,
    /// Canvas's number for the file. A later upload has a higher one.
    pub attachment: Option<u64>,
    /// What the student called it. It is empty for a folder of Moodle's.
    pub own: String,
}

impl Name {
    /// A folder's name ends with a slash. Only Moodle's downloads have folders.
    pub fn read(name: &str) -> Option<Self> {
        match name.strip_suffix('/') {
            Some(folder) => of_moodle(folder),
            None => of_moodle(name).or_else(|| of_canvas(name)),
        }
    }

    pub fn of(entry: &Path) -> Option<Self> {
        Self::read(&entry_name(entry))
    }

    pub fn is_moodles(&self) -> bool {
        self.student.late.is_none()
    }

    /// Its own name without what a second copy gets before its first dot: `-1` from Canvas, and
    /// ` (1)` from a browser.
    pub fn first_uploads(&self) -> String {
        let (mut stem, ending) = self
            .own
            .split_at(self.own.find('.').unwrap_or(self.own.len()));
        if !self.is_moodles() {
            stem = before_count(stem, '-').unwrap_or(stem);
        }
        let copied = stem.strip_suffix(')').and_then(|it| before_count(it, '('));
        format!("{}{ending}", copied.map_or(stem, str::trim_end))
    }
}

/// What comes before the last `sign`, if there is something, and a number follows.
fn before_count(stem: &str, sign: char) -> Option<&str> {
    let (start, count) = stem.rsplit_once(sign)?;
    (!start.trim_end().is_empty() && is_number(count)).then_some(start)
}

/// As [`Name::read`] takes it.
pub fn entry_name(entry: &Path) -> String {
    file_name(entry) + if entry.is_dir() { "/" } else { "" }
}

/// Whether it is named as a source or an archive is.
pub fn may_hold_code(path: &Path) -> bool {
    is_source(path) || archive_stem(path).is_some()
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

/// `FULL NAME_ID_assignsubmission_KIND[_FILE]`.
fn of_moodle(name: &str) -> Option<Name> {
    let (label, rest) = name.split_once("_assignsubmission_")?;
    let (_, id) = label.rsplit_once('_').filter(|(_, id)| is_number(id))?;
    Some(Name {
        student: Student {
            id: id.into(),
            late: None,
            prefix: format!("{label}_assignsubmission_file_"),
        },
        label: label.into(),
        attachment: None,
        own: rest.split_once('_').map_or("", |(_, own)| own).into(),
    })
}

/// `NAME[_LATE]_ID_ATTACHMENT_FILE`, or `NAME[_LATE]_ID_link.html`. With anonymous marking the
/// start is `[LATE_]anon_ID`, and that id has letters too.
fn of_canvas(name: &str) -> Option<Name> {
    let words: Vec<&str> = name.split('_').collect();
    (1..words.len()).find_map(|at| {
        let (before, id) = (&words[..at], words[at]);
        let is_anonymous = matches!(before, ["anon"] | [LATE, "anon"]) && id != LATE;
        let (attachment, own) = match &words[at + 1..] {
            _ if !is_anonymous && !is_number(id) => return None,
            [own @ ("link.html" | "text.html")] => (None, own.to_string()),
            [number, own @ ..] if !own.is_empty() => (Some(number.parse().ok()?), own.join("_")),
            _ => return None,
        };
        let on_time: Vec<&str> = words[..=at]
            .iter()
            .copied()
            .filter(|it| *it != LATE)
            .collect();
        Some(Name {
            student: Student {
                id: id.into(),
                late: Some(before.contains(&LATE)),
                prefix: name[..name.len() - own.len()].into(),
            },
            label: on_time.join("_"),
            attachment,
            own,
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(name: &str) -> Option<String> {
        let name = Name::read(name)?;
        let Student { id, late, .. } = &name.student;
        Some(format!(
            "{}|{id}|{late:?}|{}",
            name.label,
            name.first_uploads()
        ))
    }

    #[test]
    fn each_platforms_names_are_read() {
        for (name, expected) in [
            ("al_12_345_473_mm.c", "al_12|12|Some(false)|473_mm.c"),
            ("al_LATE_12_345_473_mm-2.c", "al_12|12|Some(true)|473_mm.c"),
            (
                "team_b_12_345_p3-1.tar.gz",
                "team_b_12|12|Some(false)|p3.tar.gz",
            ),
            ("al_12_345_a (1)-2.c", "al_12|12|Some(false)|a.c"),
            ("al_12_345_Makefile-11", "al_12|12|Some(false)|Makefile"),
            ("al_12_345_a-b.x-1.c", "al_12|12|Some(false)|a-b.x-1.c"),
            ("al_LATE_12_link.html", "al_12|12|Some(true)|link.html"),
            ("LATE_anon_q7Zk2_345_a.c", "anon_q7Zk2|q7Zk2|Some(true)|a.c"),
            ("anon_LATE_12_345_a.c", "anon_12|12|Some(true)|a.c"),
            (
                "Al B_12_assignsubmission_file_1_2_a-1.c",
                "Al B_12|12|None|1_2_a-1.c",
            ),
            ("Al B_12_assignsubmission_file", "Al B_12|12|None|"),
        ] {
            assert_eq!(parts(name).as_deref(), Some(expected));
        }
        for name in [
            "473_mm.c",
            "input_1",
            "al_12_345",
            "12_345_a.c",
            "a_assignsubmission_file",
        ] {
            assert_eq!(parts(name), None, "{name}");
        }
    }
}
