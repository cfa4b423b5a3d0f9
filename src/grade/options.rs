//! What a user can ask of the grader.

use super::diagnose::mistakes::Mistake;
use super::points::Points;
use super::remark::Remarks;
use crate::engine::Kind;
use crate::runner::confine::{Confinement, Level};
use std::path::PathBuf;
use std::time::Duration;

pub struct GradeOptions {
    /// The course's year, by its name.
    pub year: Option<&'static str>,
    /// All the course's, if `None`.
    pub policy: Option<Kind>,
    pub thorough: bool,
    pub seed: u64,
    /// The processor time for a short run.
    pub timeout: Duration,
    /// The bytes of memory for a build or a run.
    pub memory: u64,
    /// `None` for a typed command, or if it is turned off.
    pub confinement: Option<Confinement>,
    /// How many runs may go on at once.
    pub lanes: usize,
    pub allow: Vec<&'static Mistake>,
    pub strict: bool,
    /// Without them there is no mark.
    pub points: Option<Points>,
    pub save: Save,
    /// On what was done to the submission before its course was known.
    pub remarks: Remarks,
    /// Whether another process prints the verdict, and has given the warnings.
    pub is_member: bool,
    /// Whether each finding gets a page that steps through its trace.
    pub wants_views: bool,
}

impl GradeOptions {
    pub fn level(&self) -> Level {
        self.confinement.as_ref().map_or(Level::None, |it| it.level)
    }
}

/// Which of the findings' traces are written to files.
pub enum Save {
    Nothing,
    Gravest(PathBuf),
    /// Each as a new file in the working folder.
    All,
}
