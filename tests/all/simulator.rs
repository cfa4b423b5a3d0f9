//! `pagelab sim`, `log` and `gen`.

use crate::course_model::{log, random_trace, text};
use crate::policy_models::{self, Access};
use crate::support::*;

pub const POLICIES: &str = "fifo,third-chance,clock,clean-clock,lru,clean-lru,rand,lfu,arc,sieve,\
    s3-fifo,opt,mru,lifo,mfu,enhanced-second-chance";

/// Each row's policy, frames, faults and write-backs.
pub fn sim(arguments: &str, trace: impl AsRef<[u8]>) -> Vec<(String, usize, usize, usize)> {
    let csv = pagelab("sim - --output csv")
        .words(arguments)
        .feed(trace)
        .ok();
    assert!(csv.starts_with("policy,frames,references,faults,write_backs,fault_rate,rule\n"));
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        (
            cells[0].to_owned(),
            cells[1].parse().unwrap(),
            cells[3].parse().unwrap(),
            cells[4].parse().unwrap(),
        )
    };
    csv.lines().skip(1).map(row).collect()
}

/// Low pages are hotter.
fn skewed(seed: u64, len: usize, pages: usize, writes: usize) -> (Vec<Access>, String) {
    let mut random = Random(seed);
    let trace: Vec<Access> = (0..len)
        .map(|_| {
            (
                random.below(pages) * random.below(pages) / pages,
                random.below(10) < writes,
            )
        })
        .collect();
    let line = |&(page, write): &Access| {
        format!(
            "{:x} {}\n",
            (page as u64) << (12 + page % 2 * 30),
            if write { 'W' } else { 'R' }
        )
    };
    let text = trace.iter().map(line).collect();
    (trace, text)
}

#[test]
fn every_policy_follows_its_model() {
    for (seed, pages, writes, frames) in [
        (1, 12, 3, "1-11"),
        (2, 60, 5, "1-40:3"),
        (3, 400, 9, "63-65,130"),
        (4, 300, 1, "20,129"),
    ] {
        let (trace, text) = skewed(seed, 3000, pages, writes);
        let policies = POLICIES.replace("third-chance,", "");
        for (policy, frames, faults, write_backs) in sim(
            &format!("--policy {policies} --frames {frames} --seed 77"),
            text,
        ) {
            assert_eq!(
                (faults, write_backs),
                policy_models::count(&policy, "", frames, &trace),
                "{policy}, {frames} frames"
            );
        }
    }
}

#[test]
fn every_variant_follows_its_model() {
    let (trace, text) = skewed(5, 2000, 90, 3);
    for (policies, rule) in [
        ("clock,clean-clock,enhanced-second-chance", "--load-r 0"),
        ("lfu,mfu", "--ties fifo"),
        ("lfu,mfu", "--ties frame"),
    ] {
        let rows = sim(&format!("-p {policies} -f 1-5,20,66 {rule}"), &text);
        for (policy, frames, faults, write_backs) in rows {
            let expected = policy_models::count(&policy, rule, frames, &trace);
            assert_eq!(
                (faults, write_backs),
                expected,
                "{policy} {rule}, {frames} frames"
            );
        }
    }
}

#[test]
fn sim_needs_no_threads() {
    // No thread can be started with a stack that is larger than the address space.
    let mut threadless = pagelab("sim - -p fifo,lru,opt -f 1-12 -o csv");
    threadless.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
    let csv = threadless.feed("1 2 3 4 1 2 5 1 2 3 4 5").ok();
    for row in ["fifo,4,12,10,", "lru,4,12,8,", "opt,4,12,6,"] {
        assert_has(&csv, row);
    }
}

