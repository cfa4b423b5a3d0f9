//! The pages that an exercise has in memory before its first reference.

use super::entry::Entry;
use super::format::Format;
use super::lines::Lines;
use super::reader::{Reader, Reading};
use super::words::Notation;
use anyhow::{Result, ensure};

#[derive(Clone, Default)]
pub struct Initial {
    /// Oldest first. They are played before the trace, and not counted. Each is a load that evicts
    /// nothing, since they are distinct and there is room for all.
    pub entries: Vec<Entry>,
    notation: Option<Notation>,
    /// How the text was read.
    pub account: Option<String>,
}

impl Initial {
    /// The text is a reference string, and may be empty.
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(
            !text.to_ascii_lowercase().contains("0x"),
            "--initial takes decimal pages, not addresses"
        );
        let reading = Reading {
            format: Some(Format::Refs),
            ..Reading::default()
        };
        let mut reader = Reader::open(Lines::of_bytes("--initial", text)?, &reading)?;
        let entries: Vec<Entry> = reader.by_ref().collect::<Result<_>>()?;
        let mut seen = foldhash::HashSet::default();
        for Entry { touch, .. } in &entries {
            let name = reader.notation().name(touch.page);
            ensure!(seen.insert(touch.page), "--initial has page {name} twice");
        }
        Ok(Self {
            notation: (!entries.is_empty()).then(|| reader.notation()),
            account: reader.account(),
            entries,
        })
    }

    pub fn check_room(&self, frames: u32) -> Result<()> {
        let pages = self.entries.len();
        ensure!(
            pages <= frames as usize,
            "--initial has {pages} pages, which need as many frames, not {frames}"
        );
        Ok(())
    }

    /// What the pages are called when a trace follows these. No driver starts with pages in
    /// memory, so the whole is then a reference string, which has no log.
    pub fn notation_with(&self, of_trace: Notation) -> Result<Notation> {
        let Some(ours) = self.notation else {
            return Ok(of_trace);
        };
        let theirs = match of_trace {
            Notation::Trace => Notation::Numbers,
            named => named,
        };
        ensure!(
            ours == theirs,
            "--initial has pages such as {}, but the trace has pages such as {}",
            ours.name(1),
            theirs.name(1)
        );
        Ok(ours)
    }
}
