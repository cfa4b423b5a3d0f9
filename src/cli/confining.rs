//! The arguments of `pagelab grade` that say how a solution is confined.

use crate::runner::confine::{Confinement, Level, Request};
use crate::runner::link;
use anyhow::{Context, Result, ensure};
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Confining {
    /// How to confine each build and run; none turns it off [default: the first that works here]
    #[arg(long, value_name = "LEVEL", conflicts_with = "command")]
    confine: Option<Level>,
    /// Pass this variable of the environment on to each build and run; may be repeated
    #[arg(long, value_name = "NAME", conflicts_with = "command")]
    env: Vec<OsString>,
    /// Let each build and run read this file or folder; may be repeated
    #[arg(long, value_name = "PATH", conflicts_with = "command")]
    read: Vec<PathBuf>,
    /// The level that the process which grades the class has found to work
    #[arg(long, hide = true)]
    tried: Option<Level>,
}

impl Confining {
    /// `None` if it is turned off. What is `private` stays hidden, whatever else can be read.
    pub fn choose(&self, private: Vec<PathBuf>) -> Result<Option<Confinement>> {
        for name in self.env.iter().map(|name| name.to_string_lossy()) {
            ensure!(
                !name.contains('='),
                "--env takes only a name, and passes on the value that pagelab itself was given"
            );
        }
        for path in &self.read {
            path.metadata()
                .with_context(|| format!("--read: '{}'", path.display()))?;
        }
        if self.confine == Some(Level::None) {
            return Ok(None);
        }
        // With our libraries readable, a Makefile that names one is built as by hand.
        let request = Request {
            variables: &self.env,
            readable: self.read.iter().cloned().chain(link::libraries()).collect(),
            private,
        };
        Ok(Some(match self.tried {
            Some(level) => Confinement::at(level, request),
            None => Confinement::choose(self.confine, request)?,
        }))
    }
}
