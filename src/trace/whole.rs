//! A trace held in memory with its text, for the commands that quote it.

use super::{DEFAULT_PAGE_SIZE, Entry, Format, Lines, Reader, shown};
use anyhow::Result;

pub struct Trace {
    pub name: String,
    pub entries: Vec<Entry>,
    /// The line that each entry came from.
    pub texts: Vec<String>,
}

impl Trace {
    pub fn read(reader: &mut Reader, most: usize) -> Result<Self> {
        let mut trace = Self { name: reader.lines().name().into(), entries: Vec::new(), texts: Vec::new() };
        while let Some(entry) = reader.next().transpose()? {
            if trace.entries.len() == most {
                return Err(reader
                    .lines()
                    .error(format_args!("the trace has more than {most} accesses, the limit here")));
            }
            trace.entries.push(entry);
            trace.texts.push(shown(reader.lines().last().trim_ascii()));
        }
        Ok(trace)
    }

    /// A CSE 473 trace, as the course's driver needs it to be written.
    pub fn for_driver(lines: Lines) -> Result<Self> {
        let read = Self::read(&mut Reader::new(lines, Some(Format::Cse473), DEFAULT_PAGE_SIZE), usize::MAX)?;
        Ok(Self::of(&read.name, &read.entries))
    }

    /// The entries as a CSE 473 trace.
    pub fn of(name: &str, entries: &[Entry]) -> Self {
        let text = |entry: &Entry| {
            let mut line = Vec::new();
            Format::Cse473.write(&mut line, entry, DEFAULT_PAGE_SIZE).expect("Trace::of: a Vec refused a write");
            shown(line.trim_ascii())
        };
        let numbered = entries.iter().zip(1..).map(|(&entry, line)| Entry { line, ..entry });
        Self { name: name.into(), entries: numbered.collect(), texts: entries.iter().map(text).collect() }
    }

    pub fn text(&self) -> String {
        self.texts.iter().flat_map(|text| [text, "\n"]).collect()
    }

    pub fn highest_page(&self) -> u64 {
        self.entries.iter().map(|entry| entry.touch.page).max().unwrap_or(0)
    }
}
