//! How many runs go on at once, and in how much memory. The other limits are tested beside
//! `runner/process.rs`.

use super::by_hand::with_habit;
use crate::stand_ins::*;
use crate::support::*;

#[test]
fn one_solution_has_as_many_runs_at_once_as_jobs_allows() {
    skip_under_gvisor!(NO_SOLUTIONS);
    // Each lane has its own name for the trace.
    let scratch = Scratch::new();
    let script = r#": >"lane-$2"; exec "$0" 1 "$1" >"log-$2""#;
    let mut grade = pagelab("grade -p 1 --jobs 3 --log-file log-{name} -- sh -c");
    grade.arg(format!("[ -e \"lane-$2\" ] || sleep 1; {script}"));
    grade.arg(built("out")).words("{trace} {name}");
    grade.current_dir(scratch.path("")).run().ok();
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 3);
}

#[test]
fn the_limit_on_memory_is_an_option() {
    skip_under_gvisor!(NO_SOLUTIONS);
    let scratch = Scratch::new();
    let habit =
        "static int loads; if (c == 15 && !loads++) memset(malloc(200 << 20), 1, 200 << 20)";
    with_habit(&scratch, ".", 2022, habit);
    let report = run(&scratch, "grade . -p 1 --memory 128M").exits(1);
    assert_has(&report, "used over 128 MiB of memory");
    for size in ["64", "1.5G", "768K", "99999999999999999G"] {
        run(&scratch, &format!("grade . --memory {size}")).fails(2, &["--memory", "MiB"]);
    }
}
