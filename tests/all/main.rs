//! Tests of what `make` builds. Every program runs in a process of its own, under a time limit.

mod checker;
mod course_model;
mod cs24;
mod driver;
mod dropin;
mod early_exam;
mod findings;
mod folders;
mod graded_folders;
mod graded_memsim;
mod grader;
mod gvisor;
mod hosts;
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
