//! `pagelab verify`.

use super::args;
use crate::courses::cse473::Edition;
use crate::courses::cse473::verify::Request;
use crate::courses::folders;
use crate::report::output;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A course folder, or a repository, .zip or .tar.gz with one inside. It is only read
    dir: PathBuf,
    /// Leave the linked driver here; a test program NAME goes to PROGRAM-NAME
    #[arg(long, value_name = "PROGRAM")]
    keep: Option<PathBuf>,
    /// The course's own folder, whose driver and samples are then used
    #[arg(long, value_name = "STARTER")]
    course: Option<PathBuf>,
    /// The course's year [default: recognised from the folder]
    #[arg(long, value_parser = args::edition)]
    edition: Option<Edition>,
    /// Which of our libraries to link
    #[arg(long, default_value = "static")]
    link: Link,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Link {
    Static,
    Shared,
}

pub fn run(args: &Args) -> Result<bool> {
    let request = Request {
        edition: args.edition,
        is_shared: matches!(args.link, Link::Shared),
        keep: args.keep.as_deref(),
    };
    folders::verify(
        &args.dir,
        args.course.as_deref(),
        &request,
        &output::print_text,
    )
}
