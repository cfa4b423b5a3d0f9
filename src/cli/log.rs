//! `pagelab log`.

use super::args::CourseArgs;
use crate::courses::cse473::check::warnings;
use crate::courses::cse473::setup::rows_at;
use crate::courses::cse473::{DRIVER_PAGES, Edition, log};
use crate::engine::Totals;
use crate::report::output::{self, Out};
use crate::sim::Player;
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
    let (setup, edition) = (args.course.setup(None)?, args.course.edition());
    let mut reader = args.course.input.open(&ProgressBar::hidden())?;
    let name = reader.lines().name().to_owned();
    let pages = args
        .pages
        .or(edition.counts_per_page().then_some(DRIVER_PAGES));
    let mut evictions = vec![0; pages.unwrap_or(0) as usize];
    let mut player = Player::new(&setup)?;
    let (mut rows, mut highest_page) = (0, 0);

    output::print(|out| {
        match edition.has_log() {
            true => out.write_all(log::header(&setup).as_bytes())?,
            false => write_counters(out, edition, Totals::default(), &evictions, 0)?,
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
            let logged = rows_at(&setup, &entry, &turn);
            rows += logged.len();
            highest_page = highest_page.max(page);
            if edition.has_log() {
                logged.iter().try_for_each(|row| writeln!(out, "{row}"))?;
            } else {
                if let Some(count) = turn
                    .victim
                    .and_then(|victim| evictions.get_mut(victim as usize))
                {
                    *count += 1;
                }
                write_counters(out, edition, player.totals(), &evictions, rows)?;
            }
        }
        Ok(())
    })?;
    // With a region of known size, a page outside it has been refused already.
    let highest_page = if pages.is_some() { 0 } else { highest_page };
    warn_of_driver(&reader, edition, rows, highest_page);
    Ok(())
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
    if edition.counts_per_page() {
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
    warnings(reader, edition, rows, highest_page)
        .into_iter()
        .for_each(output::warn);
}
