//! `pagelab xinu`.

use crate::courses::xinu;
use anyhow::Result;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {
    /// The C file that holds the program's main
    main: PathBuf,
    /// 2026, for the edition without get_bs [default: from the kernel's tree, or else an earlier one]
    #[arg(long)]
    edition: Option<String>,
    /// Policies 3 and 4, as in SC,AGING [default: from the kernel's h/paging.h, or else FIFO,LRU]
    #[arg(long)]
    policies: Option<String>,
    /// 16x128 or 8x256 [default: from the kernel's h/paging.h, or else 16x128]
    #[arg(long)]
    stores: Option<String>,
    /// Leave the built program here
    #[arg(long, value_name = "PROGRAM")]
    keep: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let (policies, stores) = (args.policies.as_deref(), args.stores.as_deref());
    let edition = xinu::Given::parse(args.edition.as_deref(), policies, stores)?;
    xinu::build_and_run(&args.main, &edition, args.keep.as_deref())
}