#[test]
fn running_out_of_memory_is_a_message() {
    let pages = r#""$0" gen loop -n 999999999 --pages 999999999 --format memsim"#;
    let long_lines = r#"yes "$(printf %090d 1) R""#;
    for (input, arguments, status) in [
        (pages, "sim - -p opt -f 4", 2),
        (pages, "sim - -p lru -f all", 2),
        (pages, "sim - -p fifo -f 4", 2),
        (long_lines, "explain - -p opt", 2),
        ("yes 0 R", "memsim /dev/stdin 4 opt quiet", 255),
        ("yes R 0", "vmsim 4 4 --policy opt", 70),
    ] {
        let script =
            format!(r#"{input} | (ulimit -v 100000; RAYON_NUM_THREADS=1 exec "$0" {arguments})"#);
        let mut shell = command("sh");
        shell.args(["-c", &script]).arg(our_command("pagelab"));
        shell.run().fails(status, &["no memory for"]);
    }
}

#[test]
fn clean_clock_finds_the_one_clean_page_among_thousands() {
    let trace: Vec<Access> = (0..15_000)
        .map(|page| (page, page % 4999 != 4500))
        .collect();
    let text: String = trace
        .iter()
        .map(|&(page, write)| format!("{} {}\n", if write { 'W' } else { 'R' }, page * 4096))
        .collect();
    let (_, _, faults, write_backs) = sim("--policy clean-clock --frames 4700", text).remove(0);
    assert_eq!(
        (faults, write_backs),
        policy_models::count("clean-clock", "", 4700, &trace)
    );
}

#[test]
fn nothing_beats_opt_and_lru_has_no_anomaly() {
    for pattern in ["uniform", "zipf", "loop", "scan", "phases"] {
        let trace = pagelab(&format!("gen {pattern} -n 5000 --pages 48 --format lackey"))
            .run()
            .ok();
        let rows = sim(&format!("--policy {POLICIES} --frames 1-50"), &trace);
        assert_eq!(rows.len(), 16 * 50);
        let (lru, opt) = (&rows[4 * 50..5 * 50], &rows[11 * 50..12 * 50]);
        assert!(
            rows.iter().all(|row| row.2 >= opt[row.1 - 1].2),
            "{pattern}"
        );
        assert!(
            lru.is_sorted_by(|fewer, more| fewer.2 >= more.2),
            "{pattern}"
        );
        let all = sim("--policy lru --frames all", &trace);
        assert_eq!(all, lru[..all.len()]);
        assert_eq!(all.last().unwrap().2, all.len());
    }
}

#[test]
fn public_counts_match() {
    let Some(folder) = data("traces") else { return };
    let counts = read(folder.join("counts.csv"));
    let mut checked = 0;
    for name in ["bzip", "gcc"] {
        let zipped = std::fs::read(folder.join(format!("{name}.trace.gz"))).unwrap();
        let mut rows = sim(
            "--policy lru,fifo,clock,clean-clock,rand,arc,sieve,opt --frames 4-1024:x4",
            &zipped,
        );
        rows.extend(sim("--policy lru --frames 1-1024", &zipped));
        for cells in counts
            .lines()
            .map(|line| line.split(',').collect::<Vec<_>>())
            .filter(|cells| cells[0] == name)
        {
            for row in rows
                .iter()
                .filter(|row| row.0 == cells[1] && row.1.to_string() == cells[2])
            {
                assert!(
                    row.2.to_string() == cells[4]
                        && (cells[5].is_empty() || row.3.to_string() == cells[5]),
                    "{row:?}: {cells:?}"
                );
                checked += 1;
            }
        }
    }
    // The lru rows are checked twice: by an engine each, and by the one-pass curve.
    assert_eq!(
        checked,
        counts.lines().count() - 1 + counts.matches(",lru,").count()
    );
}

#[test]
fn log_agrees_with_the_model_and_the_live_pager() {
    for (policy, frames) in [(1, 3), (2, 1), (2, 4), (2, 9), (2, i32::MAX as usize)] {
        let trace = random_trace(frames as u64, 900, 16);
        let simulated =
            pagelab(&format!("log - --policy {policy} --frames {frames}")).feed(text(&trace));
        assert_eq!(
            (&simulated.out, &*simulated.err),
            (&log(&trace, policy, frames), "")
        );
        assert_eq!(
            simulated.out,
            command(built("out"))
                .words(&format!("{policy} - {frames}"))
                .feed(text(&trace))
                .ok()
        );
    }
}

#[test]
fn log_prints_the_public_logs_of_every_edition() {
    let Some(folder) = data("cse473") else { return };
    let same = |options: String, trace: String, expected: String| {
        let ours = pagelab("log")
            .arg(folder.join(trace))
            .words(&options)
            .run()
            .ok();
        assert_eq!(
            ours,
            read(folder.join(&expected)).replace("\n\n", "\n"),
            "{expected}"
        );
    };
    for (p, n) in (1..=2).flat_map(|policy| (1..=9).map(move |input| (policy, input))) {
        if n <= 7 {
            same(
                format!("-p {p}"),
                format!("2020/TestInputs/input{n}"),
                format!("2020/TestOutputs/{p}/input{n}.out"),
            );
        }
        if n <= 5 {
            let (input, output) = (
                format!("2019/TestFiles/TestInputs/input{n}"),
                format!("2019/TestFiles/TestOutputs/{p}/output{n}"),
            );
            same(format!("-p {p} --edition 2019"), input, output);
        }
        for f in [1, 4, 5, 8, 12, 16] {
            let expected = format!("2022/sample_output/result-{p}-{f}-input_{n}");
            same(
                format!("-p {p} -f {f} --edition 2025"),
                format!("2022/sample_input/input_{n}"),
                expected,
            );
        }
    }
    for case in read(folder.join("2016/cases.tsv")).lines().skip(1) {
        let [trace, policy, pages, frames, expected] = case.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{case}")
        };
        let options = format!(
            "-p {policy} -f {frames} --pages {pages} --edition {}",
            &trace[..4]
        );
        same(options, format!("2016/{trace}"), format!("2016/{expected}"));
    }
}

