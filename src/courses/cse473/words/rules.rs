//! The names of a row's fields, and the rule behind each.

use crate::courses::cse473::Row;
use crate::courses::cse473::log::cells;
use crate::engine::{Access, Fault, Kind};
use crate::sim::{Setup, Turn};
use crate::trace::Entry;

pub fn row(setup: &Setup, row: &Row) -> String {
    let [code, page, evicted, write_back, address] = cells(row);
    format!(
        "{} {code}, page {page}, evicted {evicted}, write-back {write_back}, address {address}",
        code_name(setup)
    )
}

fn code_name(setup: &Setup) -> &'static str {
    if setup.splits_writes { "cause" } else { "type" }
}

pub fn field_names(setup: &Setup) -> [&'static str; 5] {
    [code_name(setup), "page", "evicted", "write-back", "address"]
}

/// Why an access has the code that it has, or no row at all.
pub fn code_rule(setup: &Setup, entry: &Entry, turn: &Turn) -> &'static str {
    match (turn.outcome.fault, setup.splits_writes) {
        (None, _) if entry.touch.access == Access::Write => {
            "A dirty page whose R bit is set is writable, even if it was a read that set R. \
             Such a write raises no signal."
        }
        (None, _) => "A page whose R bit is set is readable. Such a read raises no signal.",
        (Some(Fault::Load(_)), false) => {
            "An access to a page that is not resident is one row: type 0 for a read, type 1 \
             for a write."
        }
        (Some(Fault::FirstWrite { .. }), false) => {
            "A write to a resident clean page is one row of type 2, whether or not R is set."
        }
        (Some(Fault::Reference(_)), false) => {
            "Once R is cleared the page is protected, and its next access is one row: type 3 \
             for a read, type 4 for a write to a dirty page."
        }
        (Some(Fault::Load(_)), true) => {
            "Loading a page is cause 0. If the access is a write, a second row with cause 1 \
             follows."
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
            "A page is evicted only to load another when no frame is free. Otherwise the field \
             is -1."
                .into()
        }
        Kind::Fifo => "FIFO evicts the page that was loaded longest ago, however it has been \
         used since."
            .into(),
        Kind::ThirdChance => {
            "The hand clears a set R bit, and forgets that it spared that page. With R clear, it \
             spares a dirty page once, and evicts any other. It then rests one frame past its \
             victim."
                .into()
        }
        Kind::Clock => {
            "The hand clears set R bits, evicts the first page whose R bit is clear, and rests \
             one frame past it."
                .into()
        }
        other => format!("The victim is the one that {} picks.", other.name()),
    }
}

pub const WRITE_BACK_RULE: &str = "Write-back is 1 exactly when the evicted page was written \
    since it was loaded. Only eviction clears M.";

pub fn address_rule(setup: &Setup, entry: &Entry, turn: &Turn) -> String {
    let (frame, offset) = (turn.outcome.frame.0, entry.offset.0);
    format!(
        "The address is the frame times the page size, plus the offset in bytes: {frame} * {} + \
         {offset}. Frames fill from 0, a new page takes its victim's frame, and a trace's OFFSET \
         counts 4-byte ints.",
        setup.page_size
    )
}

pub fn page_rule(setup: &Setup) -> String {
    format!(
        "The page is the one that holds byte PAGE * {} + OFFSET * 4, so a large offset lands \
         on a later page.",
        setup.page_size
    )
}
