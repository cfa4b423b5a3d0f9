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

    /// Whether a program reads it, and must be told in it why there is no verdict.
    pub fn tells_of_errors(self) -> bool {
        self == Self::Json
    }

    pub fn render(self, class: &Class) -> Result<String> {
        let only = class.members.first().filter(|_| !class.is_list);
        Ok(match (self, only) {
            (Self::Text, Some(only)) => {
                check::for_people(&only.explanation, only.right, only.passed)
            }
            (Self::Text, None) => class::text(class),
            (Self::Json, Some(only)) => check::for_programs(only)?,
            (Self::Json, None) => check::for_programs(&class.members)?,
            (Self::Csv, _) => String::from_utf8(csv::csv(class)?)?,
        })
    }
}
