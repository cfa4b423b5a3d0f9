//! `pagelab log`.

use super::args::CourseArgs;
use crate::courses::cse473::{DRIVER_PAGES, Driver, Edition, Player, log};
use crate::engine::Totals;
use crate::grade::warnings;
use crate::report::output::{self, Out};
use crate::trace::Reader;
use anyhow::{Result, ensure};
use indicatif::ProgressBar;
use std::io::{self, Write};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    course: CourseArgs,
    /// Pages in the region; an access outside it is then an error [default: any, or 16 for 2016]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=1 << 19))]
    pages: Option<u64>,
}

pub fn run(args: &Args) -> Result<()> {
    let setup = args.course.setup(None)?;
    let mut reader = args.course.input.open(&ProgressBar::hidden())?;
    let name = reader.lines().name().to_owned();
    let pages = args
        .pages
        .or(counts_per_page(setup.edition).then_some(DRIVER_PAGES));
    let mut evictions = vec![0; pages.unwrap_or(0) as usize];
    let mut player = Player::new(&setup)?;
    let (mut rows, mut highest_page) = (0, 0);

    output::print(|out| {
        match setup.edition.has_log() {
            true => out.write_all(log::header(&setup).as_bytes())?,
            false => write_counters(out, setup.edition, Totals::default(), &evictions, 0)?,
        }
        for entry in player.foresee(reader.by_ref())? {
            let entry = entry?;
            let (page, line) = (entry.touch.page, entry.line);
            if let Some(pages) = pages {
                ensure!(
                    page < pages,
                    "{name}:{line}: page {page} is outside the region of {pages} pages \
                     (see --pages)"
                );
            }
            let turn = player.play(&entry)?;
            rows += turn.rows.len();
            highest_page = highest_page.max(page);
            if setup.edition.has_log() {
                turn.rows
                    .iter()
                    .try_for_each(|row| writeln!(out, "{row}"))?;
            } else {
                if let Some(count) = turn
                    .victim
                    .and_then(|victim| evictions.get_mut(victim as usize))
                {
                    *count += 1;
                }
                write_counters(out, setup.edition, player.totals(), &evictions, rows)?;
            }
        }
        Ok(())
    })?;
    // With a region of known size, a page outside it has been refused already.
    let highest_page = if pages.is_some() { 0 } else { highest_page };
    warn_of_driver(&reader, setup.edition, rows, highest_page);
    Ok(())
}

fn counts_per_page(edition: Edition) -> bool {
    edition.year().driver == Driver::TestPrograms { per_page: true }
}

/// The line that the 2014 and 2016 tests print after `mm_init` and after each access.
fn write_counters(
    out: &mut Out,
    edition: Edition,
    totals: Totals,
    evictions: &[u64],
    rows: usize,
) -> io::Result<()> {
    write!(out, "{} {}", totals.loads, totals.write_backs)?;
    if counts_per_page(edition) {
        write!(out, " ")?;
        evictions
            .iter()
            .try_for_each(|count| write!(out, "{count},"))?;
        write!(out, "{rows}")?;
    }
    writeln!(out)
}

/// Warns of whatever in the trace may have been misread, by us or by the course's driver.
pub fn warn_of_driver(reader: &Reader, edition: Edition, rows: usize, highest_page: u64) {
    let of_driver = warnings(reader, edition, rows, highest_page);
    for warning in reader.doubts().into_iter().chain(of_driver) {
        output::warn(warning);
    }
}
