//! What the form offers.

use crate::courses::cse473::{Edition, YEARS, log};
use crate::engine::{Kind, Variant};
use crate::trace::{Format, Lines, Trace};
use clap::ValueEnum;
use serde_json::{Value, json};

const EXAMPLE: &str = include_str!("../../c_harness/example.trace");

/// The example's log is that of a pager without the third chance.
pub fn choices() -> Value {
    let log = Lines::of_bytes("trace", EXAMPLE)
        .and_then(Trace::for_driver)
        .and_then(|trace| log::text(&Edition::Y2020.setup(Kind::Clock), &trace));
    let years = YEARS.iter().filter(|year| year.edition.has_log());
    let formats = Format::value_variants().iter();
    json!({
        "policies": Kind::named().map(policy).collect::<Value>(),
        "year": years.map(|year| json!({ "name": year.name })).collect::<Value>(),
        "format": formats.map(format).collect::<Value>(),
        "trace": EXAMPLE,
        "log": log.unwrap_or_default(),
    })
}

fn format(format: &Format) -> Value {
    let help = format
        .to_possible_value()
        .and_then(|it| it.get_help().map(ToString::to_string));
    json!({ "name": format.name(), "meaning": help })
}

/// A policy's name, its victim, and the field of the form that chooses its variant.
fn policy(kind: Kind) -> Value {
    let field = kind.variant().map(|variant| match variant {
        Variant::Seed => "seed",
        Variant::LoadR => "load-r",
        Variant::Ties => "ties",
    });
    let meaning = format!("{} evicts {}.", kind.name(), victim(kind));
    json!({ "name": kind.name(), "field": field, "meaning": meaning })
}

fn victim(kind: Kind) -> &'static str {
    match kind {
        Kind::Fifo => "the page that was loaded longest ago",
        Kind::Lifo => "the page that was loaded last",
        Kind::Clock => "the first page with R clear, as the hand clears R bits (second chance)",
        Kind::ThirdChance => "as clock does, but spares a dirty page once more",
        Kind::CleanClock => {
            "the first page that had R and M clear, in one lap that clears R bits; or else the \
             page where the hand began"
        }
        Kind::EnhancedSecondChance => {
            "the first page with R and M clear; or else the first with R clear, in a lap that \
             clears R bits; and if both laps fail it repeats them"
        }
        Kind::Lru => "the page that was used longest ago",
        Kind::CleanLru => {
            "the clean page that was used longest ago, or as lru does if none is clean"
        }
        Kind::Mru => "the page that was used last",
        Kind::Lfu => "the page with the fewest uses since it was loaded",
        Kind::Mfu => "the page with the most uses since it was loaded",
        Kind::Opt => "the page that will not be needed for longest (MIN)",
        Kind::Rand => "a page at random",
        Kind::Arc => "the least recently used page of one of two lists: used once, or used again",
        Kind::Sieve => "the first page, from old to new, with no hit since it came or was passed",
        Kind::S3Fifo => "a page that reaches the end of a small or a main queue with too few hits",
        _ => "by a rule of its own",
    }
}
