//! Telling a download from a student's own folder, by the names in it.
//!
//! People give names such as `p3_2022_11_final.zip` too, so one name proves little.

use super::names::{Name, may_hold_code};
use crate::runner::files::is_source;
use std::collections::{HashMap, HashSet};

#[derive(Debug, PartialEq)]
pub enum Likeness {
    Download,
    Other,
    /// It is like Canvas's, but for this entry, whose numbers are another's too.
    Muddled(String),
}

/// A folder's name ends with a slash. `place` is the name of what holds the entries.
pub fn likeness(entries: &[String], place: &str) -> Likeness {
    let named = entries.iter().filter_map(|it| Some((it, Name::read(it)?)));
    let named: Vec<(&String, Name)> = named.collect();
    let names = || named.iter().map(|(_, name)| name);
    if 2 * named.len() < entries.len() {
        return Likeness::Other;
    }
    if names().any(Name::is_moodles) {
        return Likeness::Download;
    }
    let has_code = |name: &Name| may_hold_code(name.own.as_ref());
    let sources = names().filter(|name| is_source(name.own.as_ref())).count();
    let students = HashSet::<_>::from_iter(names().map(|name| &name.student.id)).len();

    // Canvas gives each id one name, and each file a number of its own.
    let (mut labels, mut numbers) = (HashMap::new(), HashSet::new());
    for (entry, name) in &named {
        let id = &name.student.id;
        let is_renamed = *labels.entry(id).or_insert(&name.label) != &name.label;
        if is_renamed || (has_code(name) && !numbers.insert((id, name.attachment))) {
            // Taken for one solution, such sources would be built together.
            return match students > 1 && sources > 0 {
                true => Likeness::Muddled(entry.to_string()),
                false => Likeness::Other,
            };
        }
    }
    let is_one_students = named.len() == entries.len() && sources > 1;
    let is_enough = students > 1 || is_one_students || place.starts_with("submissions");
    match is_enough && names().any(has_code) {
        true => Likeness::Download,
        false => Likeness::Other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(place: &str, entries: &str) -> Likeness {
        likeness(&Vec::from_iter(entries.split(' ').map(String::from)), place)
    }

    #[test]
    fn a_download_is_known() {
        for (place, entries) in [
            ("x", "al_1_7_a.zip bo_2_link.html marks.csv starter/"),
            ("x", "al_1_7_a.c al_1_8_b.c al_1_9_report.pdf"),
            ("submissions (1).zip", "al_1_7_a.zip"),
            ("x", "Al_1_assignsubmission_file/"),
        ] {
            assert_eq!(of(place, entries), Likeness::Download, "{entries}");
        }
    }

    #[test]
    fn peoples_own_names_with_two_numbers_make_no_download() {
        for entries in [
            "p3_2022_11_final.zip p3_2022_11_report.pdf",
            "p3/ backup_2022_11_20.zip report_2022_11_28.pdf",
            "cs_473_2022_al.zip cs_473_2022_bo.zip",
            "al_2022_11_20.zip bo_2022_12_01.zip cy_2023_01_02.zip",
            "hw_3_1001_final.zip hw_3_1002_final.zip",
            "p3/ run_1_4_log.txt run_2_4_log.txt",
            "al_1_7_p3.zip/ bo_2_8_p3.zip/",
            "a.c b.c c.c old_1_4_a.c old_2_4_a.c",
        ] {
            assert_eq!(of("x", entries), Likeness::Other, "{entries}");
        }
    }

    #[test]
    fn sources_whose_owner_cannot_be_told_are_not_mixed() {
        let entries = "ann_102_9003_p3.zip team_1_101_9001_a.c team_1_101_9002_b.c";
        assert_eq!(
            of("x", entries),
            Likeness::Muddled("team_1_101_9002_b.c".into())
        );
    }
}