#[test]
fn log_warns_of_what_would_upset_the_courses_driver() {
    let warning = |trace: &str| pagelab("log - -p 1").feed(trace).fails(0, &[]).err;
    assert_eq!(warning("read 0 0 0\r\nread 1 0 0\n\n"), "");
    assert_has(
        &warning("read 0 0 0\n\nread 1 0 0\n"),
        "stdin:2: the course's driver would stop reading",
    );
    assert_has(
        &warning("read\t0\t0\t0\n"),
        "stdin:1: the course's driver would stop reading",
    );
    assert_has(&warning("READ 0 0 0\n"), "would misread");
    assert_has(&warning("read 15 1024 0\n"), "page 16 is outside");
    assert_has(
        &warning(&pagelab("gen loop -n 1001").run().ok()),
        "1001 rows",
    );
}

#[test]
fn generated_traces_have_their_shapes() {
    let generate = |arguments: &str| pagelab("gen").words(arguments).run().ok();
    let faults = |arguments: &str, trace: &str| {
        sim(arguments, trace)
            .iter()
            .map(|row| row.2)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        generate("belady --format pages").replace('\n', ""),
        "123412512345"
    );
    assert_eq!(
        faults("-p fifo -f 7,8", &generate("belady --frames 7")),
        [17, 18]
    );
    for policy in POLICIES.split(',').filter(|&policy| policy != "opt") {
        let counts = faults(
            &format!("-p {policy},opt -f 6"),
            &generate(&format!("worst -p {policy} -f 6 -n 600")),
        );
        assert!(counts[0] == 600 && counts[1] <= 106, "{policy}: {counts:?}");
    }
    assert_eq!(generate("zipf --seed 5"), generate("zipf --seed 5"));
    assert_ne!(generate("zipf --seed 5"), generate("zipf --seed 6"));
    let in_format = |format: &str| {
        sim(
            "-p arc -f 5",
            generate(&format!("phases --pages 64 --format {format}")),
        )
    };
    assert!(
        ["memsim", "vmsim", "lackey"]
            .iter()
            .all(|format| in_format(format) == in_format("cse473"))
    );

    for alpha in [0.0, 0.8, 1.0, 2.0_f64] {
        let mut counts = [0.0_f64; 10];
        let trace = generate(&format!(
            "zipf --pages 10 -n 100000 --alpha {alpha} --format pages"
        ));
        trace
            .lines()
            .for_each(|page| counts[page.parse::<usize>().unwrap()] += 1e-5);
        counts.sort_by(|a, b| b.total_cmp(a));
        let weights = (1..=10).map(|rank| f64::from(rank).powf(-alpha));
        let total: f64 = weights.clone().sum();
        assert!(
            counts
                .iter()
                .zip(weights)
                .all(|(share, weight)| (share - weight / total).abs() < 0.005),
            "{alpha}: {counts:?}"
        );
    }
}

