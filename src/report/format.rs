//! The forms in which `grade` prints its verdicts.

use super::class::{self, Class};
use super::{check, csv};
use anyhow::Result;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum OutputFormat {
    Text,
    Json,
    Csv,
}

impl OutputFormat {
    /// Whether it lists folders, so that even one is graded as a class, and a command cannot be.
    pub fn needs_class(self) -> bool {
        self == Self::Csv
    }

    pub fn render(self, class: &Class) -> Result<String> {
        Ok(match (self, &class.members[..]) {
            (Self::Text, [only]) => check::for_people(&only.explanation, only.right, only.passed),
            (Self::Text, _) => class::text(class),
            (Self::Json, [only]) => check::for_programs(only)?,
            (Self::Json, all) => check::for_programs(&all)?,
            (Self::Csv, _) => String::from_utf8(csv::csv(class)?)?,
        })
    }
}
