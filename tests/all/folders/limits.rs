//! A run is limited by what it uses, not by the clock.

use crate::support::*;

/// Grades `./out` behind a shell script, on a limit of `seconds`.
fn grade_after(script: &str, seconds: &str) -> Ran {
    let scratch = Scratch::new();
    let mut grade = pagelab("grade -p 1 --timeout");
    grade.args([seconds, "--", "sh", "-c"]);
    grade.arg(format!("{script}; exec \"$0\" 1 \"$1\""));
    grade.arg(built("out")).arg("{trace}");
    grade.current_dir(scratch.path("")).run()
}

#[test]
fn a_stall_is_no_hang() {
    skip_under_gvisor!(NO_SOLUTIONS);
    grade_after("[ -e stalled ] || { : >stalled; sleep 1.5; }", "1").ok();
}

#[test]
fn the_cpu_time_of_a_child_counts() {
    skip_under_gvisor!(NO_SOLUTIONS);
    // Without the limit, the kernel would stop the child at last, and the right log would follow.
    grade_after("(while :; do :; done)", "0.05").exits(1);
}
