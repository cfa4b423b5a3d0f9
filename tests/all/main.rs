//! Tests of what `make` builds. Every program runs in a process of its own, under a time limit.

mod course_model;
mod driver;
mod dropin;
mod packaging;
mod support;
