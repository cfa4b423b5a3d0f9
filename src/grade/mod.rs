//! Judging a solution or one output against the engine, for any course.
//!
//! `lab` takes a submission through the five stages, and a `Course` supplies what differs. `check`
//! is the fourth stage for one output, with no program to run again.

#![forbid(unsafe_code)]

mod check;
#[cfg(live)]
pub mod class;
#[cfg(live)]
mod course;
pub mod diagnose;
pub mod exam;
#[cfg(live)]
pub mod lab;
#[cfg(live)]
mod marks;
pub mod observe;
#[cfg(live)]
pub mod options;
#[cfg(live)]
pub mod points;
#[cfg(live)]
mod remark;
#[cfg(live)]
pub mod results;
#[cfg(live)]
pub mod submission;
pub mod verdict;

pub use {
    check::Diagnosis,
    diagnose::mistakes::{Bug, Mistake},
    diagnose::scene::Scene,
    diagnose::{Departure, Expected, Judge, Symptom},
    exam::Case,
    observe::{Output, Run},
    verdict::{DepartureRecord, Verdict},
};
#[cfg(live)]
pub use {
    course::Course,
    diagnose::candidates::Candidate,
    diagnose::finding::Finding,
    diagnose::policy::PolicyDiagnosis,
    observe::batch::JudgedRun,
    options::GradeOptions,
    remark::{Building, Problem, Remarks},
    results::Results,
    submission::{ByHand, Found, Program, Submission},
};

/// The most accesses that are held in memory for a comparison.
pub const MAX_LINES: usize = 2_000_000;
/// The most lines of an output. Some have up to three for each access of a trace of a million.
pub const MAX_OUTPUT_LINES: usize = 4_000_000;
