//! What docs/design.md says of the source's shape.

use crate::support::*;
use walkdir::WalkDir;

#[test]
fn the_grader_names_no_course() {
    let courses = root().join("src/courses").read_dir().unwrap().flatten();
    let courses = courses.filter(|entry| entry.path().is_dir());
    let mut words: Vec<_> = courses
        .map(|it| it.file_name().into_string().unwrap())
        .collect();
    words.extend(["cse 473", "courses::", "edition", "mm_init"].map(String::from));
    let folders = ["grade", "report", "runner"].map(|it| WalkDir::new(root().join("src").join(it)));
    for file in folders.into_iter().flatten().map(Result::unwrap) {
        if file.file_type().is_file() {
            let text = read(file.path()).to_lowercase();
            let named = words.iter().find(|word| text.contains(*word));
            assert_eq!(named, None, "{}", file.path().display());
        }
    }
}
