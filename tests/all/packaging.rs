//! The libraries' symbols and link lines, and `make install`.

use crate::stand_ins;
use crate::support::*;

#[test]
fn an_installed_copy_serves_a_program_elsewhere() {
    let stage = Scratch::new();
    make(&[
        "install",
        "PREFIX=/opt/lab",
        &format!("DESTDIR={}", stage.path("").display()),
    ])
    .ok();
    let description = read(stage.path("opt/lab/lib/pkgconfig/pagelab.pc"));
    assert!(description.starts_with("prefix=/opt/lab\n"));
    let flags = description
        .lines()
        .filter_map(|line| line.strip_prefix("Cflags:").or(line.strip_prefix("Libs:")));
    let flags = flags
        .collect::<String>()
        .replace("${includedir}", "opt/lab/include")
        .replace("${libdir}", "opt/lab/lib");
    let mut cc = command("cc");
    cc.arg(root().join("tests/c/dropin/shapes.c"))
        .words(&flags)
        .current_dir(stage.path(""))
        .run()
        .ok();
    command(stage.path("a.out"))
        .env("LD_LIBRARY_PATH", stage.path("opt/lab/lib"))
        .run()
        .ok();

    skip_under_gvisor!(NO_XINU);
    let mut xinu = command(stage.path("opt/lab/bin/pagelab"));
    xinu.arg("xinu")
        .arg(root().join("c_harness/xinu_example.c"));
    assert_has(
        &xinu.current_dir(stage.path("")).run().ok(),
        "process 48 reads",
    );
}

#[test]
fn the_manuals_line_for_the_shared_library_gives_a_program_that_starts() {
    let manual = read(root().join("docs/cse473.md"));
    let is_it = |line: &&str| line.starts_with("make ") && line.contains("libpagelab.so");
    let folder = stand_ins::one(2020, "hand-stays-on-victim");
    let mut shell = command("sh");
    shell.args(["-c", manual.lines().find(is_it).unwrap()]);
    shell.env("LIB", built("build"));
    shell.current_dir(folder.path("")).run().ok();
    let mut out = command(folder.path("out"));
    out.arg("2").arg(folder.path("TestInputs/input1"));
    assert_eq!(
        out.run().ok(),
        read(folder.path("TestOutputs/2/input1.out"))
    );
}

pub fn exports(library: &str) -> Vec<String> {
    let table = if library.ends_with(".so") { "-D" } else { "-g" };
    let symbols = command("nm")
        .args([table, "--defined-only"])
        .arg(built("build").join(library))
        .run()
        .ok();
    symbols
        .lines()
        .filter_map(|line| line.split(' ').nth(2))
        // With an old glibc, every shared library exports these two.
        .filter(|name| !["_init", "_fini"].contains(name))
        .map(String::from)
        .collect()
}

#[test]
fn the_libraries_export_our_names_and_need_only_libc() {
    for edition in ["", "-2025", "-2022", "-2019", "-2016"] {
        for kind in ["a", "so"] {
            let names = exports(&format!("libpagelab{edition}.{kind}"));
            assert!(names.iter().any(|name| name == "mm_init"));
            let ours = |name: &String| {
                name.starts_with("mm_") || (edition.is_empty() && name.starts_with("pagelab_"))
            };
            assert!(names.iter().all(ours), "{names:?}");
        }
    }
    let dynamic = command("readelf")
        .arg("-d")
        .arg(built("build/libpagelab.so"))
        .run()
        .ok();
    assert!(
        dynamic
            .lines()
            .filter(|line| line.contains("NEEDED"))
            .all(|line| line.contains("libc.so")),
        "{dynamic}"
    );
}
