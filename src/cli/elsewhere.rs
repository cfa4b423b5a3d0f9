//! The commands that need the pager or run a solution, on a platform that can do neither.

use anyhow::{Result, bail};

#[derive(clap::Args)]
pub struct Args {
    #[arg(hide = true, allow_hyphen_values = true)]
    ignored: Vec<std::ffi::OsString>,
}

/// `verify` and `grade`.
pub fn run(_: &Args) -> Result<bool> {
    bail!(
        "running a solution needs Linux on x86-64; here, give its trace and log to 'pagelab check'"
    )
}

/// `xinu` and `cs24`.
pub mod paged {
    pub use super::Args;

    pub fn run<T>(_: &Args) -> anyhow::Result<T> {
        anyhow::bail!("this command builds a program with our pager, which needs Linux on x86-64")
    }
}
