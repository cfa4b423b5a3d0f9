//! The engine's steps in plain words. Nothing here decides anything: it only reads a [`Turn`].

use crate::course::{Move, Row, Setup, Slot, Turn};
use crate::engine::{Access, Fault, Frame, Kind};
use crate::trace::{Entry, Notation};

/// Whether R bits mean anything to a reader under this policy.
pub fn shows_bits(setup: &Setup) -> bool {
    let course_fifo = setup.policy == Kind::Fifo && setup.notation == Notation::Trace;
    course_fifo
        || matches!(
            setup.policy,
            Kind::ThirdChance | Kind::Clock | Kind::CleanClock
        )
}

pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

pub fn setup(setup: &Setup) -> String {
    format!(
        "{}, {}",
        setup.policy.name(),
        count(setup.frames as usize, "frame")
    )
}

/// What the access finds.
pub fn finding(setup: &Setup, entry: &Entry, turn: &Turn) -> String {
    let (page, frame) = (setup.notation.name(entry.touch.page), turn.outcome.frame.0);
    let state = match turn.outcome.fault {
        Some(Fault::Load(_)) if turn.victim.is_some() => {
            return format!("Page {page} is not resident, and no frame is free.");
        }
        Some(Fault::Load(_)) => {
            return format!("Page {page} is not resident. The lowest free frame is {frame}.");
        }
        _ if setup.notation != Notation::Trace => {
            return format!("Page {page} is in frame {frame}: a hit.");
        }
        Some(Fault::FirstWrite { .. }) => "clean, so this first write must be seen",
        Some(Fault::Reference(_)) if shows_bits(setup) => {
            "its R bit is clear, so the access must be seen"
        }
        Some(Fault::Reference(_)) => "is not the latest page used, so the access must be seen",
        None if entry.touch.access == Access::Write => {
            "R and M are already set, so there is no signal and no row"
        }
        None => "R is already set, so there is no signal and no row",
    };
    let link = if matches!(turn.outcome.fault, Some(Fault::FirstWrite { .. })) {
        "and is"
    } else {
        "and"
    };
    format!("Page {page} is in frame {frame}, {link} {state}.")
}

/// The moves that are a hand's. Exact LRU also clears R bits, but only to see the next access.
pub fn hand_moves<'a>(setup: &Setup, turn: &'a Turn) -> &'a [Move] {
    if shows_bits(setup) { &turn.moves } else { &[] }
}

pub fn hand_move(setup: &Setup, step: &Move) -> String {
    let what = match step.spared {
        true => "R is clear, but it is dirty and not yet spared: spare it",
        false => "R is set: clear it and move on",
    };
    format!(
        "Hand at frame {} (page {}). {what}.",
        step.frame.0,
        setup.notation.name(step.page)
    )
}

pub fn eviction(setup: &Setup, turn: &Turn) -> Option<String> {
    let (page, frame, dirty) = (
        setup.notation.name(turn.victim?),
        turn.outcome.frame.0,
        turn.outcome.wrote_back(),
    );
    let choice = match setup.policy {
        Kind::Fifo => format!("Page {page}, in frame {frame}, was loaded longest ago"),
        Kind::ThirdChance if dirty => {
            format!("Hand at frame {frame} (page {page}). R is clear and the page has been spared")
        }
        Kind::ThirdChance | Kind::Clock => {
            format!("Hand at frame {frame} (page {page}). R is clear")
        }
        Kind::Lru => format!("Page {page}, in frame {frame}, was used longest ago"),
        Kind::Mru => format!("Page {page}, in frame {frame}, was used last"),
        Kind::Opt => format!("Page {page}, in frame {frame}, will not be needed for longest"),
        other => format!("{} picks page {page}, in frame {frame}", other.name()),
    };
    let cost = match dirty {
        _ if setup.notation != Notation::Trace => "",
        true => " It is dirty, so it is written back.",
        false => " It is clean, so there is no write-back.",
    };
    Some(format!("{choice}: evict it.{cost}"))
}

/// What the access leaves behind, if it changes anything.
pub fn effect(setup: &Setup, entry: &Entry, turn: &Turn) -> Option<String> {
    let bits = if entry.touch.access == Access::Write {
        "R and M"
    } else {
        "R"
    };
    let (page, frame) = (setup.notation.name(entry.touch.page), turn.outcome.frame.0);
    let (textbook, has_bits) = (setup.notation != Notation::Trace, shows_bits(setup));
    Some(match turn.outcome.fault? {
        Fault::Load(_) if textbook && !has_bits => format!("Load page {page} into frame {frame}."),
        Fault::Load(_) => format!("Load page {page} into frame {frame} and set {bits}."),
        _ if textbook => return has_bits.then(|| "Set R.".into()),
        Fault::FirstWrite { referenced: true } => "Set M.".into(),
        Fault::FirstWrite { referenced: false } => "Set R and M.".into(),
        Fault::Reference(_) if turn.dirty => {
            "Set R. The page is dirty, so it becomes writable again.".into()
        }
        Fault::Reference(_) => "Set R. The page is clean, so it becomes read-only.".into(),
    })
}

