//! A trace held in memory with its text, for the commands that quote it.

use super::entry::{DEFAULT_PAGE_SIZE, Entry};
use super::format::Format;
use super::lines::Lines;
use super::packed::{LineNumbers, Pack, Packed};
use super::reader::Reader;
use crate::engine::{Access, Offset};
use anyhow::Result;

#[derive(Clone, Default)]
pub struct Trace {
    pub name: String,
    /// The pages that are in memory at the start: see [`super::Initial`].
    pub initial: Vec<Entry>,
    /// Without their line numbers, which are in `lines`.
    pub entries: Packed<Entry>,
    pub lines: LineNumbers,
    /// For each entry, the line that it came from.
    text: String,
}

impl Pack for Entry {
    type Short = (u32, u16, u8, Access);

    fn pack(self) -> Option<Self::Short> {
        if self.touch.process != 0 {
            return None;
        }
        let page = self.touch.page.try_into().ok()?;
        let offset = self.offset.0.try_into().ok()?;
        let skipped = self.pages_skipped.try_into().ok()?;
        Some((page, offset, skipped, self.touch.access))
    }

    #[inline]
    fn unpack((page, offset, skipped, access): Self::Short) -> Self {
        Self {
            pages_skipped: skipped.into(),
            ..Self::new(page.into(), Offset(offset.into()), access)
        }
    }
}

impl Trace {
    pub fn read(reader: &mut Reader, most: usize) -> Result<Self> {
        let mut trace = Self {
            name: reader.lines().name().into(),
            ..Self::default()
        };
        while let Some(entry) = reader.next().transpose()? {
            if trace.len() == most {
                let cause = format!("the trace has more than {most} accesses, the limit here");
                return Err(reader.lines().error(cause));
            }
            trace.lines.note(trace.len(), entry.line);
            trace.entries.push(entry);
            trace.text += &reader.quote(&entry);
            trace.text.push('\n');
        }
        Ok(trace)
    }

    pub fn has_writes(&self) -> bool {
        self.played()
            .any(|entry| entry.touch.access == Access::Write)
    }

    /// The initial pages, and then the entries.
    pub fn played(&self) -> impl DoubleEndedIterator<Item = Entry> {
        self.initial.iter().copied().chain(self.entries.iter())
    }

    /// A CSE 473 trace, as the course's driver needs it to be written.
    pub fn for_driver(lines: Lines) -> Result<Self> {
        let mut reader = Reader::new(lines, Some(Format::Cse473), DEFAULT_PAGE_SIZE);
        let read = Self::read(&mut reader, usize::MAX)?;
        Ok(Self::of(&read.name, Format::Cse473, read.entries.iter()))
    }

    /// The entries, written in a format that has one on each line.
    pub fn of(name: &str, format: Format, entries: impl IntoIterator<Item = Entry>) -> Self {
        let entries: Packed<Entry> = entries.into_iter().collect();
        let mut text = Vec::new();
        for entry in entries.iter() {
            format
                .write(&mut text, &entry, DEFAULT_PAGE_SIZE)
                .expect("Trace::of: a Vec refused a write");
        }
        Self {
            name: name.into(),
            entries,
            text: String::from_utf8_lossy(&text).into(),
            ..Self::default()
        }
    }

    /// Entries that will never be quoted.
    pub fn unwritten(entries: &[Entry]) -> Self {
        Self {
            entries: entries.iter().copied().collect(),
            ..Self::default()
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Each entry with its line's number and text.
    pub fn quoted(&self) -> impl Iterator<Item = (Entry, u64, &str)> {
        self.text
            .lines()
            .enumerate()
            .map(|(index, text)| (self.entries.at(index), self.lines.of(index), text))
    }

    /// One entry's place and text, as `FILE:LINE: TEXT`.
    pub fn quote(&self, index: usize) -> String {
        format!(
            "{}:{}: {}",
            self.name,
            self.lines.of(index),
            self.text.lines().nth(index).unwrap_or_default()
        )
    }

    pub fn highest_page(&self) -> u64 {
        self.entries
            .iter()
            .map(|entry| entry.touch.page)
            .max()
            .unwrap_or(0)
    }
}
