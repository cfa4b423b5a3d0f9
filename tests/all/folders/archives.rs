//! Submissions as they arrive: archives, loose files, classes, and other courses' folders.

use crate::stand_ins::*;
use crate::support::*;
use std::fs::{self, File};
use std::io::Write;

/// Packs everything below `folder` into a `.zip` or a `.tar.gz`.
fn pack(scratch: &Scratch, folder: &str, archive: &str) {
    let (folder, file) = (
        scratch.path(folder),
        File::create(scratch.path(archive)).unwrap(),
    );
    if archive.ends_with(".tar.gz") {
        let mut tar = tar::Builder::new(flate2::write::GzEncoder::new(file, Default::default()));
        tar.append_dir_all(".", folder).unwrap();
        tar.into_inner().unwrap().finish().unwrap();
        return;
    }
    let mut zip = zip::ZipWriter::new(file);
    let entries = walkdir::WalkDir::new(&folder).into_iter().flatten();
    for entry in entries.filter(|entry| entry.file_type().is_file()) {
        let name = entry
            .path()
            .strip_prefix(&folder)
            .unwrap()
            .to_str()
            .unwrap();
        // As Windows PowerShell writes them.
        let options = zip::write::SimpleFileOptions::default();
        zip.start_file(name.replace('/', "\\"), options).unwrap();
        zip.write_all(&fs::read(entry.path()).unwrap()).unwrap();
    }
    zip.finish().unwrap();
}

#[test]
fn archives_stand_for_folders_under_their_own_names() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    course(&scratch, "repo/p3", 2022, "");
    pack(
        &scratch,
        "repo/p3/sample_output",
        "repo/p3/sample_output.zip",
    );
    fs::remove_dir_all(scratch.path("repo/p3/sample_output")).unwrap();
    scratch.write("repo/p3/vmm.c", "#error \x1b[2Jmine\x07\n");
    pack(&scratch, "repo", "a.zip");
    pack(&scratch, "repo", "a\x1b[1m.tar.gz");
    let before = listing(&scratch.path(""));

    let report = run(&scratch, "verify a.zip").ok();
    assert_has(&report, "Folder: a.zip/p3\n");
    assert_has(&report, "2 passed, 0 failed");
    let graded = run(&scratch, "grade a\x1b[1m.tar.gz --course a.zip");
    let graded = graded.fails(1, &["a\u{fffd}[1m.tar.gz/p3"]);
    assert_has(&graded.out, "vmm.c:1:2: error");
    assert!(!graded.out.contains(['\x1b', '\x07']), "{graded:?}");
    assert_eq!(listing(&scratch.path("")), before);
}

#[test]
fn a_lone_file_is_put_in_place_and_runs_the_starters_samples() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    course(&scratch, "starter", 2020, "hang");
    course(&scratch, "right", 2020, "");
    fs::copy(scratch.path("right/473_mm.c"), scratch.path("mine.c")).unwrap();
    let report = run(&scratch, "grade mine.c --course starter -p 1").ok();
    assert_has(&report, "mine.c as 473_mm.c");

    fs::remove_file(scratch.path("right/TestOutputs/2/input1.out")).unwrap();
    assert_has(
        &run(&scratch, "verify right --course starter").ok(),
        "2 passed",
    );
}

#[test]
fn a_flat_folder_gets_the_years_layout() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    course(&scratch, "starter", 2025, "");
    scratch.write("flat/vmm.c", "#include \"mine.h\"\nvoid mm_init();\n");
    scratch.write("flat/mine.h", "#error found\n");
    let report = run(&scratch, "grade flat --course starter").exits(1);
    assert_has(&report, "libmemmanager/mine.h:1:2: error");
}

#[test]
fn another_course_is_told_what_to_run() {
    let scratch = Scratch::new();
    for (file, advice) in [
        ("os/h/paging.h", "pagelab xinu MAIN"),
        ("cs/hw8/virtualmem.h", "pagelab cs24 cs/hw8"),
    ] {
        scratch.write(file, "");
        let top = file.split('/').next().unwrap();
        for verb in ["grade", "verify"] {
            run(&scratch, &format!("{verb} {top}")).fails(2, &[advice]);
        }
    }
}

#[test]
fn what_lies_beside_a_solution_is_not_taken_for_it() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    scratch.write("both/memsim.c", "#error memsim\n");
    scratch.write("both/old/vmsim.c", "");
    assert_has(&run(&scratch, "grade both").exits(1), "#error memsim");

    course(&scratch, "starter", 2020, "");
    scratch.write("deep/a/b/pager.c", "void mm_init();\n#error pager\n");
    scratch.write("deep/a/b/virtualmem.h", "");
    pack(&scratch, "both", "deep/notes.tar.gz");
    assert_has(
        &run(&scratch, "grade deep --course starter").exits(1),
        "#error pager",
    );
    run(&scratch, "grade both --course starter").fails(1, &["--course is not used"]);
}

#[test]
fn a_suggested_command_works_as_printed() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    course(&scratch, "the starter", 2020, "");
    for name in ["flat/al.c", "flat/bo.c"] {
        scratch.write(name, read(scratch.path("the starter/473_mm.c")));
    }
    let source = read(root().join("tests/memsim/memsim.c"));
    scratch.write("a sim/memsim.c", format!("#define MISTAKE \"\"\n{source}"));
    let shell = |words: &str| {
        let mut shell = command("sh");
        shell
            .args(["-c", &format!("\"$0\" {words}")])
            .arg(our_command("pagelab"));
        shell.current_dir(scratch.path("")).run()
    };
    for refused in ["grade flat --course 'the starter'", "verify 'a sim'"] {
        let said = shell(refused).fails(2, &[]).err;
        shell(said.rsplit_once(": pagelab ").unwrap().1).ok();
    }
    let said = shell("grade flat/al.c").fails(2, &["--course"]).err;
    assert!(!said.contains("--edition"), "{said}");

    pack(&scratch, "flat", "flat.tar.gz");
    let said = shell("grade flat.tar.gz --course 'the starter'")
        .fails(2, &["take them out of it"])
        .err;
    assert!(!said.contains("pagelab grade"), "{said}");
}

#[test]
fn what_holds_no_work_for_the_course_gets_no_verdict() {
    let scratch = Scratch::new();
    course(&scratch, "starter", 2020, "");
    for (file, cause) in [
        ("al/report.pdf", "found no solution there"),
        ("bo/p3.rar", "'bo/p3.rar' is not a .zip"),
        ("cy/memsim.c", "found no solution of CSE 473"),
    ] {
        scratch.write(file, "");
        let words = format!("grade {} --course starter --points exam=1", &file[..2]);
        run(&scratch, &words).fails(2, &[cause]);
    }
}
