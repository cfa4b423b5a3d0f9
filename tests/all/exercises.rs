//! A book's exercise: pages in memory at the start, and the table and grid on a terminal.

use crate::policy_models;
use crate::simulator::{POLICIES, sim};
use crate::support::*;

#[test]
fn initial_pages_count_as_a_start_whose_loads_are_left_out() {
    let mut random = Random(31);
    let mut trace = vec![(4, false), (9, true), (2, false)];
    trace.extend((0..300).map(|_| (random.below(8), random.below(3) == 0)));
    let word = |&(page, write): &(usize, bool)| format!("{page}{},", if write { "w" } else { "" });
    let initial = String::from_iter(trace[..3].iter().map(word));
    let string = String::from_iter(trace[3..].iter().map(word));
    let policies = POLICIES.replace("third-chance,", "");
    // With 12 counts, lru takes one pass for all.
    for runs in [
        &format!("-p {policies} -f 3-14 --seed 77"),
        "-p lru -f 3",
        "-p lru -f all",
    ] {
        let rows = sim(&format!("{runs} --initial {initial}"), &string);
        assert_eq!(rows[0].1, 3);
        for (policy, frames, faults, write_backs) in rows {
            let expected = policy_models::count(&policy, "", frames, &trace);
            assert_eq!((faults + 3, write_backs), expected, "{policy}, {frames}");
        }
    }
}

#[test]
fn one_initial_word_is_one_page() {
    assert_eq!(sim("-p lru -f 3 --initial 11", "11 1")[0].2, 1);
}

#[test]
fn initial_pages_are_drawn_and_explained() {
    let ask = |command: &str, policy: &str| {
        let words = format!("{command} --initial A,B --refs C,A,D,B -f 3 -p {policy}");
        pagelab(&words).run()
    };
    let ran = ask("sim", "lru");
    assert_has(&ran.err, "--initial: read as 2 pages: A, B\n");
    let grid = "lru, 3 frames: 3 faults in 4 references\n\
                reference     C  A  D  B\n\
                frame 0    A  A  A  A  A\n\
                frame 1    B  B  B  D  D\n\
                frame 2    .  C  C  C  B\n\
                fault         F     F  F\n\
                The first column is the start.\n";
    assert_has(&ran.out, grid);
    assert_has(&ask("sim -o csv", "lru").ok(), "lru,3,4,3,0,0.750000,");
    for (policy, evidence) in [
        ("lru", "least recent first: B, C, A."),
        ("fifo", "oldest first: A, B, C."),
        ("lfu", "page B has 1, page C has 1, page A has 2."),
        ("opt", "page B at 4, page A never, page C never."),
    ] {
        let told = ask("explain", policy).ok();
        let (_, third) = told.split_once("Reference 3: D").unwrap();
        assert_has(third.split("Reference 4").next().unwrap(), evidence);
        assert_has(&told, "Accesses: 4. Page loads: ");
    }
}

#[test]
fn initial_pages_that_cannot_be_are_refused() {
    for command in ["sim", "explain"] {
        for (initial, cause) in [
            (
                "1 2 3",
                "--initial has 3 pages, which need as many frames, not 2",
            ),
            ("1 1w", "--initial has page 1 twice"),
            ("A", "by letters, but --refs does so by numbers"),
            (
                "1 ?",
                "'?' is neither a decimal page number nor one letter\n",
            ),
            ("0x10", "not addresses"),
        ] {
            let mut run = pagelab(&format!("{command} --refs 1,2 -p lru -f 2 --initial"));
            assert_eq!(run.arg(initial).run().fails(2, &[cause]).out, "");
        }
        let mut run = pagelab(&format!("{command} - -p lru -f 2 --initial 0"));
        run.feed("R 0 1").fails(2, &["which of the processes"]);
    }
}

#[test]
fn a_clocks_grid_has_its_bits_and_hand() {
    // Stallings, Operating Systems, draws these columns.
    let grid = "reference  2    3    2    1    5    2    4    5\n\
                frame 0    2:1  2:1  2:1 >2:1  5:1  5:1 >5:1 >5:1\n\
                frame 1   >.    3:1  3:1  3:1 >3:0  2:1  2:1  2:1\n\
                frame 2    .   >.   >.    1:1  1:0 >1:0  4:1  4:1\n\
                fault      F    F         F    F    F    F\n\
                > is the hand, and :1 or :0 the R bit.\n";
    let clock = pagelab("sim --refs 2,3,2,1,5,2,4,5 -p clock -f 3").run();
    assert_has(&clock.ok(), grid);
    // The hand clears both bits, spares the dirty page, and takes the other.
    let third_chance = pagelab("sim --refs 1w,2,3 -p 2 -f 2").run().ok();
    assert_has(&third_chance, ">1*:0s\n");
    assert_has(&third_chance, "s is spared once.");
}

/// What the command prints on a terminal of this width.
fn on_terminal(width: usize, no_colour: &str, arguments: &str) -> String {
    let line = format!("stty cols {width} rows 24; \"$PAGELAB\" {arguments} 2>/dev/null");
    let mut script = command("script");
    script.args(["-qec", &line, "/dev/null"]);
    script.env("PAGELAB", our_command("pagelab"));
    script.env("TERM", "xterm").env("NO_COLOR", no_colour);
    script.run().ok().replace('\r', "")
}

#[test]
fn on_a_terminal_the_grid_wraps_and_its_faults_are_red() {
    if !is_installed("script") {
        return;
    }
    // A label has 9 columns and a reference 3, so 10 references fit in 40.
    let string = "1234567890".repeat(3);
    let arguments = format!("explain --refs {string} -p fifo -f 2");
    let row = "reference  1  2  3  4  5  6  7  8  9  0\n";
    let plain = on_terminal(40, "1", &arguments);
    assert_eq!(plain.matches(row).count(), 3, "{plain}");
    assert!(!plain.contains('\x1b'));
    assert_eq!(
        on_terminal(5, "1", &arguments).matches("\nfault").count(),
        30
    );
    assert_eq!(
        on_terminal(200, "1", &arguments).matches("\nfault").count(),
        1
    );

    let red = |text: &str| format!("\x1b[1m\x1b[31m{text}\x1b[0m");
    let painted = on_terminal(80, "", "sim --refs 7,7 -p fifo -f 1");
    assert_has(
        &painted,
        &format!("frame 0    {}  7\nfault      {}\n", red("7"), red("F")),
    );
}

#[test]
fn the_table_has_hits_and_fits_a_narrow_terminal() {
    let arguments = "sim --refs 1,2,1,1 -p clock -f 2";
    let table = "policy  frames  references  faults  write_backs  fault_rate  hits  hit_ratio  rule\n\
                 clock        2           4       2            0    0.500000     2   0.500000  load-r=1\n";
    assert!(pagelab(arguments).run().ok().starts_with(table));
    let three_hits = pagelab("sim --refs 1,1,1,1 -p lru -f 2").run().ok();
    assert_has(&three_hits, "0.250000     3   0.750000\n");
    if is_installed("script") {
        let narrow = on_terminal(80, "1", arguments);
        assert_has(&narrow, "write_backs  hits  hit_ratio  rule\n");
        assert!(narrow.lines().all(|line| line.len() <= 80), "{narrow}");
    }
}