#[test]
fn page_size_and_processes_change_what_a_page_is() {
    assert_eq!(sim("-p lru -f 9", "R 0\nR 4096\nR 0 7\nR 16384\n")[0].2, 4);
    assert_eq!(
        sim(
            "-p lru -f 9 --page-size 16k",
            "R 0\nR 4096\nR 0 7\nR 16384\n"
        )[0]
        .2,
        3
    );
}

#[test]
fn json_and_svg_carry_the_results() {
    let scratch = Scratch::new();
    let trace = scratch.write("<b>&\x01.trace", "1\n2\n1\n3\n");
    let mut run = pagelab("sim -p lru,opt -f 1,2 --output json --plot");
    let rows: serde_json::Value =
        serde_json::from_str(&run.arg(scratch.path("plot.svg")).arg(&trace).run().ok()).unwrap();
    let expected = concat!(
        r#"{"policy":"lru","frames":2,"references":4,"faults":3,"write_backs":0,"#,
        r#""fault_rate":0.75,"rule":null}"#
    );
    assert_eq!(rows[1].to_string(), expected);
    let svg = read(scratch.path("plot.svg"));
    assert!(
        svg.contains("&lt;b&gt;&amp;")
            && !svg.contains('\x01')
            && svg.matches("<polyline").count() == 4
    );
    pagelab("sim -p lru -f 1 --plot")
        .arg(&trace)
        .arg(&trace)
        .run()
        .fails(2, &["overwrite the input"]);
}

