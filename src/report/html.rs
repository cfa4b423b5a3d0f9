//! The step-by-step view as one self-contained page.
//!
//! The page's script knows no paging rule. It gets a list of beats, each a sentence and the change that
//! goes with it, and draws the state after any number of them.

use super::grid::Grid;
use super::{narrate, verdict};
use crate::course::log::cells;
use crate::course::{DRIVER_PAGES, Player, Setup, Slot, folder};
use crate::engine::Frame;
use crate::grade::Verdict;
use crate::trace::{Notation, Trace, shown};
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::collections::BTreeSet;

pub const MAX_ACCESSES: usize = 20_000;
/// More than this do not fit on a dial that can be read.
pub const MAX_FRAMES: u32 = 64;

/// Page numbers go as text, since JavaScript's numbers have only 53 bits.
fn change(setup: &Setup, frame: Frame, slot: Option<Slot>) -> Value {
    let slot = slot.map(|slot| json!({ "page": setup.notation.name(slot.page), "r": slot.referenced, "m": slot.modified, "spared": slot.spared }));
    json!({ "frame": frame.0, "slot": slot })
}

/// The beats, and the right log's rows.
fn play(setup: &Setup, trace: &Trace) -> Result<(Vec<Value>, Vec<Value>)> {
    let mut player = Player::ready_for(setup, trace)?;
    let (mut beats, mut rows) = (Vec::new(), Vec::new());
    for (access, entry) in trace.entries.iter().enumerate() {
        let entry = &entry;
        let mut slots: Vec<Option<Slot>> = (0..setup.frames)
            .map(|frame| player.slot(Frame(frame)))
            .collect();
        let hand = player.hand();
        let turn = player.play(entry)?;
        let frame = turn.outcome.frame;
        let mut beat = |text: String, hand: Option<Frame>, change: Value| {
            beats.push(json!({ "access": access, "text": text, "hand": hand.map(|hand| hand.0), "change": change }));
        };
        let (finding, mut effect) = (
            narrate::finding(setup, entry, &turn),
            narrate::effect(setup, entry, &turn),
        );
        if let Some(eviction) = narrate::eviction(setup, &turn) {
            beat(finding, hand, Value::Null);
            for step in narrate::hand_moves(setup, &turn) {
                let slot = &mut slots[step.frame.index()];
                *slot = slot.map(|slot| Slot {
                    referenced: false,
                    spared: step.spared,
                    ..slot
                });
                beat(
                    narrate::hand_move(setup, step),
                    Some(step.frame),
                    change(setup, step.frame, *slot),
                );
            }
            beat(eviction, hand.and(Some(frame)), change(setup, frame, None));
        } else {
            effect = Some(
                [finding]
                    .into_iter()
                    .chain(effect)
                    .collect::<Vec<_>>()
                    .join(" "),
            );
        }
        beat(
            effect.unwrap_or_default(),
            player.hand(),
            change(setup, frame, player.slot(frame)),
        );
        rows.extend(
            turn.rows
                .iter()
                .map(|row| json!({ "access": access, "cells": cells(row) })),
        );
    }
    Ok((beats, rows))
}

/// The page may be passed on, so it does not say where on the machine a file was.
fn file_name(path: &str) -> String {
    shown(folder::file_name(path.as_ref()).as_bytes())
}

fn comparison((verdict, mistakes): (&Verdict, Vec<String>)) -> Value {
    let difference = verdict.difference.as_ref().map(|difference| {
        let last = verdict.run.trace.len().checked_sub(1);
        json!({
            "access": difference.scene.as_ref().map(|scene| scene.index).or(last),
            "row": difference.row,
            "expected": difference.expected.as_ref().map(cells),
            "found": difference.found.as_ref().map(cells),
            "fields": verdict::differing(difference),
            "rule": verdict::rule(verdict, difference),
        })
    });
    let log = &verdict.run.log.name;
    let summary = verdict::headline(verdict).replace(log, &file_name(log));
    json!({ "summary": summary, "difference": difference, "misreadings": mistakes })
}

/// `verdict` comes with a sentence for each mistake.
pub fn page(
    setup: &Setup,
    trace: &Trace,
    verdict: Option<(&Verdict, Vec<String>)>,
) -> Result<String> {
    ensure!(
        trace.len() <= MAX_ACCESSES,
        "the page can show at most {MAX_ACCESSES} accesses"
    );
    ensure!(
        setup.frames <= MAX_FRAMES,
        "--frames is {}; the page can draw at most {MAX_FRAMES}",
        setup.frames
    );
    let (beats, rows) = play(setup, trace)?;
    let mut pages: BTreeSet<u64> = trace.entries.iter().map(|entry| entry.touch.page).collect();
    if trace.highest_page() < DRIVER_PAGES && setup.notation == Notation::Trace {
        pages.extend(0..DRIVER_PAGES);
    }
    let data = json!({
        "frames": setup.frames,
        "hand": Player::new(setup)?.hand().map(|hand| hand.0),
        "showsBits": narrate::shows_bits(setup),
        "columns": narrate::field_names(setup),
        "pages": pages.iter().map(|&page| setup.notation.name(page)).collect::<Value>(),
        "accesses": trace.quoted().map(|(entry, line, text)| json!({ "line": line, "text": text, "page": setup.notation.name(entry.touch.page) })).collect::<Value>(),
        "beats": beats,
        "rows": rows,
        "grid": Grid::new(setup, trace)?.as_ref().map(Grid::json),
        "comparison": verdict.map(comparison),
    });
    let values = json!({
        "name": file_name(&trace.name),
        "setup": narrate::setup(setup),
        // In JSON a "<" is always inside a string, and without one nothing can end the script element.
        "data": data.to_string().replace('<', "\\u003c"),
        "style": include_str!("view/style.css"),
        "script": include_str!("view/script.js"),
    });
    super::render(include_str!("view/page.html"), &values)
}
