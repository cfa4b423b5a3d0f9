//! `pagelab log`.

use super::args::CourseArgs;
use crate::courses::cse473::print;
use crate::report::output;
use anyhow::Result;
use indicatif::ProgressBar;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    course: CourseArgs,
    /// Pages in the region; an access outside it is then an error [default: any, or 16 for 2016]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=1 << 19))]
    pages: Option<u64>,
}

pub fn run(args: &Args) -> Result<()> {
    let (setup, edition) = (args.course.setup(None)?, args.course.edition());
    let input = &args.course.input;
    let mut reader = input.open(input.path(), &ProgressBar::hidden())?;
    let mut warnings = Vec::new();
    output::print(|out| {
        warnings = print::log(out, &setup, edition, &mut reader, args.pages)?;
        output::tell_reading(reader.account());
        Ok(())
    })?;
    warnings.into_iter().for_each(output::warn);
    Ok(())
}
