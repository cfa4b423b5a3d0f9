//! A trace as a stream of entries.

use super::columns::{Column, Columns};
use super::detect::{Layout, format_of};
use super::doubt::{self, Doubt, PADDED_ADDRESS};
use super::entry::{DEFAULT_PAGE_SIZE, Entry, Touch};
use super::format::{Format, Parsed};
use super::lines::Lines;
use super::quick;
use super::references::References;
use super::text::{fields, shown, significant};
use super::words::{self, Notation};
use crate::engine::Offset;
use anyhow::Result;

/// What the user has said about a trace.
#[derive(Clone, Default)]
pub struct Reading {
    pub format: Option<Format>,
    /// The trace is CSV, and this column has its pages.
    pub column: Option<Column>,
    /// With this, plain numbers are addresses, unless the format is given as `pages`.
    pub page_size: Option<u64>,
    /// The text was typed as an argument. It may be a pasted table, even if its format is given.
    pub is_typed: bool,
}

pub struct Reader {
    lines: Lines,
    format: Option<Format>,
    /// The line from which the format was detected, unless it was given.
    detected_at: Option<u64>,
    is_typed: bool,
    given_page_size: Option<u64>,
    page_size: u64,
    /// What is left of an access that crosses into another page.
    rest: Option<Parsed>,
    /// The first line that the course's driver would not read as we do, and what it would do there.
    driver_trouble: Option<(u64, &'static str)>,
    /// Whether the trace is one that the driver is meant to read.
    driver_trouble_matters: bool,
    doubt: Doubt,
    /// It is told only if the text turns out to hold pages.
    doubt_of_text: Option<&'static str>,
    /// The first line, if it was read as a page though it looks like an address.
    address_as_page: Option<String>,
    /// How many bare numbers `--page-size` has made addresses of, while all lie in page 0.
    numbers_in_page_0: Option<u64>,
    references: References,
    columns: Option<Box<Columns>>,
}

impl Reader {
    /// For a caller that knows the format. `page_size` is for the formats that hold addresses.
    pub fn new(mut lines: Lines, format: Option<Format>, page_size: u64) -> Self {
        let driver_trouble = lines.recoded.then_some((
            1,
            "would misread this file (a byte-order mark, UTF-16 or compression)",
        ));
        let mut doubt = Doubt::default();
        if format.is_some() {
            doubt.settle();
        }
        if format.is_none_or(|format| format == Format::Refs) {
            lines.break_in = words::break_in;
        }
        Self {
            lines,
            format,
            detected_at: None,
            is_typed: false,
            given_page_size: None,
            page_size,
            rest: None,
            driver_trouble,
            driver_trouble_matters: false,
            doubt,
            doubt_of_text: None,
            address_as_page: None,
            numbers_in_page_0: None,
            references: References::default(),
            columns: None,
        }
    }

    /// Reads a trace as the user asks.
    pub fn open(lines: Lines, reading: &Reading) -> Result<Self> {
        let page_size = reading.page_size.unwrap_or(DEFAULT_PAGE_SIZE);
        let mut reader = Self {
            is_typed: reading.is_typed,
            given_page_size: reading.page_size,
            references: References::new(reading.page_size),
            ..Self::new(lines, reading.format, page_size)
        };
        reader.numbers_in_page_0 = reading.page_size.map(|_| 0);
        reader.doubt.has_page_size = reading.page_size.is_some();
        if let Some(column) = &reading.column {
            reader.lines.break_in = |_| None;
            let columns = Columns::new(&mut reader.lines, column, reading.page_size)?;
            reader.columns = Some(Box::new(columns));
        } else if reading.format.is_none_or(|format| format == Format::Refs) {
            let (start, whole) = reader.lines.ahead()?;
            let layout = Layout::of(start, whole);
            if whole && reading.page_size.is_none() {
                reader.doubt_of_text = doubt::of_short_text(start);
            }
            reader.references.layout = match layout {
                // With a page size, a lone number is an address.
                Layout::RunOfDigits if reading.page_size.is_some() => Layout::Plain,
                _ => layout,
            };
        }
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
            (None, _) => self.references.quote(entry),
        }
    }

    pub fn lines(&self) -> &Lines {
        &self.lines
    }

    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Says so if the course's driver would not get through what has been read.
    pub fn warning(&self) -> Option<String> {
        let name = self.lines.name();
        let (line, trouble) = self
            .driver_trouble
            .filter(|_| self.driver_trouble_matters)?;
        Some(format!("{name}:{line}: the course's driver {trouble}"))
    }

    /// Every way in which what has been read may have been meant otherwise.
    pub fn doubts(&self) -> Vec<String> {
        let declared = self.detected_at.is_none() && !self.is_typed;
        let mut doubts = self.references.doubts(declared);
        doubts.extend(self.doubt.warning());
        if !declared && matches!(self.format, Some(Format::Refs | Format::Pages)) {
            doubts.extend(self.doubt_of_text.map(String::from));
        }
        doubts.extend(self.columns.as_ref().and_then(|it| it.doubt.clone()));
        if let Some(line) = &self.address_as_page {
            doubts.push(format!(
                "'{line}' was read as a page; if it is an address, give --page-size"
            ));
        }
        if self.given_page_size.is_some() {
            let reason = match (self.format, self.notation()) {
                (_, Notation::Letters | Notation::Prefixed) => Some("the string names its pages"),
                (Some(Format::Pages), _) if !self.numbers_are_addresses() => {
                    Some("--format pages says that the numbers are pages already")
                }
                _ => None,
            };
            if let Some(why) = reason {
                doubts.push(format!("--page-size does not change the pages, as {why}"));
            } else if self.numbers_in_page_0.is_some_and(|count| count > 1) {
                doubts.push(
                    "every address lies in page 0; if the numbers are pages, leave out --page-size"
                        .into(),
                );
            }
        }
        let name = self.lines.name();
        doubts
            .iter()
            .map(|doubt| format!("{name}: {doubt}"))
            .collect()
    }

