//! Naming each member's page after their submission.
//!
//! A student in a download gets a name that starts as their files do, as in
//! `ann_11_501_feedback.html`. A folder or an archive gives its own, as in `ann.html`, or
//! `ann-p3.html` for `class/ann/p3` among others called `p3`.

use super::class::folder;
use crate::grade::Verdict;
use crate::runner::files::file_name;
use crate::runner::unpack::archive_stem;
use std::collections::HashSet;
use std::path::Path;

/// Linux allows 255, and the number and the ending need some.
const MAX_BYTES: usize = 200;

/// No two are the same, even where letter case does not count.
pub fn page_names(members: &[Verdict]) -> Vec<String> {
    let paths: Vec<&Path> = members.iter().map(|it| Path::new(folder(it))).collect();
    let mut taken = HashSet::from(["index.html".into()]);
    let mut names = Vec::new();
    for (member, path) in members.iter().zip(&paths) {
        let stem = harmless(&match &member.student {
            Some(student) => format!("{}feedback", student.prefix),
            None => stem(path, &paths),
        });
        let (mut name, mut number) = (format!("{stem}.html"), 1);
        while !taken.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}-{number}.html");
        }
        names.push(name);
    }
    names
}

/// The end of a path, with as many parts as it takes to tell it from the others.
fn stem(path: &Path, all: &[&Path]) -> String {
    let mut parts = Vec::new();
    for above in path.ancestors().take_while(|it| it.file_name().is_some()) {
        parts.insert(0, archive_stem(above).unwrap_or_else(|| file_name(above)));
        let end = above.parent().and_then(|it| path.strip_prefix(it).ok());
        let end = end.unwrap_or(path);
        if all
            .iter()
            .all(|other| *other == path || !other.ends_with(end))
        {
            break;
        }
    }
    if parts.is_empty() {
        return file_name(&path.canonicalize().unwrap_or_default());
    }
    parts.join("-")
}

/// A name that is not hidden, is no option, and has no signs but a space, `.`, `-` and `_`.
fn harmless(stem: &str) -> String {
    let mut name = String::new();
    for letter in stem.chars() {
        let is_plain = letter.is_alphanumeric() || (" -.".contains(letter) && !name.is_empty());
        if name.len() < MAX_BYTES {
            name.push(if is_plain { letter } else { '_' });
        }
    }
    if name.is_empty() { "_".into() } else { name }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(folders: &[&str]) -> Vec<String> {
        let member = |folder: &&str| Verdict {
            folder: Some(folder.to_string()),
            ..Verdict::default()
        };
        page_names(&Vec::from_iter(folders.iter().map(member)))
    }

    #[test]
    fn a_page_has_the_end_of_the_path_that_tells_whose_it_is() {
        assert_eq!(
            names(&[
                "class/al/p3",
                "class/bo/p3/",
                "class/cy.tar.gz",
                "class/Zoë D"
            ]),
            ["al-p3.html", "bo-p3.html", "cy.html", "Zoë D.html"]
        );
    }

    #[test]
    fn no_name_is_taken_twice_or_does_harm() {
        assert_eq!(
            names(&["al", "Al.zip", "index", "-r $(x)\n", ".a"]),
            [
                "al.html",
                "Al-2.html",
                "index-2.html",
                "_r __x__.html",
                "_a.html"
            ]
        );
        assert!(names(&[&"é".repeat(127)])[0].len() < 255);
    }
}
