//! The forms in which `grade` prints its verdicts.

use super::class::{self, Class};
use super::{check, colour, csv, github, gradescope, output};
use anyhow::Result;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum OutputFormat {
    Text,
    Json,
    Csv,
    Gradescope,
    Github,
}

impl OutputFormat {
    /// Whether even one folder is graded in a process of its own, and a command cannot be graded.
    pub fn needs_class(self) -> bool {
        !matches!(self, Self::Text | Self::Json)
    }

    /// Whether it is a platform's, for one solution.
    pub fn is_for_one(self) -> bool {
        matches!(self, Self::Gradescope | Self::Github)
    }

    /// Whether a program reads it, and must be told in it why there is no verdict.
    pub fn tells_of_errors(self) -> bool {
        !matches!(self, Self::Text | Self::Csv)
    }

    /// The class must have a member.
    pub fn print(self, class: &Class) -> Result<()> {
        let first = &class.members[0];
        output::print_text(&match self {
            Self::Text if class.is_list => class::text(class),
            Self::Text => {
                return colour::print(&check::for_people(
                    &first.explanation,
                    first.right,
                    first.passed,
                ));
            }
            Self::Json if class.is_list => check::for_programs(&class.members)?,
            Self::Json => check::for_programs(first)?,
            Self::Csv => String::from_utf8(csv::csv(class)?)?,
            Self::Gradescope => gradescope::results(first)?,
            Self::Github => github::annotations(first),
        })?;
        match self {
            Self::Github => github::write_summary(first),
            _ => Ok(()),
        }
    }
}
