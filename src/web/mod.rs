//! The page that `make web` builds: the commands' own readers, checker and reports, as
//! WebAssembly.

#![deny(unsafe_code)]

mod answer;
mod choices;
mod comparison;
mod exercise;
#[allow(unsafe_code)]
mod exports;
mod settings;
