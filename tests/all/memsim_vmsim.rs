//! The two drop-in simulators.

use crate::simulator::POLICIES;
use crate::support::*;

fn memsim(arguments: &str, trace: &str) -> Ran {
    command(our_command("memsim"))
        .arg("-")
        .words(arguments)
        .feed(trace)
}

/// With stderr merged into stdout, as the course's tests have it.
fn vmsim(arguments: &str, trace: &str) -> Ran {
    command("sh")
        .args(["-c", r#"exec "$0" "$@" 2>&1"#])
        .arg(our_command("vmsim"))
        .words(arguments)
        .feed(trace)
}

#[test]
fn public_memsim_outputs_match() {
    let Some(folder) = data("memsim") else { return };
    let mut checked = 0;
    for file in folder.read_dir().unwrap().map(|file| file.unwrap()) {
        if let [trace, frames, policy] = file
            .file_name()
            .to_str()
            .unwrap()
            .split('-')
            .collect::<Vec<_>>()[..]
        {
            let mut run = pagelab("memsim");
            run.arg(folder.join(trace))
                .args([frames.trim_end_matches("frames"), policy, "quiet"]);
            assert_eq!(run.run().ok(), read(file.path()));
            checked += 1;
        }
    }
    assert_eq!(checked, 8);
    let Some(traces) = data("traces") else { return };
    // This rate comes out differently in double precision.
    assert_has(
        &pagelab("memsim")
            .arg(traces.join("gcc.trace.gz"))
            .words("63 clock quiet")
            .run()
            .ok(),
        " 0.0622\n",
    );
}

#[test]
fn memsim_prints_both_forms() {
    let trace = "1000 W\n2fff R\n2000 R\n3000 R\n";
    let debug = "Page fault        1 \n\
                 writting          1 \n\
                 Page fault        2 \n\
                 Disk write        1 \n\
                 reading           2 \n\
                 reading           2 \n\
                 Page fault        3 \n\
                 Discard           2 \n\
                 reading           3 \n";
    let plain = "total memory frames:  1\n\
                 events in trace:      4\n\
                 total disk reads:     3\n\
                 total disk writes:    1\n\
                 page fault rate:      0.7500\n";
    let extended = "total memory frames:                  1\n\
                    events in trace:                      4\n\
                    total disk reads:                     3\n\
                    total disk writes:                    1\n\
                    page fault rate (%):            75.0000\n\
                    seed:                                 9\n";
    assert_eq!(
        memsim("1 clock-clean debug", trace).ok(),
        [debug, plain].concat()
    );
    assert_eq!(memsim("1 opt quiet", trace).ok(), plain);
    let debug = debug.replace(" \n", "\n").replace("writting", "writing ");
    assert_eq!(
        memsim("1 rand debug 9 --extended", trace).ok(),
        debug + extended
    );
}

#[test]
fn memsim_errors_go_to_stdout() {
    assert_eq!(
        memsim("0 lru quiet", "").exits(255),
        "Frame number must be at least 1\n"
    );
    assert_eq!(
        memsim("2 lru quiet", "1000 R\n\nzz R\n").exits(255),
        "Badly formatted file. Error on line 3\n"
    );
    assert_eq!(
        pagelab("memsim nowhere 2 lru quiet").run().exits(255),
        "Cannot open trace file nowhere\n"
    );
    for arguments in [
        "2 lru",
        "2 best quiet",
        "2 lru loud",
        "2 rand quiet x",
        "99999999999 lru quiet",
    ] {
        assert_eq!(memsim(arguments, "").exits(255).lines().count(), 1);
    }
}

#[test]
fn public_vmsim_outputs_match() {
    let Some(folder) = data("vmsim") else { return };
    for case in read(folder.join("cases.tsv")).lines().skip(1) {
        let [trace, pages, frames, expected] = case.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{case}")
        };
        let expected = read(folder.join(expected));
        let status = if expected.contains("invalid address") {
            70
        } else {
            0
        };
        assert_eq!(
            vmsim(&format!("{pages} {frames}"), &read(folder.join(trace))).exits(status),
            expected
        );
    }
}

#[test]
fn vmsim_skips_what_it_cannot_read_and_stops_at_a_bad_address() {
    let state = "\n\
                 @ t=0, write to pA=5 (vA=4101)\n\
                 \n\
                 PageTable (Stat,Acc,Frame)\n\
                 [ 0] --, -1, -1\n\
                 [ 1] LM,  0,  0 @ 0\n\
                 MemFrames\n\
                 [ 0]  1 @ 0\n\
                 [ 1] -1 @ 4096\n";
    let expected = format!(
        "vmsim: invalid input 'X 1', ignoring...\n{state}\n\
         #loads = 1, #saves = 0, #replacements = 0\n"
    );
    assert_eq!(vmsim("2 2", "X 1\r\n\r\nw 4101").ok(), expected);
    for address in ["8192", "-1", "99999999999999999999999"] {
        assert_eq!(
            vmsim("2 2", &format!("W 4101\nR {address}\nR 0\n")).exits(70),
            format!("{state}vmsim: invalid address {address}\n")
        );
    }
    assert_eq!(vmsim("x 2", "").exits(64), "vmsim: invalid n-pages 'x'\n");
    assert_eq!(
        vmsim("2 -1", "").exits(64),
        "vmsim: invalid n-frames '-1'\n"
    );
    assert_has(&vmsim("2", "").exits(64), "vmsim <n-pages> <n-frames>\n");
    assert_has(&vmsim("2 2 --lock 2", "").exits(64), "--lock names page 2");
}

#[test]
fn vmsim_takes_the_handouts_name_for_clock() {
    // Pages 0 1 2 3 1 4. Loading 3 clears every reference bit, so 1 is then spared and 2 goes.
    let trace = "R 0\nR 4096\nR 8192\nR 12288\nR 4096\nR 16384\n";
    let shown = vmsim("5 3 --policy clock-sweep", trace).ok();
    assert_has(&shown, "[ 0]  3 @ 0\n[ 1]  1 @ 4096\n[ 2]  4 @ 8192\n");
    // With 2 and 1 both used again, the hand goes right round and takes 1, where LRU takes 3.
    let trace = "R 0\nR 4096\nR 8192\nR 12288\nR 8192\nR 4096\nR 16384\n";
    let shown = vmsim("5 3 --policy clock-sweep", trace).ok();
    assert_has(&shown, "[ 0]  3 @ 0\n[ 1]  4 @ 4096\n[ 2]  2 @ 8192\n");
}

#[test]
fn vmsim_swap_holds_each_dirty_page_once() {
    // Page 0 is saved, comes back and leaves clean with no second copy, and frees its slot when
    // written.
    let trace = "W 0\nR 4096\nR 0\nR 4096\nW 0\nR 4096\n";
    let shown = vmsim("2 1 --swap 1", trace).ok();
    let slots: Vec<&str> = shown
        .split("SwapFrames\n[ 0] ")
        .skip(1)
        .map(|rest| &rest[..2])
        .collect();
    assert_eq!(slots, ["-1", " 0", " 0", " 0", "-1", " 0"]);
    assert_has(&shown, "#loads = 6, #saves = 2, #replacements = 5");
    assert_has(
        &vmsim("3 1 --swap 1", "W 0\nW 4096\nR 8192\n").exits(70),
        "swap is full (1 slots), so page 1",
    );
}

#[test]
fn vmsim_processes_share_frames_and_not_pages() {
    let shown = vmsim("1 2", "W 8 1\nR 8 2\nR 8 3\n").ok();
    assert_has(&shown, "@ t=1, read from pA=4104 (vA=8) pid=2\n");
    assert_has(
        &shown,
        "MemFrames\n[ 0]  0 @ 0 pid=3\n[ 1]  0 @ 4096 pid=2\n\n#loads = 3, #saves = 1,",
    );
}

#[test]
fn vmsim_locked_pages_stay_under_every_policy() {
    let trace = pagelab("gen zipf --pages 12 -n 400 --format vmsim")
        .run()
        .ok();
    for policy in POLICIES.split(',') {
        let shown = vmsim(
            &format!("12 4 --lock 3,5-6 --policy {policy}"),
            &format!("R 12288\nR 0\nR 20480\nW 24576\n{trace}"),
        )
        .ok();
        for row in ["[ 0]  3 @ 0\n", "[ 2]  5 @ 8192\n", "[ 3]  6 @ 12288\n"] {
            assert!(shown.matches(row).count() > 400, "{policy}");
        }
        assert_has(
            &vmsim(
                &format!("3 2 --lock 0-1 --policy {policy}"),
                "R 0\nR 4096\nR 8192\n",
            )
            .exits(70),
            "every frame is locked",
        );
    }
    assert_has(
        &vmsim("1 1 --lock 0@2 --quiet", "R 0 1\nR 0 2\n").ok(),
        "#replacements = 1",
    );
}

#[test]
fn memsim_prints_the_python_skeletons_summary() {
    // 3 in 160 is just under 0.01875 as a double, and just over as a float.
    let trace = format!("1000 W\n2000 R\n{}", "3000 R\n".repeat(158));
    let summary = "total memory frames: 2\n\
                   events in trace: 160\n\
                   total disk reads: 3\n\
                   total disk writes: 1\n\
                   page fault rate: 0.0187\n";
    assert_eq!(memsim("2 lru quiet --edition python", &trace).ok(), summary);
    assert_eq!(memsim("2 lru quiet --edition java", &trace).ok(), summary);
    assert_has(&memsim("2 lru quiet", &trace).ok(), " 0.0188\n");
}

#[test]
fn vmsim_speaks_as_in_2018() {
    let ran = vmsim("--edition 2018 3 2", "W 5000\nR 7\nX 1\nR 12288\n");
    assert_eq!(ran.status, 1);
    for part in [
        "[ 0]  L,  1,  1",
        "[ 1]  M,  0,  0",
        "[ 2]  -, -1, -1",
        "Ignoring invalid instruction X 1",
    ] {
        assert_has(&ran.out, part);
    }
    assert!(
        ran.out.ends_with("\nInvalid address 12288\n"),
        "{}",
        ran.out
    );
    assert_eq!(vmsim("--edition 2018 0 2", "").status, 1);
}
