//! The pages that an exercise has in memory before its first reference.

use super::account::Account;
use super::entry::Entry;
use super::reader::Reader;
use super::references::References;
use super::words::Notation;
use anyhow::{Result, anyhow, ensure};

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
    /// The text is a reference string in which each word is one page. It may be empty.
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(
            !text.to_ascii_lowercase().contains("0x"),
            "--initial takes decimal pages, not addresses"
        );
        let mut references = References::default();
        let taken = references.take_line(text.trim().as_bytes(), 1);
        taken.map_err(|cause| anyhow!("--initial: {cause}"))?;
        let notation = references.notation();
        let entries = Vec::from_iter(std::iter::from_fn(|| references.next()));
        let (mut seen, mut account) = (foldhash::HashSet::default(), Account::default());
        for &Entry { touch, .. } in &entries {
            let name = notation.name(touch.page);
            ensure!(seen.insert(touch.page), "--initial has page {name} twice");
            account.note(|| notation.reference(touch));
        }
        let has_pages = !entries.is_empty();
        Ok(Self {
            entries,
            notation: has_pages.then_some(notation),
            account: has_pages.then(|| format!("--initial: read as {}", account.summary("page"))),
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

    /// What the pages are called when the trace that has been read follows these. No driver starts
    /// with pages in memory, so the whole is then a reference string, which has no log.
    pub fn notation_with(&self, reader: &Reader) -> Result<Notation> {
        let Some(ours) = self.notation else {
            return Ok(reader.notation());
        };
        let name = reader.lines().name();
        ensure!(
            !reader.has_processes(),
            "--initial cannot say which of the processes in {name} its pages belong to"
        );
        let style = |notation| match notation {
            Notation::Trace | Notation::Numbers => "numbers",
            Notation::Letters => "letters",
            Notation::Prefixed => "P and a number",
        };
        let (our_style, their_style) = (style(ours), style(reader.notation()));
        ensure!(
            our_style == their_style || reader.is_empty(),
            "--initial names its pages by {our_style}, but {name} does so by {their_style}"
        );
        Ok(ours)
    }
}
