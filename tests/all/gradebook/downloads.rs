//! Canvas's and Moodle's downloads.

use crate::stand_ins::*;
use crate::support::*;
use std::io::Write;

const OPTIONS: &str = "--course starter --points samples=6,exam=3,signals=1";

fn zipped(files: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, contents) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(contents).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A starter, and a right and a half-right pager.
fn start() -> (Scratch, Vec<u8>, Vec<u8>) {
    let scratch = Scratch::new();
    course(&scratch, "starter", 2020, "");
    let right = read(scratch.path("starter/473_mm.c"));
    let half = right.replacen("MISTAKE \"\"", "MISTAKE \"no-third-chance\"", 1);
    scratch.write("starter/473_mm.c", "");
    (scratch, right.into(), half.into())
}

/// Writes the files into the folder `submissions`, and into `submissions.zip`.
fn download(scratch: &Scratch, files: &[(&str, Vec<u8>)]) {
    scratch.write("submissions.zip", zipped(files));
    for (name, contents) in files {
        scratch.write(&format!("submissions/{name}"), contents);
    }
}

#[test]
fn canvass_download_gives_a_row_and_a_page_for_each_student() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let (scratch, right, half) = start();
    download(
        &scratch,
        &[
            (
                "ann_11_501_473_mm-1.c",
                b"#include \"pager.h\" // mm_init\n".into(),
            ),
            ("ann_11_502_pager-2.h", right),
            ("ann_11_503_report.pdf", b"%PDF".into()),
            ("bob_LATE_12_504_p3.zip", zipped(&[("p3/473_mm.c", half)])),
            ("bob_LATE_12_505_plot.py", b"print(1)\n".into()),
            ("cyd_13_506_473_mm.c", b"#error mm_init\n".into()),
            ("dee_14_link.html", b"<a href=x>".into()),
            ("eve_15_507_p3.zip", b"PK\x03\x04".into()),
            ("fay_16_508_p3.rar", b"Rar!".into()),
            ("fay_16_509_try.c", b"int x;\n".into()),
        ],
    );
    let rows = [
        "11|false|10",
        "12|true|5",
        "13|false|0",
        "14|false|",
        "15|false|",
        "16|false|",
    ];
    let before = listing(&scratch.path("submissions"));
    let csv = run(
        &scratch,
        &format!("grade submissions.zip {OPTIONS} -o csv --report pages"),
    );
    let csv = csv.exits(1);
    assert!(csv.lines().next().unwrap().ends_with(",id,late,mark"));
    assert_eq!(columns(&csv, &["id", "late", "mark"]), rows);
    assert_has(
        &csv,
        "\nsubmissions.zip/bob_12,false,wrong-log,no-third-chance,",
    );
    assert_has(&csv, "cannot unpack 'submissions.zip/eve_15/p3.zip'");
    assert_has(&csv, "unpack that archive first; the rest does not build");
    assert!(!csv.contains(".pagelab"), "{csv}");

    let page = read(scratch.path("pages/bob_LATE_12_504_feedback.html"));
    assert_has(&page, "Mark: 5 of 10");
    assert_has(&page, "<iframe");
    for other in ["ann_", "cyd_", "dee_", "eve_", ".html"] {
        assert!(!page.contains(other), "{other}");
    }
    assert_eq!(
        scratch.path("pages").read_dir().unwrap().count(),
        1 + rows.len()
    );

    // Under FIFO alone, the half-right pager is right.
    let rows = rows.map(|row| row.replace("|5", "|10"));
    for unpacked in ["submissions", "submissions/*"] {
        let mut shell = command("sh");
        shell.args([
            "-c",
            &format!("\"$0\" grade {unpacked} {OPTIONS} -p 1 -o csv"),
        ]);
        let csv = shell
            .arg(our_command("pagelab"))
            .current_dir(scratch.path(""))
            .run();
        assert_eq!(columns(&csv.exits(1), &["id", "late", "mark"]), rows);
    }
    assert_eq!(listing(&scratch.path("submissions")), before);
}

#[test]
fn moodles_download_is_taken_with_or_without_folders() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for slash in ["_", "/"] {
        let (scratch, right, _) = start();
        let own = format!("=Zoë <b>_21_assignsubmission_file{slash}473_mm.c");
        let text = format!("=Zoë <b>_21_assignsubmission_onlinetext{slash}onlinetext.html");
        download(&scratch, &[(&own, right), (&text, b"hello".into())]);
        let words = format!("grade submissions.zip {OPTIONS} -p 1 -o json --report pages");
        let class = parse(run(&scratch, &words).ok());
        assert_eq!(class.as_array().unwrap().len(), 1);
        assert_eq!(class[0]["folder"], "submissions.zip/=Zoë <b>_21");
        assert_eq!(
            (&class[0]["id"], &class[0]["mark"]),
            (&"21".into(), &10.0.into())
        );
        assert!(class[0]["late"].is_null());
        let page = scratch.path("pages/_Zoë _b__21_assignsubmission_file_feedback.html");
        assert_has(&read(page), "Zoë &lt;b&gt;");
    }
}

#[test]
fn what_is_no_students_is_named_and_left_out() {
    let scratch = Scratch::new();
    let memsim = format!(
        "#define MISTAKE \"\"\n{}",
        read(root().join("tests/memsim/memsim.c"))
    );
    for name in [
        "anon_a1B2c_7_memsim-1.c",
        "LATE_anon_d3E4f_8_memsim.c",
        "emailed.c",
    ] {
        scratch.write(name, &memsim);
    }
    let ran = run(&scratch, "grade . -p lru").fails(0, &["'./emailed.c' is left out"]);
    assert_has(&ran.out, "PASS  ./anon_d3E4f (late)\n");
    assert_has(&ran.out, "2 of 2 folders passed");
    let alone = parse(run(&scratch, "grade anon_a1B2c_7_memsim-1.c -p lru -o json").ok());
    assert_eq!(alone["folder"], "anon_a1B2c_7_memsim-1.c");
}

#[test]
fn json_is_printed_even_without_a_verdict() {
    let scratch = Scratch::new();
    download(
        &scratch,
        &[("a_1_2_a.c", Vec::new()), ("b_3_4_b.c", Vec::new())],
    );
    for (words, place, cause) in [
        ("missing", "", "'missing' is not a folder"),
        (
            "missing --report submissions.zip/x",
            "",
            "--report: cannot make",
        ),
        (
            "missing other --course nowhere",
            "/1",
            "--course: 'nowhere'",
        ),
        (
            "submissions.zip --course nowhere",
            "/1",
            "--course: 'nowhere'",
        ),
        ("-- ./out", "", "the command needs {trace}"),
    ] {
        let printed = parse(
            run(&scratch, &format!("grade -o json {words}"))
                .fails(2, &[cause])
                .out,
        );
        let verdict = printed.pointer(place).unwrap();
        assert_eq!(verdict["passed"], false);
        assert!(verdict["mark"].is_null());
        assert_eq!(verdict["failure"]["kind"], "not-graded");
        assert_has(verdict["failure"]["title"].as_str().unwrap(), cause);
    }
}
