//! How many runs go on at once. The limits of one run are tested beside `runner/process.rs`.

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
