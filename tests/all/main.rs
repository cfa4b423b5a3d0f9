//! Tests of what `make` builds. Every program runs in a process of its own, under a time limit.
//!
//! `make test` uses the commands that `make` built, by setting `PAGELAB_COMMANDS=build`. A plain
//! `cargo test` uses unoptimised ones, so that a change is quick to try. A test that lacks a tool
//! prints `SKIPPED` and the reason, but under `.ci/run` it fails.
//!
//! ```sh
//! # The slow trials, among them the grader on every mutant of tests/c/plain.c
//! PAGELAB_COMMANDS=build cargo test --lib --test all -- --ignored
//! # Fuzzing the trace readers
//! PROPTEST_CASES=100000 cargo test --lib
//! # Under gVisor, which takes far longer and skips the tests that cannot run there
//! runsc --network=none --ignore-cgroups do make test
//! ```
//!
//! The public data is in `$PAGELAB_DATA`, or else `../shared/data`. The courses' own drivers are
//! not part of it, so `tests/course/` has stand-ins with the same habits. `tests/old_machine/` has
//! those for an old compiler, libc and kernel.

mod checker;
mod course_model;
mod cs24;
mod driver;
mod dropin;
mod early_exam;
mod exercises;
mod findings;
mod folders;
mod gradebook;
mod graded_folders;
mod graded_memsim;
mod graded_vmsim;
mod grader;
mod gvisor;
mod hosts;
mod layout;
mod manual;
mod memsim_vmsim;
mod mutants;
mod other_outputs;
mod packaging;
mod policy_models;
mod regions;
mod simulator;
mod stand_ins;
mod support;
mod typed_traces;
mod xinu;
mod xinu_suite;
