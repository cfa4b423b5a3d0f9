//! The first stage: from a folder, an archive or a C file to a program that can run, and remarks.
//!
//! Finding and unpacking are the same for every course. Each course builds in its own way.

pub mod advice;
pub mod download;
mod found;
mod program;

pub use found::Found;
pub use program::{ByHand, Program};

/// What was handed in, and the course's own folder if `--course` names one.
pub struct Submission {
    pub folder: Found,
    pub starter: Option<Found>,
}

impl Submission {
    /// A message with the user's own names for both, and not those of our unpacked copies.
    pub fn as_text(&self, message: &str) -> String {
        let text = self.folder.stand_ins.as_text(message);
        match &self.starter {
            Some(starter) => starter.stand_ins.as_text(&text),
            None => text,
        }
    }

    /// As [`Self::as_text`], for an error.
    pub fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        anyhow::anyhow!(self.as_text(&format!("{error:#}")))
    }
}
