//! `pagelab suite`.

use super::args;
use crate::courses::cse473::{Edition, suite};
use crate::report::output;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write; it is made if need be
    dir: PathBuf,
    /// The course's year, which decides the layout: 2019, 2020, 2022 or 2025
    #[arg(long, default_value = "2020", value_parser = args::logging_edition)]
    edition: Edition,
    /// The number of the first input, for adding to a folder that has some
    #[arg(long, default_value_t = 1, value_name = "N")]
    first: u32,
    /// Another seed gives other random traces
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Overwrite files that exist
    #[arg(long)]
    force: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let inputs = suite::write(&args.dir, args.edition, args.first, args.seed, args.force)?;
    let folder = args.dir.display();
    output::print_text(&format!(
        "Wrote {inputs} inputs and their logs for both policies to {folder}\n"
    ))
}
