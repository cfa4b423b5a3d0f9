//! `verify` and `grade` on a platform that cannot run a solution.

use anyhow::{Result, bail};

#[derive(clap::Args)]
pub struct Args {
    #[arg(hide = true, allow_hyphen_values = true)]
    ignored: Vec<std::ffi::OsString>,
}

pub fn run(_: &Args) -> Result<bool> {
    bail!(
        "running a solution needs Linux on x86-64; here, give its trace and log to 'pagelab check'"
    )
}
