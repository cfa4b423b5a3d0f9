//! The README and the manual as a whole.

use crate::support::*;
use std::path::PathBuf;

/// As GitHub makes one from a heading.
fn anchor(heading: &str) -> String {
    let text = heading.trim_start_matches('#').trim().to_lowercase();
    let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    text.chars()
        .filter(is_kept)
        .collect::<String>()
        .replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_page_and_a_heading_that_exist() {
    let manual = root().join("docs").read_dir().unwrap();
    let mut pages: Vec<PathBuf> = manual.map(|entry| entry.unwrap().path()).collect();
    pages.retain(|page| page.extension().is_some_and(|ending| ending == "md"));
    let of_release = root().join("src/package/README.md");
    pages.extend([root().join("README.md"), of_release.clone()]);
    for page in &pages {
        for after_label in read(page).split("](").skip(1) {
            let (link, _) = after_label.split_once(')').unwrap();
            if link.contains("://") {
                continue;
            }
            let (name, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if name.is_empty() {
                page.clone()
            } else if *page == of_release {
                root().join(name)
            } else {
                page.with_file_name(name)
            };
            let is_it = |line: &str| line.starts_with('#') && anchor(line) == heading;
            let exists =
                target.is_file() && (heading.is_empty() || read(target).lines().any(is_it));
            assert!(exists, "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_simulators_page_opens_with_what_its_command_prints() {
    let page = read(root().join("docs/simulator.md"));
    let (_, example) = page.split_once("```console\n$ pagelab ").unwrap();
    let (line, rest) = example.split_once('\n').unwrap();
    let ran = pagelab("").args(shlex::split(line).unwrap()).run();
    assert_eq!(ran.err + &ran.out, rest.split("```").next().unwrap());
}
