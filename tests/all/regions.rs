//! Swap-backed regions, from C and from Rust. The C programs, in `tests/c/regions`, say what they check.

use crate::course_model::{random_trace, text};
use crate::simulator::sim;
use crate::support::*;
use pagelab::{EventKind, Region};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const LIVE: [&str; 9] = [
    "fifo",
    "lifo",
    "enhanced-second-chance",
    "third-chance",
    "clock",
    "clean-clock",
    "rand",
    "lru",
    "clean-lru",
];

fn program(name: &str) -> Program {
    Program::new(&format!("tests/c/regions/{name}.c build/libpagelab.a"))
}

macro_rules! under_every_policy {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let program = program(stringify!($name));
            let is_slow = under_gvisor("its faults are too slow for more than two policies");
            for policy in LIVE.into_iter().step_by(if is_slow { 7 } else { 1 }) {
                program.run(policy).ok();
            }
        }
    )*};
}

under_every_policy!(checksum, threads, pins);

#[test]
fn live_policies_give_the_simulators_events() {
    let program = program("replay");
    for (policy, frames) in LIVE
        .into_iter()
        .flat_map(|policy| [1, 5, 24].map(|frames| (policy, frames)))
    {
        let trace = text(&random_trace(frames as u64, 2000, frames * 2 + 1));
        let live = command(program.path())
            .words(&format!("{policy} {frames}"))
            .feed(&trace)
            .fails(0, &[]);
        let simulated = pagelab(&format!("log - -p {policy} -f {frames}"))
            .feed(&trace)
            .ok();
        assert!(
            live.out.lines().eq(simulated.lines().skip(3)),
            "{policy}, {frames} frames"
        );
        let (_, _, faults, write_backs) =
            sim(&format!("-p {policy} -f {frames}"), &trace).remove(0);
        assert_eq!(live.err, format!("{faults} {write_backs}"));
    }
}

#[test]
fn io_is_retried_or_stops_with_its_cause() {
    let (program, directory) = (program("failing_io"), Scratch::new());
    let run = |how: &str| {
        command(program.path())
            .arg(how)
            .arg(directory.path(""))
            .run()
    };
    run("choppy").ok();
    run("no-tmpfile").ok();
    run("full").fails(2, &["cannot write page", "No space left on device"]);
    run("limit").fails(2, &["cannot write page", "File too large"]);
    run("unreadable").fails(2, &["cannot read page", "Input/output error"]);
    run("truncated").fails(2, &["cannot read page", "ended early"]);
}

#[test]
fn a_child_and_its_parent_keep_their_own_pages() {
    program("forked").run("").fails(0, &["not made by fork()"]);
}

#[test]
fn a_large_region_costs_its_neighbour_no_signals() {
    program("neighbours").run("").ok();
}

#[test]
fn errors_are_returned() {
    Program::new("tests/c/regions/errors.c build/libpagelab.so")
        .run("")
        .ok();
}

#[test]
fn the_manuals_example_runs() {
    let (scratch, manual) = (Scratch::new(), read(root().join("docs/api.md")));
    let source = scratch.write(
        "example.c",
        manual
            .split("```c\n")
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap(),
    );
    let mut cc = command("cc");
    cc.current_dir(built(""))
        .arg("-Iinclude")
        .arg(source)
        .words("build/libpagelab.a -o")
        .arg(scratch.path("a"))
        .run()
        .ok();
    // The order in which memset writes is libc's choice, so page 0 may or may not be loaded again.
    let report = command(scratch.path("a")).run().ok();
    assert!(report.starts_with("xxx after 25"), "{report}");
}

#[test]
fn evicted_pages_leave_memory() {
    skip_under_gvisor!("it does not report peak memory");
    program("resident").run("16384 256").ok();
}

#[test]
fn the_rust_api_pages_pins_and_reports() {
    const NAME: &str = "regions::the_rust_api_pages_pins_and_reports";
    if std::env::var_os("PAGELAB_TEST_CHILD").is_none() {
        let child = command(std::env::current_exe().unwrap())
            .args(["--exact", NAME])
            .env("PAGELAB_TEST_CHILD", "1")
            .run();
        return assert_has(&child.ok(), "1 passed");
    }
    static WRITE_BACKS: AtomicUsize = AtomicUsize::new(0);
    let mut region = Region::new(32 * 4096 - 1, 2, "fifo").unwrap();
    // SAFETY: the callback only counts.
    unsafe {
        region.on_event(|event| {
            WRITE_BACKS.fetch_add(
                usize::from(event.kind == EventKind::Load && event.write_back),
                Relaxed,
            );
        });
    }
    for (page, bytes) in region.chunks_mut(4096).enumerate() {
        bytes[9] = page as u8 + 1;
    }
    let counters = region.counters();
    assert_eq!(
        (
            counters.faults,
            counters.evictions,
            counters.write_backs,
            counters.signals
        ),
        (32, 30, 30, 32)
    );
    assert_eq!(WRITE_BACKS.load(Relaxed), 30);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                assert_eq!(
                    region.iter().map(|&byte| usize::from(byte)).sum::<usize>(),
                    32 * 33 / 2
                )
            });
        }
    });

    region.pin(0..10).unwrap();
    std::io::Read::read_exact(
        &mut std::fs::File::open("/dev/zero").unwrap(),
        &mut region[..10],
    )
    .unwrap();
    assert_eq!(region[9], 0);
    assert!(region.pin(4096..4097).is_err() && region.pin(0..32 * 4096).is_err());
    assert!(region.unpin(0..10).is_ok() && region.unpin(0..10).is_err());
    assert_has(&Region::new(1, 1, "opt").unwrap_err().to_string(), "future");
    assert_has(
        &Region::with_swap_dir(1, 1, "lru", "/no/such")
            .unwrap_err()
            .to_string(),
        "/no/such",
    );
}