    /// Whether a file of one number a line holds addresses.
    fn numbers_are_addresses(&self) -> bool {
        self.given_page_size.is_some() && self.detected_at.is_some()
    }

    /// Fills `batch` with what `keep` makes of each touch. Returns how many there were, which is 0
    /// at the end of the trace.
    pub fn fill<T>(&mut self, batch: &mut [T], mut keep: impl FnMut(Touch) -> T) -> Result<usize> {
        let mut len = 0;
        while len < batch.len() {
            let Some(entry) = self.read()? else { break };
            batch[len] = keep(entry.touch);
            len += 1;
            let may_hurry =
                self.rest.is_none() && !self.doubt.is_open() && self.numbers_in_page_0.is_none();
            if let Some(format) = self.format
                && may_hurry
            {
                let holds_pages = format == Format::Pages && !self.numbers_are_addresses();
                let page_size = if holds_pages { 1 } else { self.page_size };
                len += self.lines.bulk(|text| {
                    quick::take(format, page_size, text, &mut batch[len..], &mut keep)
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
            self.watch_page_0(&entry);
            return Ok(Some(entry));
        }
        let parsed = match self.rest.take() {
            None => self.parse_line()?,
            rest => rest,
        };
        let Some(Parsed { first, len }) = parsed else {
            return Ok(None);
        };
        self.watch_page_0(&first);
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
    fn watch_page_0(&mut self, entry: &Entry) {
        if let Some(count) = self.numbers_in_page_0 {
            let is_bare = matches!(self.format, Some(Format::Refs | Format::Pages));
            self.numbers_in_page_0 = (is_bare && entry.touch.page == 0).then_some(count + 1);
        }
    }

    #[inline]
    fn parse_line(&mut self) -> Result<Option<Parsed>> {
        while let Some((number, raw)) = self.lines.next()? {
            if self.driver_trouble.is_none()
                && self.format.is_none_or(|format| format == Format::Cse473)
            {
                self.driver_trouble = trouble_with(raw).map(|trouble| (number, trouble));
            }
            let line = significant(self.lines.last());
            if line.is_empty() {
                continue;
            }
            let Some(format) = self.format else {
                self.detect(number)?;
                // Now that its format is known, the line is read again.
                self.lines.repeat();
                continue;
            };
            let declared = self.detected_at.is_none();
            let parsed = match format {
                Format::Refs => self.references.take_line(line, number).map(|()| {
                    let first = self.references.next()?;
                    Some(Parsed { first, len: 1 })
                }),
                // After bare page numbers, `10 w` could as well be an address.
                Format::Pages if !declared && fields(line).nth(1).is_some() => {
                    Err(format!("expected 'PAGE', found '{}'", shown(line)))
                }
                _ => format.parse(line, self.page_size),
            };
            let parsed = parsed.map_err(|cause| self.refusal(line, format, cause))?;
            let Some(mut parsed) = parsed else { continue };
            if format == Format::Pages && self.numbers_are_addresses() {
                let Touch { page, access, .. } = parsed.first.touch;
                parsed.first = Entry::at(page, self.page_size, access);
            }
            parsed.first.line = number;
            if self.doubt.is_open() {
                self.doubt.see(format, line, &parsed.first);
            }
            self.driver_trouble_matters |=
                self.driver_trouble.is_some() && format == Format::Cse473;
            return Ok(Some(parsed));
        }
        Ok(None)
    }

    /// Settles the format at the first significant line.
    #[cold]
    fn detect(&mut self, number: u64) -> Result<()> {
        let line = significant(self.lines.last());
        let layout = self.references.layout;
        let format = if layout.is_run() || layout == Layout::LettersThenOperations {
            Some(Format::Refs)
        } else {
            format_of(line)
        };
        let text = shown(line);
        let Some(format) = format else {
            return Err(self.lines.error(format_args!(
                "cannot tell the format of '{text}'; see --format, or for CSV give --column"
            )));
        };
        if format == Format::Pages && self.given_page_size.is_none() {
            match line {
                [b'0', b'0'..=b'9', ..] if line.len() >= PADDED_ADDRESS => {
                    return Err(self.lines.error(format_args!(
                        "the format is ambiguous: '{text}' may be a hexadecimal address; if it is \
                         a decimal page, say --format pages"
                    )));
                }
                [b'0', _, ..] => self.address_as_page = Some(text),
                _ => {}
            }
        }
        (self.format, self.detected_at) = (Some(format), Some(number));
        Ok(())
    }

    /// The error for a line that cannot be read in our format.
    #[cold]
    fn refusal(&self, line: &[u8], ours: Format, cause: String) -> anyhow::Error {
        match (self.detected_at, format_of(line)) {
            (Some(at), Some(other)) if other != ours && at != self.lines.number() => {
                self.lines.error(format_args!(
                    "the format is ambiguous: this line looks like {}, but line {at} looks like \
                     {}; mend the file, or choose with --format",
                    other.name(),
                    ours.name()
                ))
            }
            _ => self.lines.error(cause),
        }
    }
}

impl Iterator for Reader {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Result<Entry>> {
        self.read().transpose()
    }
}

/// The course's driver splits on spaces alone, and knows only lower-case operations and decimal
/// numbers.
fn trouble_with(line: &[u8]) -> Option<&'static str> {
    let mut fields = line
        .split(|&byte| byte == b' ')
        .filter(|field| !field.is_empty());
    if fields.clone().count() < 4 {
        Some(
            "would stop reading here, silently: it needs four fields separated by spaces on \
             every line",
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
