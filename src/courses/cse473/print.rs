//! Printing what the rules give for a trace: as a year's driver would, or as a story.

use super::check::warnings;
use super::setup::rows_at;
use super::words::rules;
use super::{DRIVER_PAGES, Edition, log};
use crate::engine::{Frame, Totals};
use crate::report::grid::Grid;
use crate::report::narrate::{self, History};
use crate::report::terminal::Terminal;
use crate::sim::{Player, Setup};
use crate::trace::{Notation, Reader, Trace};
use anyhow::{Result, ensure};
use std::io::{self, Write};

/// With more frames than this, the narration leaves out the table after each change.
const FRAMES_SHOWN: u32 = 16;

/// Prints the log or the counters as the trace is read, and gives the warnings about that trace. An
/// access outside a region of `pages` is an error.
pub fn log(
    out: &mut impl Write,
    setup: &Setup,
    edition: Edition,
    reader: &mut Reader,
    pages: Option<u64>,
) -> Result<Vec<String>> {
    let name = reader.lines().name().to_owned();
    let pages = pages.or(edition.counts_per_page().then_some(DRIVER_PAGES));
    let mut evictions = vec![0; pages.unwrap_or(0) as usize];
    let mut player = Player::new(setup)?;
    let (mut rows, mut highest_page) = (0, 0);
    match edition.has_log() {
        true => out.write_all(log::header(setup).as_bytes())?,
        false => write_counters(out, edition, Totals::default(), &evictions, 0)?,
    }
    for entry in player.foresee(reader.by_ref())? {
        let entry = entry?;
        let (page, line) = (entry.touch.page, entry.line);
        match pages {
            Some(pages) => ensure!(
                page < pages,
                "{name}:{line}: page {page} is outside the region of {pages} pages (see --pages)"
            ),
            None => highest_page = highest_page.max(page),
        }
        let turn = player.play(&entry)?;
        let logged = rows_at(setup, &entry, &turn);
        rows += logged.len();
        if edition.has_log() {
            logged.iter().try_for_each(|row| writeln!(out, "{row}"))?;
            continue;
        }
        if let Some(count) = turn.victim.and_then(|it| evictions.get_mut(it as usize)) {
            *count += 1;
        }
        write_counters(out, edition, player.totals(), &evictions, rows)?;
    }
    Ok(warnings(reader, edition, rows, highest_page))
}

/// The line that the 2014 and 2016 tests print after `mm_init` and after each access.
fn write_counters(
    out: &mut impl Write,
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

/// Every step of a trace in words, with its rows or else the textbook's grid.
pub fn story(out: &mut impl Write, setup: &Setup, trace: &Trace) -> Result<()> {
    let mut player = Player::ready_for(setup, trace)?;
    let mut history = History::new(setup, trace);
    writeln!(out, "{} ({})", trace.name, narrate::title(setup))?;
    if !trace.initial.is_empty() {
        let pages = trace
            .initial
            .iter()
            .map(|it| setup.notation.reference(it.touch));
        let pages = Vec::from_iter(pages).join(", ");
        writeln!(out, "In memory at the start, oldest first: {pages}.")?;
    }
    let textbook = setup.notation != Notation::Trace;
    for (index, (ref entry, line, text)) in trace.quoted().enumerate() {
        let turn = player.play(entry)?;
        match textbook {
            true => writeln!(out, "\nReference {}: {text}", index + 1)?,
            false => writeln!(out, "\nLine {line}: {text}")?,
        }
        let evidence = history.record(entry.touch.page, &turn);
        for sentence in narrate::story_with(setup, entry, &turn, evidence) {
            writeln!(out, "  {sentence}")?;
        }
        if textbook {
            continue;
        }
        for row in &rows_at(setup, entry, &turn) {
            writeln!(out, "  Log: {}", rules::row(setup, row))?;
        }
        if turn.outcome.fault.is_some() && setup.frames <= FRAMES_SHOWN {
            let frames = (0..setup.frames).map(Frame);
            let frames: Vec<_> = frames.map(|frame| (frame, player.slot(frame))).collect();
            for line in narrate::frame_table(setup, &frames, player.hand()) {
                writeln!(out, "    {line}")?;
            }
        }
    }
    if textbook {
        match Grid::new(setup, trace)? {
            Some(grid) => write!(out, "\n{}", grid.text(Terminal::of_stdout()))?,
            None => writeln!(out, "\n({})", Grid::too_large())?,
        }
    }
    let Totals {
        references,
        loads,
        evictions,
        write_backs,
    } = player.totals();
    Ok(writeln!(
        out,
        "\nAccesses: {references}. Page loads: {loads}. Evictions: {evictions}. \
         Write-backs: {write_backs}."
    )?)
}
