//! Traces through the real handler, by way of `./out`.

use crate::course_model::{header, log, random_trace, text};
use crate::support::*;

fn out(arguments: &str, trace: impl AsRef<[u8]>) -> Ran {
    command(built("out")).words(arguments).feed(trace)
}

#[test]
fn a_trace_worked_out_from_the_rules() {
    let trace = "write 0 1 5\nread 1 0 0\nread 2 0 0\nread 0 2 0\nwrite 0 3 5\n\
                 write 2 1024 5\nread 0 0 0\n";
    let rows = [
        "1 0 -1 0 0x0004", // frame 0
        "0 1 -1 0 0x1000", // frame 1
        "0 2 1 0 0x1000",  // both lose R, dirty page 0 is spared, page 1 goes
        "3 0 -1 0 0x0008", // R again; the page is dirty, so the write that follows is silent
        "1 3 2 0 0x1000",  // offset 1024 is the next page; page 0 is spared afresh
        "3 0 -1 0 0x0000",
    ];
    let expected = header(2) + &rows.map(|row| row.replace(' ', "\t\t") + "\n").concat();
    assert_eq!(out("2 - 2", trace).ok(), expected);
}

#[test]
fn random_traces_agree_with_the_model() {
    for frames in 1..=16 {
        for policy in 1..=2 {
            for pages in [frames + 1, frames + 4, 40] {
                let trace = random_trace((frames * 100 + pages) as u64, 1500, pages);
                let ours = out(&format!("{policy} - {frames} {pages}"), text(&trace)).ok();
                assert!(
                    ours == log(&trace, policy, frames),
                    "policy {policy}, {frames} frames, {pages} pages"
                );
            }
        }
    }
}

fn agrees_at_scale(policy: usize, pages: usize, frames: usize, len: usize) {
    let trace = random_trace(9, len, pages);
    assert!(
        out(&format!("{policy} - {frames} {pages}"), text(&trace)).ok()
            == log(&trace, policy, frames)
    );
}

#[test]
#[ignore = "is slow; CI runs it"]
fn fifo_is_exact_past_the_mapping_limit() {
    agrees_at_scale(1, 400_000, 100_000, 400_000);
}

#[test]
fn third_chance_is_exact_past_the_mapping_limit() {
    agrees_at_scale(2, 400_000, 100_000, 400_000);
}

#[test]
fn long_sweeps_over_a_striped_region_are_exact() {
    agrees_at_scale(2, 700, 600, 30_000);
}

#[test]
fn untidy_files_read_as_clean_ones() {
    let clean = out("2 -", "read 1 8 0\nwrite 2 16 12\n").ok();
    assert_eq!(clean.lines().count(), 5);
    for untidy in [
        "\u{feff}READ\t1  8 0 \r\n\r\n  Write 2\t16 12",
        "read 1 8 0\rwrite 2 16 12 # why\r",
        "\n\nread 1 8 0\n \t\nwrite 2 16 -12\n",
    ] {
        assert_eq!(out("2 -", untidy).ok(), clean, "{untidy:?}");
        let marked = format!("\u{feff}{}", untidy.trim_start_matches('\u{feff}'));
        for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                out(
                    "2 -",
                    marked.encode_utf16().flat_map(bytes_of).collect::<Vec<_>>()
                )
                .ok(),
                clean
            );
        }
    }
}

#[test]
fn bad_lines_are_refused_by_file_and_line() {
    let scratch = Scratch::new();
    let long = "x".repeat(5000);
    for (line, cause) in [
        ("read 1 8", "3 fields"),
        ("read 1 8 0 0", "5 fields"),
        ("jump 1 8 0", "'jump'"),
        ("read -1 8 0", "PAGE"),
        ("read 1 8x 0", "OFFSET"),
        ("write 1 8 99999999999999999999", "VALUE"),
        ("read 16 0 0", "outside"),
        ("read 15 1024 0", "outside"),
        ("r\0e\0", "UTF-16"),
        (&long, "longer"),
    ] {
        let path = scratch.write("bad", format!("read 0 0 0\r\n\r\n{line}\n"));
        assert_eq!(
            command(built("out"))
                .arg("1")
                .arg(path)
                .run()
                .fails(2, &["bad:3:", cause])
                .out,
            ""
        );
    }
    out("3 -", "").fails(2, &["POLICY is '3'"]);
    out("1 - 0", "").fails(2, &["FRAMES is '0'"]);
    out("1 nowhere", "").fails(2, &["nowhere: No such file"]);
    out("1 /", "").fails(2, &["Is a directory"]);
}
