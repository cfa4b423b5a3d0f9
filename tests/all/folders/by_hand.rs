//! A solution with a student's ordinary habits fares as it does by hand.

use crate::stand_ins::*;
use crate::support::*;

#[test]
fn the_heap_at_mm_init_is_as_after_a_plain_make() {
    skip_under_gvisor!(NO_SOLUTIONS);
    for (year, pager, by_hand) in [
        (2020, "473_mm.c", "./out 1 TestInputs/input1"),
        (2022, "vmm.c", "./proj3 1 5 sample_input/input_1"),
    ] {
        let folder = one(year, "");
        folder.write(pager, read(root().join("tests/all/folders/heap.c")));
        let mut shell = command("sh");
        shell.args(["-c", &format!("make -s && mkdir output && {by_hand}")]);
        let said = shell.current_dir(folder.path("")).run().err;
        assert!(said.starts_with("heap "), "{said}");
        assert_has(&run(&folder, "grade . -p 1").exits(1), &said);
    }
}