/// Every sentence about one access, in order.
pub fn story(setup: &Setup, entry: &Entry, turn: &Turn) -> Vec<String> {
    let moves = hand_moves(setup, turn)
        .iter()
        .map(|step| hand_move(setup, step));
    [finding(setup, entry, turn)]
        .into_iter()
        .chain(moves)
        .chain(eviction(setup, turn))
        .chain(effect(setup, entry, turn))
        .collect()
}

pub fn row(setup: &Setup, row: &Row) -> String {
    let [code, page, evicted, write_back, address] = crate::course::log::cells(row);
    format!(
        "{} {code}, page {page}, evicted {evicted}, write-back {write_back}, address {address}",
        code_name(setup)
    )
}

fn code_name(setup: &Setup) -> &'static str {
    if setup.edition.logs_causes() {
        "cause"
    } else {
        "type"
    }
}

pub fn field_names(setup: &Setup) -> [&'static str; 5] {
    [code_name(setup), "page", "evicted", "write-back", "address"]
}

/// The frames as a table, with the hand marked.
pub fn frame_table(
    setup: &Setup,
    frames: &[(Frame, Option<Slot>)],
    hand: Option<Frame>,
) -> Vec<String> {
    let line = |&(frame, slot): &(Frame, Option<Slot>)| {
        let contents = slot.map_or("  free      ".into(), |slot| {
            let referenced = if shows_bits(setup) {
                u8::from(slot.referenced).to_string()
            } else {
                "-".into()
            };
            format!(
                "{:>6}  {referenced}  {}{}",
                setup.notation.name(slot.page),
                u8::from(slot.modified),
                if slot.spared { "  spared" } else { "" }
            )
        });
        format!(
            "{:>5}{contents}{}",
            frame.0,
            if hand == Some(frame) { "  <- hand" } else { "" }
        )
        .trim_end()
        .to_owned()
    };
    ["frame  page  R  M".to_owned()]
        .into_iter()
        .chain(frames.iter().map(line))
        .collect()
}

/// Why an access has the code that it has, or no row at all.
pub fn code_rule(setup: &Setup, entry: &Entry, turn: &Turn) -> &'static str {
    match (turn.outcome.fault, setup.edition.logs_causes()) {
        (None, _) if entry.touch.access == Access::Write => {
            "A dirty page whose R bit is set is writable, even if it was a read that set R. Such a write raises no signal."
        }
        (None, _) => "A page whose R bit is set is readable. Such a read raises no signal.",
        (Some(Fault::Load(_)), false) => {
            "An access to a page that is not resident is one row: type 0 for a read, type 1 for a write."
        }
        (Some(Fault::FirstWrite { .. }), false) => {
            "A write to a resident clean page is one row of type 2, whether or not R is set."
        }
        (Some(Fault::Reference(_)), false) => {
            "Once R is cleared the page is protected, and its next access is one row: type 3 for a read, type 4 for a write to a dirty page."
        }
        (Some(Fault::Load(_)), true) => {
            "Loading a page is cause 0. If the access is a write, a second row with cause 1 follows."
        }
        (Some(Fault::FirstWrite { .. }), true) => {
            "A write to a resident clean page is cause 1, after a row with cause 2 if R was clear."
        }
        (Some(Fault::Reference(_)), true) => {
            "Once R is cleared the page is protected, and its next access is cause 2."
        }
    }
}

pub fn victim_rule(setup: &Setup, turn: &Turn) -> String {
    match setup.policy {
        _ if turn.victim.is_none() => {
            "A page is evicted only to load another when no frame is free. Otherwise the field is -1.".into()
        }
        Kind::Fifo => "FIFO evicts the page that was loaded longest ago, however it has been used since.".into(),
        Kind::ThirdChance => {
            "The hand clears a set R bit, and forgets that it spared that page. With R clear, it spares a dirty \
                              page once, and evicts any other. It then rests one frame past its victim."
                .into()
        }
        Kind::Clock => {
            "The hand clears set R bits, evicts the first page whose R bit is clear, and rests one frame past it."
                .into()
        }
        other => format!("The victim is the one that {} picks.", other.name()),
    }
}

pub const WRITE_BACK_RULE: &str = "Write-back is 1 exactly when the evicted page was written since it was loaded. Only eviction clears M.";

pub fn address_rule(setup: &Setup, entry: &Entry, turn: &Turn) -> String {
    let (frame, offset) = (turn.outcome.frame.0, entry.offset.0);
    format!(
        "The address is the frame times the page size, plus the offset in bytes: {frame} * {} + {offset}. Frames fill from 0, \
         a new page takes its victim's frame, and a trace's OFFSET counts 4-byte ints.",
        setup.page_size
    )
}

pub fn page_rule(setup: &Setup) -> String {
    format!(
        "The page is the one that holds byte PAGE * {} + OFFSET * 4, so a large offset lands on a later page.",
        setup.page_size
    )
}
