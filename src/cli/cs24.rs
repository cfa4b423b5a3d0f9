//! `pagelab cs24`.

use crate::courses::cs24;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The folder that holds the course's test_matrix.c
    dir: PathBuf,
    /// Where the programs are put
    #[arg(long, value_name = "FOLDER", default_value = "build/cs24")]
    out: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    cs24::build_programs(&args.dir, &args.out)
}
