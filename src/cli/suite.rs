//! `pagelab suite`.

use super::args;
use crate::courses::cse473::suite;
use crate::report::output;
use anyhow::{Result, anyhow};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The folder to write; it is made if need be
    dir: PathBuf,
    /// The course's year, which decides the layout: 2019, 2020, 2022 or 2025 [default: 2020].
    /// With --xinu, 2026 [default: from the kernel's tree, or else an earlier edition]
    #[arg(long)]
    edition: Option<String>,
    /// The number of the first input, for adding to a folder that has some
    #[arg(long, default_value_t = 1, value_name = "N", conflicts_with = "xinu")]
    first: u32,
    /// Another seed gives other random traces
    #[arg(long, default_value_t = 1, conflicts_with = "xinu")]
    seed: u64,
    /// Overwrite files that exist
    #[arg(long)]
    force: bool,
    /// Write programs to boot on your own Xinu kernel, whose tree is sought around DIR and then here
    #[arg(long, help_heading = "Xinu")]
    xinu: bool,
    /// Policies 3 and 4, as in SC,AGING [default: from the kernel's h/paging.h; outside a tree, FIFO,LRU]
    #[arg(long, requires = "xinu", help_heading = "Xinu")]
    policies: Option<String>,
    /// 16x128 or 8x256 [default: from the kernel's h/paging.h; outside a tree, 16x128]
    #[arg(long, requires = "xinu", help_heading = "Xinu")]
    stores: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    if args.xinu {
        return output::print_text(&write_for_xinu(args)?);
    }
    let year = args.edition.as_deref().unwrap_or("2020");
    let edition = args::logging_edition(year)
        .map_err(|cause| anyhow!("invalid value '{year}' for '--edition': {cause}"))?;
    let inputs = suite::write(&args.dir, edition, args.first, args.seed, args.force)?;
    let folder = args.dir.display();
    output::print_text(&format!(
        "Wrote {inputs} inputs and their logs for both policies to {folder}\n"
    ))
}

#[cfg(live)]
fn write_for_xinu(args: &Args) -> Result<String> {
    use crate::courses::xinu;
    let (policies, stores) = (args.policies.as_deref(), args.stores.as_deref());
    let edition = xinu::Given::parse(args.edition.as_deref(), policies, stores)?;
    xinu::suite::write(&args.dir, &edition, args.force)
}

#[cfg(not(live))]
fn write_for_xinu(_: &Args) -> Result<String> {
    anyhow::bail!("--xinu needs Linux on x86-64")
}
