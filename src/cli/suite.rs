//! `pagelab suite`.

use super::args;
use crate::courses::cse473::setup::policy_number;
use crate::courses::cse473::suite::{paths, suite};
use crate::courses::cse473::{DRIVER_POLICIES, Edition, log};
use crate::report::output;
use crate::trace::{Format, Trace};
use anyhow::{Context, Result, bail};
use std::io::Write;
use std::path::PathBuf;

/// Besides the short traces that each catch one mistake.
const LONG_TRACES: usize = 3;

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
    let traces = suite(args.edition, args.seed, LONG_TRACES)?;
    let mut files = std::collections::BTreeMap::new();
    for (entries, number) in traces.iter().zip(u64::from(args.first)..) {
        let trace = Trace::of("", Format::Cse473, entries.iter().copied());
        for setup in DRIVER_POLICIES.map(|policy| args.edition.setup(policy)) {
            let [input, expected] = paths(
                args.edition,
                number,
                policy_number(setup.policy),
                setup.frames,
            );
            files.insert(args.dir.join(input), trace.text().to_owned());
            files.insert(args.dir.join(expected), log::text(&setup, &trace)?);
        }
    }
    if let Some(path) = files
        .keys()
        .find(|path| !args.force && path.symlink_metadata().is_ok())
    {
        bail!(
            "{} exists, so nothing was written; number the new files with --first, or use --force",
            path.display()
        );
    }
    for (path, text) in &files {
        let folder = path.parent().unwrap_or(&args.dir);
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make {}", folder.display()))?;
        output::save(path, text)?;
    }
    output::print(|out| {
        Ok(writeln!(
            out,
            "Wrote {} inputs and their logs for both policies to {}",
            traces.len(),
            args.dir.display()
        )?)
    })
}
