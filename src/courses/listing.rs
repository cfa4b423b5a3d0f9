//! A course's entry in the list: what the commands need in order to hand it their work.

use crate::grade::Mistake;
use crate::report::check::CheckRecord;
use crate::sim::Setup;
use crate::trace::{Lines, Reader, Reading, Trace};
use anyhow::Result;
#[cfg(live)]
use {
    crate::engine::Kind,
    crate::grade::{GradeOptions, Submission, Verdict},
    std::path::Path,
};

pub struct Listing {
    pub name: &'static str,
    pub mistakes: &'static [Mistake],
    pub check: Option<Check>,
    #[cfg(live)]
    pub is_folder: fn(&Path) -> bool,
    /// For someone who gives its folder to a command that cannot serve it. `DIR` stands for that.
    pub advice: &'static str,
    #[cfg(live)]
    pub grading: Option<Grading>,
}

/// What `check` says of an output, or `None` if it is not this course's.
type Check = fn(&OutputText, &Question) -> Result<Option<CheckRecord>>;

#[cfg(live)]
pub struct Grading {
    /// What `--policy` may be, and the same for a message.
    pub policies: &'static [Kind],
    pub policy_words: &'static str,
    /// Naming one of these files stands for naming its folder. Any other C file is taken alone.
    pub main_files: &'static [&'static str],
    /// Whether a folder is enough for a solution, given a starter.
    pub is_loose: fn(&Path) -> bool,
    /// Whether a folder that has no solution will do as a starter.
    pub is_starter: fn(&Path) -> bool,
    /// Whether a folder's samples are ready, so that its archives can stay packed.
    pub has_samples: fn(&Path) -> bool,
    /// Whether an archive with this stem may hold only what belongs in a folder of that name.
    pub holds_samples: fn(&str) -> bool,
    pub grade: fn(Submission, &GradeOptions) -> Result<Verdict>,
}

#[cfg(live)]
impl Grading {
    pub fn ensure_policy(&self, course: &str, policy: Option<Kind>) -> Result<()> {
        let is_known = policy.is_none_or(|policy| self.policies.contains(&policy));
        anyhow::ensure!(
            is_known,
            "--policy: for {course} it must be {}",
            self.policy_words
        );
        Ok(())
    }
}

/// An output to be checked.
pub struct OutputText {
    pub name: String,
    pub text: Vec<u8>,
    /// On its file's encoding and line ends.
    pub remarks: Vec<String>,
}

impl OutputText {
    pub fn lines(&self) -> Result<Lines> {
        Lines::of_bytes(&self.name, self.text.clone())
    }
}

/// What an output is checked against.
pub struct Question<'a> {
    /// Gives the setup for the number of frames that the output states, if it states one.
    pub setup: &'a dyn Fn(Option<u32>) -> Result<Setup>,
    /// Opens the trace, which can be done only once.
    pub trace: &'a dyn Fn() -> Result<Lines>,
    pub reading: &'a Reading,
    /// The most accesses that the trace may have.
    pub most: usize,
    pub allow: &'a [&'static Mistake],
}

impl Question<'_> {
    pub fn read_trace(&self) -> Result<(Trace, Reader)> {
        let mut reader = Reader::open((self.trace)()?, self.reading)?;
        Ok((Trace::read(&mut reader, self.most)?, reader))
    }
}
