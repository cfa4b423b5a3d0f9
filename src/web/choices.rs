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
        "year": years.map(|year| year.name).collect::<Value>(),
        "format": formats.map(|format| format.name()).collect::<Value>(),
        "trace": EXAMPLE,
        "log": log.unwrap_or_default(),
    })
}

/// A policy's name, and the field of the form that chooses its variant.
fn policy(kind: Kind) -> Value {
    let field = kind.variant().map(|variant| match variant {
        Variant::Seed => "seed",
        Variant::LoadR => "load-r",
        Variant::Ties => "ties",
    });
    json!({ "name": kind.name(), "field": field })
}
