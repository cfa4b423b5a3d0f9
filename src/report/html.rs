//! The step-by-step view: its data, and that as one self-contained page.
//!
//! The page's script knows no paging rule. It gets a list of beats, each a sentence and the change
//! that goes with it, and draws the state after any number of them.

use super::grid::Grid;
use super::narrate::{self, History};
use crate::engine::{Frame, Kind};
use crate::sim::{Player, Setup, Slot};
use crate::trace::{Entry, Notation, Trace, shown};
use anyhow::{Result, ensure};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::Path;

pub const MAX_ACCESSES: usize = 20_000;
/// More than this do not fit on a dial that can be read.
pub const MAX_FRAMES: u32 = 64;

/// Plays a trace, and writes down what the view shows of it.
struct Script<'a> {
    setup: &'a Setup,
    player: Player,
    history: History,
    /// The frames and the hand before the first access.
    start: Vec<Value>,
    first_hand: Option<Frame>,
    beats: Vec<Value>,
    accesses: Vec<Value>,
}

impl<'a> Script<'a> {
    fn of(setup: &'a Setup, trace: &Trace) -> Result<Self> {
        let mut script = Self {
            setup,
            player: Player::ready_for(setup, trace)?,
            history: History::new(setup, trace),
            start: Vec::new(),
            first_hand: None,
            beats: Vec::new(),
            accesses: Vec::new(),
        };
        let frames = (0..setup.frames).map(Frame);
        script.start = Vec::from_iter(frames.map(|it| script.slot(it, script.player.slot(it))));
        script.first_hand = narrate::drawn_hand(setup, &script.player);
        for (entry, line, text) in trace.quoted() {
            script.play(&entry, line, text)?;
        }
        Ok(script)
    }

    fn play(&mut self, entry: &Entry, line: u64, text: &str) -> Result<()> {
        let setup = self.setup;
        let frames = (0..setup.frames).map(Frame);
        let before: Vec<_> = frames.map(|frame| self.player.slot(frame)).collect();
        let hand = self.player.hand();
        let turn = self.player.play(entry)?;
        let victims = self.history.right_victims(&turn);
        let evidence = self.history.record(entry.touch.page, &turn);
        let frame = turn.outcome.frame;

        let finding = narrate::finding(setup, entry, &turn);
        let mut closing = Vec::from_iter(narrate::effect(setup, entry, &turn));
        if let Some(eviction) = narrate::eviction(setup, &turn) {
            for text in [finding].into_iter().chain(evidence) {
                self.beat(text, hand, Value::Null);
            }
            for step in narrate::hand_moves(setup, &turn) {
                let passed = before[step.frame.index()].map(|slot| Slot {
                    referenced: false,
                    spared: step.spared,
                    ..slot
                });
                let change = self.change(step.frame, passed);
                self.beat(narrate::hand_move(setup, step), Some(step.frame), change);
            }
            self.beat(eviction, hand.and(Some(frame)), self.change(frame, None));
        } else {
            closing.insert(0, finding);
        }
        let change = self.change(frame, self.player.slot(frame));
        let hand = narrate::drawn_hand(setup, &self.player);
        self.beat(closing.join(" "), hand, change);
        self.accesses.push(json!({
            "line": line,
            "text": text,
            "page": setup.notation.name(entry.touch.page),
            "fault": turn.outcome.loaded(),
            "victims": victims,
        }));
        Ok(())
    }

    fn beat(&mut self, text: String, hand: Option<Frame>, change: Value) {
        self.beats.push(json!({
            "access": self.accesses.len(),
            "text": text,
            "hand": hand.map(|hand| hand.0),
            "change": change,
        }));
    }

    fn change(&self, frame: Frame, slot: Option<Slot>) -> Value {
        json!({ "frame": frame.0, "slot": self.slot(frame, slot) })
    }

    /// Page numbers go as text, since JavaScript's numbers have only 53 bits.
    fn slot(&self, frame: Frame, slot: Option<Slot>) -> Value {
        let slot = slot.map(|slot| {
            let (rank, fact) = self.history.standing(frame).unzip();
            json!({
                "page": self.setup.notation.name(slot.page),
                "r": slot.referenced,
                "m": slot.modified,
                "spared": slot.spared,
                "rank": rank,
                "fact": fact,
            })
        });
        slot.into()
    }
}

/// The page may be passed on, so it does not say where on the machine a file was.
pub fn file_name(path: &str) -> String {
    shown(
        Path::new(path)
            .file_name()
            .unwrap_or_default()
            .as_encoded_bytes(),
    )
}

/// A course's log, for the page to show beside the trace.
#[derive(Default)]
pub struct LogView {
    pub columns: Vec<&'static str>,
    /// Each with its `access` and its `cells`.
    pub rows: Vec<Value>,
    /// A student's log beside it, as `view/stepper.js` describes it.
    pub comparison: Value,
}

pub struct View {
    heading: String,
    setup: String,
    /// As `view/stepper.js` describes it.
    pub data: Value,
}

/// A view with no log, and no word of signals.
pub fn plain_page(setup: &Setup, trace: &Trace) -> Result<View> {
    ensure!(
        setup.policy != Kind::Rand,
        "rand has no one answer to step through"
    );
    let setup = Setup {
        notation: Notation::Numbers,
        ..*setup
    };
    page(&setup, trace, || Ok(LogView::default()))
}

/// `log` is asked for only if the trace fits on a page.
pub fn page(setup: &Setup, trace: &Trace, log: impl FnOnce() -> Result<LogView>) -> Result<View> {
    ensure!(
        trace.len() <= MAX_ACCESSES,
        "the page can show at most {MAX_ACCESSES} accesses"
    );
    ensure!(
        setup.frames <= MAX_FRAMES,
        "--frames is {}; the page can draw at most {MAX_FRAMES}",
        setup.frames
    );
    let (script, log) = (Script::of(setup, trace)?, log()?);
    let mut pages: BTreeSet<u64> = trace.played().map(|entry| entry.touch.page).collect();
    if trace.highest_page() < setup.pages && setup.notation == Notation::Trace {
        pages.extend(0..setup.pages);
    }
    let name = |page: u64| setup.notation.name(page);
    let data = json!({
        "start": script.start,
        "hand": script.first_hand.map(|hand| hand.0),
        "showsBits": narrate::shows_bits(setup),
        "isClock": narrate::is_clock(setup.policy),
        "order": script.history.order(),
        "columns": log.columns,
        "pages": pages.into_iter().map(name).collect::<Value>(),
        "accesses": script.accesses,
        "beats": script.beats,
        "rows": log.rows,
        "grid": Grid::new(setup, trace)?,
        "comparison": log.comparison,
    });
    let heading = match &*trace.name {
        "--refs" => "Reference string".into(),
        path => file_name(path),
    };
    Ok(View {
        heading,
        setup: narrate::title(setup),
        data,
    })
}

impl View {
    pub fn html(&self) -> Result<String> {
        let values = json!({
            "name": self.heading,
            "setup": self.setup,
            // In JSON a "<" is always inside a string. Without one, nothing can end the script.
            "data": self.data.to_string().replace('<', "\\u003c"),
            "buttons": include_str!("view/buttons.html"),
            "panels": include_str!("view/panels.html"),
            "style": concat!(
                include_str!("view/shared.css"),
                include_str!("view/stepper.css"),
                include_str!("view/style.css"),
            ),
            "script": concat!(
                include_str!("view/shared.js"),
                include_str!("view/grid.js"),
                include_str!("view/frames.js"),
                include_str!("view/stepper.js"),
            ),
        });
        super::render(include_str!("view/page.html"), &values)
    }
}