#[test]
fn several_traces_are_named_and_have_a_panel_each() {
    let scratch = Scratch::new();
    let names = ["a/t", "b/t", "=\"x\",<y>"];
    for (name, string) in names.iter().zip(["1 2 1 2", "1 1 1 1 2", "A B"]) {
        scratch.write(name, string);
    }
    let ask = |arguments: &str| {
        let mut run = pagelab("sim -p lru,fifo -f 1,2");
        run.current_dir(scratch.path(""))
            .args(names)
            .words(arguments)
            .run()
    };
    let csv = ask("-o csv --plot plot.svg").ok();
    let lines = Vec::from_iter(csv.lines());
    assert_eq!(lines.len(), 1 + 3 * 4);
    assert!(lines[0].ends_with(",fault_rate,rule,trace"));
    assert_eq!(lines[2], "lru,2,4,2,0,0.500000,,a/t");
    assert_eq!(lines[5], "lru,1,5,2,0,0.400000,,b/t");
    assert_eq!(lines[12], r#"fifo,2,2,2,0,1.000000,,"'=""x"",<y>""#);
    let rows: serde_json::Value = serde_json::from_str(&ask("-o json").ok()).unwrap();
    assert_eq!(
        (&rows[4]["faults"], &rows[8]["trace"]),
        (&2.into(), &names[2].into())
    );
    let table = ask("").ok();
    assert_has(&table, "\nb/t       fifo         2           5       2");
    assert_has(&table, "\n== b/t\nlru, 1 frame: 2 faults in 5 references");

    // The axes run to 2 frames and a rate of 1, over 380 by 300 with the top at 0.
    let svg = read(scratch.path("plot.svg"));
    let panels = Vec::from_iter(svg.split(">Fault rate</text>").skip(1));
    assert_eq!(panels.len(), 3);
    assert_has(panels[0], "points=\"190.0,0.0 380.0,150.0 \"");
    assert_has(panels[1], "points=\"190.0,180.0 380.0,180.0 \"");
    for text in [">0.6<", ">b&#x2f;t<", "&lt;y&gt;"] {
        assert_has(&svg, text);
    }

    for name in ["plot.png", "plot.PDF"] {
        let refused = ask(&format!("--plot {name}")).fails(2, &["call it plot.svg"]);
        assert!(refused.out.is_empty() && !scratch.path(name).exists());
    }
    ask("--plot b/t").fails(2, &["overwrite the input"]);
    assert_eq!(ask("missing").fails(2, &["missing: No such file"]).out, "");
    ask("- -").fails(2, &["only one trace can be standard input"]);
}

#[test]
fn bad_input_ends_quickly_and_names_its_cause() {
    let refuses = |arguments: &str, trace: &str, cause: &str| {
        assert_eq!(pagelab(arguments).feed(trace).fails(2, &[cause]).out, "");
    };
    refuses(
        "sim - -p lru -f 4",
        "1000 R\n\n2000 X\n",
        "stdin:3: the operation is 'X'",
    );
    refuses(
        "sim - -p lru -f 4",
        "1000 R\nR 2000\n",
        "stdin:2: the format is ambiguous",
    );
    refuses(
        "sim - -p lru -f 4",
        "00401000\n00402000\n",
        "stdin:1: the format is ambiguous",
    );
    refuses(
        "sim - -p lru -f 4",
        "hello there you\n",
        "stdin:1: cannot tell the format",
    );
    refuses(
        "sim - -p lru -f 4 --format pages",
        "R 1 2\n",
        "stdin:1: expected 'PAGE [R|W]'",
    );
    refuses(
        "sim - -p lru -f 4",
        "10000000000000000 R\n",
        "the address is",
    );
    refuses("log - -p 2", "read 1 1 1\nread 1 1\n", "stdin:2: expected");
    refuses(
        "log - -p 2 --pages 4",
        "read 4 1 1\n",
        "stdin:1: page 4 is outside",
    );
    refuses(
        "sim /dev/zero -p lru -f 4",
        "",
        "/dev/zero:1: the line is longer",
    );
    refuses("sim / -p lru -f 4", "", "Is a directory");
    refuses("sim - -p best -f 4", "", "unknown policy 'best'");
    refuses("sim - -p lru -f 4 --page-size 0", "", "from 1 byte to 1G");
    for frames in ["0", "9-3", "99999999999999", "1-268435456", "4:0", ""] {
        refuses(&format!("sim - -p lru --frames={frames}"), "", "--frames");
    }
    refuses("sim - -p fifo -f 1-100000", "", "100000 runs");
    assert_eq!(sim(&format!("-p {POLICIES} -f 268435456"), "").len(), 16);

    let shell = |script: &str| {
        command("sh")
            .args(["-c", script])
            .arg(our_command("pagelab"))
            .run()
    };
    shell(r#""$0" gen uniform -n 99999 | gzip | head -c 50000 | "$0" sim - -p lru -f 4"#)
        .fails(2, &["cut off"]);
    let closed =
        shell(r#""$0" gen loop -n 99999999999 --format pages | "$0" log - -p 1 | head -n 1"#);
    assert_eq!((&*closed.out, &*closed.err), ("Page Size: 4096\n", ""));
    shell(r#""$0" gen loop >/dev/full"#).fails(2, &["No space left"]);
}
