//! Keeping a solution from harming, or reading, what is not its own.
//!
//! This guards against accidents. A hostile program still calls for a container or a spare account.
//!
//! The runs of one solution share its copy and its temporary folder. If no level works, it still
//! gets our short environment and the redirection of `private_tmp.c`. With `--confine none` it gets
//! the real `/tmp` and the whole environment.

mod enclosure;
mod environment;
mod landlock;
#[allow(unsafe_code)]
mod namespaces;
mod readable;
#[allow(unsafe_code)]
mod trial;

pub use enclosure::Enclosure;

use anyhow::{Result, bail};
use readable::Readable;
use std::ffi::OsString;
use std::path::PathBuf;

/// The strongest is first.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Level {
    Namespaces,
    Landlock,
    None,
}

impl Level {
    /// Stable, for programs.
    pub fn id(self) -> &'static str {
        match self {
            Self::Namespaces => "namespaces",
            Self::Landlock => "landlock",
            Self::None => "none",
        }
    }
}

/// What a solution's programs get beyond their own folder.
pub struct Confinement {
    pub level: Level,
    variables: Vec<(OsString, OsString)>,
    readable: Readable,
}

/// What the user has named.
pub struct Request<'a> {
    /// More variables to pass on.
    pub variables: &'a [OsString],
    /// More files and folders to leave readable.
    pub readable: Vec<PathBuf>,
    /// Files and folders to hide, even from among those.
    pub private: Vec<PathBuf>,
}

impl Confinement {
    pub fn at(level: Level, request: Request) -> Self {
        Self {
            level,
            variables: environment::passed(request.variables),
            readable: Readable::new(request.readable, request.private),
        }
    }

    /// At the `wanted` level, or else at the strongest that works. The process must have no other
    /// thread.
    pub fn choose(wanted: Option<Level>, request: Request) -> Result<Self> {
        let mut confinement = Self::at(Level::None, request);
        for level in [Level::Namespaces, Level::Landlock] {
            if wanted.is_some_and(|wanted| wanted != level) {
                continue;
            }
            confinement.level = level;
            match trial::obstacle(&confinement)? {
                None => return Ok(confinement),
                Some(why) if wanted.is_some() => {
                    bail!("--confine {} does not work here: {why}", level.id())
                }
                Some(_) => confinement.level = Level::None,
            }
        }
        Ok(confinement)
    }
}
