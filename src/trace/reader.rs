//! A trace as a stream of entries.

use super::account::Account;
use super::columns::{Column, Columns};
use super::detect::{Layout, format_of};
use super::entry::{DEFAULT_PAGE_SIZE, Entry, Touch};
use super::format::{Format, Parsed};
use super::lines::Lines;
use super::quick;
use super::references::References;
use super::text::{fields, shown, significant, visible};
use super::words::{self, Notation};
use crate::engine::Offset;
use anyhow::Result;

/// Tools print an address with zeros in front, to at least this many digits.
const PADDED_ADDRESS: usize = 8;

/// What the user has said about a trace.
#[derive(Clone, Default)]
pub struct Reading {
    pub format: Option<Format>,
    /// The trace is CSV, and this column has its pages.
    pub column: Option<Column>,
    /// With this, plain numbers are addresses, unless the format is given as `pages`.
    pub page_size: Option<u64>,
}

pub struct Reader {
    lines: Lines,
    format: Option<Format>,
    /// The line from which the format was detected, unless it was given.
    detected_at: Option<u64>,
    /// Whether the text could be read in more than one way, as what people type can.
    is_ambiguous: bool,
    account: Account,
    has_processes: bool,
    given_page_size: Option<u64>,
    page_size: u64,
    /// What is left of an access that crosses into another page.
    rest: Option<Parsed>,
    /// The first line that the course's driver would not read as we do, and what it would do there.
    driver_trouble: Option<(u64, &'static str)>,
    /// Whether the trace is one that the driver is meant to read.
    driver_trouble_matters: bool,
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
        if format.is_none_or(|format| format == Format::Refs) {
            lines.break_in = words::break_in;
        }
        Self {
            lines,
            format,
            detected_at: None,
            is_ambiguous: format == Some(Format::Refs),
            account: Account::default(),
            has_processes: false,
            given_page_size: None,
            page_size,
            rest: None,
            driver_trouble,
            driver_trouble_matters: false,
            references: References::default(),
            columns: None,
        }
    }

    /// Reads a trace as the user asks.
    pub fn open(lines: Lines, reading: &Reading) -> Result<Self> {
        let page_size = reading.page_size.unwrap_or(DEFAULT_PAGE_SIZE);
        let mut reader = Self {
            given_page_size: reading.page_size,
            references: References::new(reading.page_size, reading.format.is_none()),
            ..Self::new(lines, reading.format, page_size)
        };
        if let Some(column) = &reading.column {
            reader.lines.break_in = |_| None;
            let columns = Columns::new(&mut reader.lines, column, reading.page_size)?;
            reader.columns = Some(Box::new(columns));
            // Without a name, the first row may or may not be a header.
            reader.is_ambiguous = matches!(column, Column::At(_));
        } else if reading.format.is_none_or(|format| format == Format::Refs) {
            let (start, whole) = reader.lines.ahead()?;
            let layout = Layout::of(start, whole);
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

    /// Whether no reference has been read.
    pub fn is_empty(&self) -> bool {
        self.account.count == 0
    }

    pub fn has_processes(&self) -> bool {
        self.has_processes
    }

    /// How the text was read, if it could have been meant otherwise.
    pub fn account(&self) -> Option<String> {
        let size = self.page_size;
        let uses_size = self.given_page_size.is_some() && self.page_size_is_idle().is_none();
        let origin = match self.format {
            Some(Format::Memsim) => format!(" (from hexadecimal addresses, in {size}-byte pages)"),
            format if uses_size || format == Some(Format::Vmsim) => {
                format!(" (from addresses, in {size}-byte pages)")
            }
            _ => String::new(),
        };
        let name = visible(self.lines.name().as_bytes(), usize::MAX);
        let summary = self.account.summary("reference");
        (self.is_ambiguous && !self.is_empty())
            .then(|| format!("{name}: read as {summary}{origin}"))
    }

    /// Why `--page-size` changes nothing, if that is so.
    fn page_size_is_idle(&self) -> Option<&'static str> {
        match (self.format, self.notation()) {
            (_, Notation::Letters | Notation::Prefixed) => Some("the string names its pages"),
            (Some(Format::Pages), _) if !self.numbers_are_addresses() => {
                Some("--format pages says that the numbers are pages already")
            }
            _ => None,
        }
    }

    /// Of a page size that is not used, and of what the course's driver would not get through.
    pub fn warnings(&self) -> Vec<String> {
        let name = self.lines.name();
        let mut warnings = Vec::new();
        if let Some(why) = self.given_page_size.and(self.page_size_is_idle()) {
            warnings.push(format!(
                "{name}: --page-size does not change the pages, as {why}"
            ));
        }
        if let Some((line, trouble)) = self.driver_trouble
            && self.driver_trouble_matters
        {
            warnings.push(format!("{name}:{line}: the course's driver {trouble}"));
        }
        warnings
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
            let may_hurry = self.rest.is_none() && !self.account.has_room();
            if let Some(format) = self.format
                && may_hurry
            {
                let holds_pages = format == Format::Pages && !self.numbers_are_addresses();
                let page_size = if holds_pages { 1 } else { self.page_size };
                let taken = self.lines.bulk(|text| {
                    quick::take(format, page_size, text, &mut batch[len..], &mut keep)
                });
                self.account.count += taken as u64;
                len += taken;
            }
        }
        Ok(len)
    }

    #[inline]
    fn read(&mut self) -> Result<Option<Entry>> {
        let entry = self.next_entry()?;
        if let Some(entry) = &entry {
            self.has_processes |= entry.touch.process != 0;
            self.account.note(|| match &self.columns {
                Some(columns) if self.given_page_size.is_none() => shown(columns.key()),
                _ => self.references.notation().reference(entry.touch),
            });
        }
        Ok(entry)
    }

    #[inline]
    fn next_entry(&mut self) -> Result<Option<Entry>> {
        if let Some(columns) = &mut self.columns {
            return columns.next(&mut self.lines);
        }
        if let Some(entry) = self.references.next() {
            return Ok(Some(entry));
        }
        let parsed = match self.rest.take() {
            None => self.parse_line()?,
            rest => rest,
        };
        let Some(Parsed { first, len }) = parsed else {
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
        let is_long = fields(line)
            .next()
            .is_some_and(|first| first.len() >= PADDED_ADDRESS);
        let is_padded = is_long && matches!(line, [b'0', b'0'..=b'9', ..]);
        if format == Format::Pages && is_padded && self.given_page_size.is_none() {
            return Err(self.lines.error(format_args!(
                "the format is ambiguous: '{text}' may be a hexadecimal address; if it is a \
                 decimal page, say --format pages"
            )));
        }
        self.is_ambiguous = match format {
            Format::Refs | Format::Pages | Format::Vmsim => true,
            Format::Memsim => !is_long,
            Format::Cse473 | Format::Lackey | Format::Pinatrace => false,
        };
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
