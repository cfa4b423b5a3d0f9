//! A trace as a stream of entries.

use super::columns::Columns;
use super::doubt::Doubt;
use super::format::Parsed;
use super::quick;
use super::references::{self, References};
use super::{Column, Entry, Format, Lines, Notation, Touch, fields, shown, significant};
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
    doubt: Doubt,
    references: References,
    columns: Option<Box<Columns>>,
}

impl Reader {
    /// `page_size` is a power of two.
    pub fn new(mut lines: Lines, format: Option<Format>, page_size: u64) -> Self {
        let stumble = lines.recoded.then_some((
            1,
            "would misread this file (a byte-order mark, UTF-16 or compression)",
        ));
        let (mut doubt, references) = (Doubt::default(), References::default());
        if format.is_some() {
            doubt.dispel();
        }
        if format.is_none_or(|format| format == Format::Refs) {
            lines.break_in = references::break_in;
        }
        Self {
            lines,
            format,
            detected_at: None,
            page_size,
            rest: None,
            stumble,
            stumble_matters: false,
            doubt,
            references,
            columns: None,
        }
    }

    /// Reads one column of a CSV file. With a page size it holds addresses, and without one keys.
    pub fn of_column(mut lines: Lines, column: &Column, page_size: Option<u64>) -> Result<Self> {
        let columns = Some(Box::new(Columns::new(&mut lines, column, page_size)?));
        let mut reader = Self {
            columns,
            ..Self::new(lines, None, page_size.unwrap_or(super::DEFAULT_PAGE_SIZE))
        };
        reader.lines.break_in = |_| None;
        Ok(reader)
    }

    pub fn notation(&self) -> Notation {
        self.references.notation()
    }

    /// A reference string that has been read, unless it is too long for a grid.
    pub fn reference_string(&self) -> Option<&[Entry]> {
        self.references.whole()
    }

    /// What the file says for the entry just returned.
    pub fn quote(&self, entry: &Entry) -> String {
        match (&self.columns, self.notation()) {
            (Some(columns), _) => shown(columns.key()),
            (None, Notation::Trace) => shown(self.lines.last().trim_ascii()),
            (None, notation) => notation.name(entry.touch.page),
        }
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Says so if what has been read may have been meant otherwise, or the course's driver would not get through it.
    pub fn warning(&self) -> Option<String> {
        let name = self.lines.name();
        if let Some((line, trouble)) = self.stumble.filter(|_| self.stumble_matters) {
            return Some(format!("{name}:{line}: the course's driver {trouble}"));
        }
        let guessed = self
            .detected_at
            .and_then(|_| self.doubt.warning().or_else(|| self.references.doubt()));
        guessed
            .or_else(|| self.columns.as_ref()?.doubt.clone())
            .map(|doubt| format!("{name}: {doubt}"))
    }

    /// Fills `batch` with what `keep` makes of each touch. Returns how many there were: 0 at the end of the trace.
    pub fn fill<T>(&mut self, batch: &mut [T], mut keep: impl FnMut(Touch) -> T) -> Result<usize> {
        let mut len = 0;
        while len < batch.len() {
            let Some(entry) = self.read()? else { break };
            batch[len] = keep(entry.touch);
            len += 1;
            if let (Some(format), None, false) = (self.format, &self.rest, self.doubt.lingers()) {
                len += self.lines.bulk(|text| {
                    quick::take(format, self.page_size, text, &mut batch[len..], &mut keep)
                });
            }
        }
        Ok(len)
    }

    #[inline]
    fn read(&mut self) -> Result<Option<Entry>> {
        if let Some(columns) = &mut self.columns {
            return columns.next(&mut self.lines);
        }
        if let Some(entry) = self.references.next() {
            return Ok(Some(entry));
        }
        let Some(Parsed { first, len }) = self
            .rest
            .take()
            .map_or_else(|| self.parse_line(), |rest| Ok(Some(rest)))?
        else {
            return Ok(None);
        };
        let room = self.page_size - u64::from(first.offset.0);
        if len > room {
            let touch = Touch {
                page: first.touch.page + 1,
                ..first.touch
            };
            self.rest = Some(Parsed {
                first: Entry {
                    touch,
                    offset: Offset(0),
                    ..first
                },
                len: len - room,
            });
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
                if self.format == Some(Format::Pages)
                    && matches!(line, [b'0', b'0'..=b'9', _, _, _, _, _, _, ..])
                {
                    let cause = format!(
                        "the format is ambiguous: '{}' may be a hexadecimal address; if it is a decimal page, say --format pages",
                        shown(line)
                    );
                    return Err(self.lines.error(cause));
                }
            }
            let parse = |format| match format {
                Format::Refs => {
                    self.references.take_line(line, number)?;
                    Ok(self.references.next().map(|first| Parsed { first, len: 1 }))
                }
                // After bare page numbers, `10 w` could as well be an address.
                Format::Pages if self.detected_at.is_some() && fields(line).nth(1).is_some() => {
                    Err(format!("expected 'PAGE', found '{}'", shown(line)))
                }
                _ => format.parse(line, self.page_size),
            };
            let cause = match self.format.map(parse) {
                Some(Ok(Some(mut parsed))) => {
                    parsed.first.line = number;
                    if let Some(format) = self.format.filter(|_| self.doubt.lingers()) {
                        self.doubt.see(format, line, &parsed.first);
                    }
                    self.stumble_matters |=
                        self.stumble.is_some() && self.format == Some(Format::Cse473);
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
                    "cannot tell the format of '{}'; see --format, or for CSV give --column",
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
    let mut fields = line
        .split(|&byte| byte == b' ')
        .filter(|field| !field.is_empty());
    if fields.clone().count() < 4 {
        Some(
            "would stop reading here, silently: it needs four fields separated by spaces on every line",
        )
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
