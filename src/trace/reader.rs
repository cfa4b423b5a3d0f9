//! A trace as a stream of entries.

use super::format::Parsed;
use super::quick;
use super::{Entry, Format, Lines, Touch, shown, significant};
use crate::engine::Offset;
use anyhow::Result;

pub struct Reader {
    lines: Lines,
    format: Option<Format>,
    /// The line from which the format was detected, unless it was given.
    detected_at: Option<u64>,
    page_size: u64,
    /// What is left of an access that crosses into another page.
    rest: Option<Parsed>,
    /// The first line that the course's driver would not read as we do, and what it would do there.
    stumble: Option<(u64, &'static str)>,
    stumble_matters: bool,
}

impl Reader {
    /// `page_size` is a power of two.
    pub fn new(lines: Lines, format: Option<Format>, page_size: u64) -> Self {
        let stumble = lines.recoded.then_some((1, "would misread this file (a byte-order mark, UTF-16 or gzip)"));
        Self { lines, format, detected_at: None, page_size, rest: None, stumble, stumble_matters: false }
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Says so if the course's own driver would not get through what has been read.
    pub fn driver_warning(&self) -> Option<String> {
        let (line, trouble) = self.stumble.filter(|_| self.stumble_matters)?;
        Some(format!("{}:{line}: the course's driver {trouble}", self.lines.name()))
    }

    /// Refills `batch` with up to `most` touches. It is left empty at the end of the trace.
    pub fn fill(&mut self, batch: &mut Vec<Touch>, most: usize) -> Result<()> {
        batch.clear();
        while batch.len() < most {
            let Some(entry) = self.read()? else { break };
            batch.push(entry.touch);
            if let (Some(format), None) = (self.format, &self.rest) {
                self.lines.bulk(|text| quick::take(format, self.page_size, text, batch, most));
            }
        }
        Ok(())
    }

    #[inline]
    fn read(&mut self) -> Result<Option<Entry>> {
        let Some(Parsed { first, len }) = self.rest.take().map_or_else(|| self.parse_line(), |rest| Ok(Some(rest)))?
        else {
            return Ok(None);
        };
        let room = self.page_size - u64::from(first.offset.0);
        if len > room {
            let touch = Touch { page: first.touch.page + 1, ..first.touch };
            self.rest = Some(Parsed { first: Entry { touch, offset: Offset(0), ..first }, len: len - room });
        }
        Ok(Some(first))
    }

    #[inline]
    fn parse_line(&mut self) -> Result<Option<Parsed>> {
        while let Some((number, raw)) = self.lines.next()? {
            if self.stumble.is_none() && self.format.is_none_or(|format| format == Format::Cse473) {
                self.stumble = driver_trouble(raw).map(|trouble| (number, trouble));
            }
            let line = significant(raw);
            if line.is_empty() {
                continue;
            }
            if self.format.is_none() {
                (self.format, self.detected_at) = (Format::of(line), Some(number));
                if self.format == Some(Format::Pages) && matches!(line, [b'0', b'0'..=b'9', _, _, _, _, _, _, ..]) {
                    let cause = format!(
                        "the format is ambiguous: '{}' may be a hexadecimal address; if it is a decimal page, say --format pages",
                        shown(line)
                    );
                    return Err(self.lines.error(cause));
                }
            }
            let cause = match self.format.map(|format| format.parse(line, self.page_size)) {
                Some(Ok(Some(mut parsed))) => {
                    parsed.first.line = number;
                    self.stumble_matters |= self.stumble.is_some() && self.format == Some(Format::Cse473);
                    return Ok(Some(parsed));
                }
                Some(Ok(None)) => continue,
                Some(Err(cause)) => match (self.format.zip(self.detected_at), Format::of(line)) {
                    (Some((ours, at)), Some(other)) if other != ours => format!(
                        "the format is ambiguous: this line looks like {}, but line {at} looks like {}; mend the file, \
                         or choose with --format",
                        other.name(),
                        ours.name()
                    ),
                    _ => cause,
                },
                None => format!(
                    "cannot tell the format of '{}'; it is none of cse473, memsim, vmsim, pages and lackey (see --format)",
                    shown(line)
                ),
            };
            return Err(self.lines.error(cause));
        }
        Ok(None)
    }
}

impl Iterator for Reader {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        self.read().transpose()
    }
}

/// The course's driver splits on spaces alone, and knows only lower-case operations and decimal numbers.
fn driver_trouble(line: &[u8]) -> Option<&'static str> {
    let mut fields = line.split(|&byte| byte == b' ').filter(|field| !field.is_empty());
    if fields.clone().count() < 4 {
        Some("would stop reading here, silently: it needs four fields separated by spaces on every line")
    } else if !matches!(fields.next(), Some(b"read" | b"write"))
        || fields.take(2).any(|n| !n.iter().all(u8::is_ascii_digit))
    {
        Some("would misread this line: it knows only 'read' and 'write', then decimal numbers")
    } else {
        None
    }
}

#[cfg(test)]
mod tests;
