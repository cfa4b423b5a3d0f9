//! One column of a CSV file as a trace: equal keys are the same page.
//!
//! Commas, semicolons, tabs or spaces separate the fields. When the column is given by number, a
//! first row of words is a header if the second row has a number in it.

use super::entry::Entry;
use super::lines::{Lines, MAX_LINE};
use super::text::{number, shown};
use crate::engine::{Access, Offset};
use anyhow::{Result, anyhow, bail};
use csv_core::{ReadRecordResult, ReaderBuilder};
use std::collections::VecDeque;

const MAX_ROW: usize = MAX_LINE + 1;
/// If the first key is a number, numbers are their own pages, and other keys count up from here.
const NAMED_PAGES: u64 = 1 << 63;

#[derive(Clone)]
pub enum Column {
    Named(String),
    /// From 0.
    At(usize),
}

impl Column {
    pub fn parse(text: &str) -> Result<Self, String> {
        match text.trim().parse::<usize>() {
            Ok(0) => Err("columns are numbered from 1".into()),
            Ok(number) => Ok(Self::At(number - 1)),
            Err(_) => Ok(Self::Named(text.trim().into())),
        }
    }
}

/// Splits lines into fields. A quoted field may go on over several lines.
struct Splitter {
    csv: csv_core::Reader,
    text: Vec<u8>,
    ends: Vec<usize>,
    used: (usize, usize),
    inside_row: bool,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let csv = ReaderBuilder::new().delimiter(delimiter).build();
        Self {
            csv,
            text: vec![0; MAX_ROW],
            ends: vec![0; MAX_ROW],
            used: (0, 0),
            inside_row: false,
        }
    }

    /// Returns false if the row is too long.
    fn feed(&mut self, line: &[u8]) -> bool {
        if !self.inside_row {
            self.used = (0, 0);
        }
        // No input at all would mean the end of the file.
        for part in [line, b"\n"].into_iter().filter(|part| !part.is_empty()) {
            let (result, _, text, ends) = self.csv.read_record(
                part,
                &mut self.text[self.used.0..],
                &mut self.ends[self.used.1..],
            );
            self.used = (self.used.0 + text, self.used.1 + ends);
            match result {
                ReadRecordResult::InputEmpty | ReadRecordResult::Record => {
                    self.inside_row = result != ReadRecordResult::Record
                }
                _ => return false,
            }
        }
        true
    }

    fn field(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends[..self.used.1].get(index)?;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        Some(self.text[start..end].trim_ascii())
    }

    fn split(delimiter: u8, line: &[u8]) -> Vec<Vec<u8>> {
        let mut splitter = Self::new(delimiter);
        splitter.feed(line);
        (0..)
            .map_while(|index| splitter.field(index).map(<[u8]>::to_vec))
            .collect()
    }
}

/// Among the rows, a `#` without a space after it is data, as in a spreadsheet's `#N/A`.
fn is_remark(line: &[u8]) -> bool {
    matches!(line.trim_ascii(), [] | [b'#'] | [b'#', b' ', ..])
}

/// The place of a name in a header. One that differs only in case is the second choice.
fn find_name(header: &[Vec<u8>], name: &str) -> Option<usize> {
    let exact = header.iter().position(|field| field == name.as_bytes());
    let is_alike = |field: &Vec<u8>| field.eq_ignore_ascii_case(name.as_bytes());
    exact.or_else(|| header.iter().position(is_alike))
}

pub struct Columns {
    splitter: Splitter,
    index: usize,
    /// With this, the keys are addresses.
    page_size: Option<u64>,
    /// The lines that were read to learn the file's shape.
    ahead: VecDeque<(u64, Vec<u8>)>,
    pages: foldhash::HashMap<Box<[u8]>, u64>,
    starts_with_number: Option<bool>,
}

impl Columns {
    /// Reads far enough to know the delimiter and whether there is a header.
    pub fn new(lines: &mut Lines, column: &Column, page_size: Option<u64>) -> Result<Self> {
        let (mut ahead, mut comment, mut declared) = (VecDeque::new(), None, None);
        while ahead.len() < 2 {
            let Some((number, line)) = lines.next()? else {
                break;
            };
            match line.trim_ascii() {
                [] => {}
                [b's', b'e', b'p', b'=', delimiter] if ahead.is_empty() => {
                    declared = Some(*delimiter)
                }
                [b'#', rest @ ..] if ahead.is_empty() => comment = Some(rest.to_vec()),
                line if is_remark(line) => {}
                _ => ahead.push_back((number, line.to_vec())),
            }
        }
        let rows = |delimiter| {
            ahead
                .iter()
                .map(|(_, line)| Splitter::split(delimiter, line))
                .collect::<Vec<_>>()
        };
        // Where semicolons separate, commas are often decimal marks; so a comma wins no tie.
        let fit = |&delimiter: &u8| rows(delimiter).iter().filter(|row| row.len() > 1).count();
        let delimiter = declared
            .or(b" ,;\t"
                .iter()
                .copied()
                .filter(|mark| fit(mark) > 0)
                .max_by_key(fit))
            .unwrap_or(b',');
        let rows = rows(delimiter);
        let first = rows.first().map_or(&[][..], Vec::as_slice);
        let (index, has_header) = match column {
            Column::Named(_) if rows.is_empty() => (0, false),
            Column::Named(name) => {
                let in_comment = comment.map(|text| Splitter::split(delimiter, &text));
                let in_comment = in_comment.and_then(|row| find_name(&row, name));
                match (find_name(first, name), in_comment) {
                    (Some(index), _) => (index, true),
                    (None, Some(index)) => (index, false),
                    (None, None) => {
                        let place = format!("{}:{}", lines.name(), ahead[0].0);
                        let name = shown(name.as_bytes());
                        let columns = shown(&first.join(&b", "[..]));
                        bail!("{place}: no column is called '{name}'; the first row has {columns}");
                    }
                }
            }
            &Column::At(index) => {
                let numeric = |field: &Vec<u8>| field.first().is_some_and(u8::is_ascii_digit);
                let words_alone = !first.iter().any(numeric);
                let has_header =
                    words_alone && rows.get(1).is_some_and(|second| second.iter().any(numeric));
                (index, has_header)
            }
        };
        ahead.drain(..usize::from(has_header));
        let splitter = Splitter::new(delimiter);
        Ok(Self {
            splitter,
            index,
            page_size,
            ahead,
            pages: Default::default(),
            starts_with_number: None,
        })
    }

    /// The key of the entry last returned.
    pub fn key(&self) -> &[u8] {
        self.splitter.field(self.index).unwrap_or_default()
    }

    pub fn next(&mut self, lines: &mut Lines) -> Result<Option<Entry>> {
        let Some(line) = self.read_row(lines)? else {
            return Ok(None);
        };
        let entry = self
            .entry()
            .map_err(|cause| anyhow!("{}:{line}: {cause}", lines.name()))?;
        Ok(Some(Entry { line, ..entry }))
    }

    /// Returns the line on which the next row starts.
    fn read_row(&mut self, lines: &mut Lines) -> Result<Option<u64>> {
        let mut start = None;
        loop {
            let early = self.ahead.pop_front();
            let next = match &early {
                Some((number, line)) => Some((*number, &line[..])),
                None => lines.next()?,
            };
            let fits = match next {
                None if start.is_none() => return Ok(None),
                Some((_, line)) if start.is_none() && is_remark(line) => continue,
                Some((number, line)) => {
                    start.get_or_insert(number);
                    self.splitter.feed(line)
                }
                None => false,
            };
            if !fits {
                return Err(anyhow!(
                    "{}:{}: a quoted field is never closed",
                    lines.name(),
                    start.unwrap_or(0)
                ));
            }
            // Spreadsheets end with rows of nothing but delimiters.
            match (self.splitter.inside_row, self.splitter.used.0) {
                (true, _) => {}
                (false, 0) => start = None,
                (false, _) => return Ok(start),
            }
        }
    }

    fn entry(&mut self) -> Result<Entry, String> {
        let column = self.index + 1;
        let key = match self.splitter.field(self.index) {
            None => return Err(format!("the row has no column {column}")),
            Some([]) => return Err(format!("column {column} is empty")),
            Some(key) => key,
        };
        if let Some(size) = self.page_size {
            let Some(address) = number(key, 10) else {
                return Err(format!(
                    "'{}' is no address; with --page-size, the column must be decimal or start \
                     with 0x",
                    shown(key)
                ));
            };
            return Ok(Entry::at(address, size, Access::Read));
        }
        let plain =
            number(key, 10).filter(|&page| page < NAMED_PAGES && !matches!(key, [b'0', _, ..]));
        let keeps_numbers = *self.starts_with_number.get_or_insert(plain.is_some());
        let known = plain.filter(|_| keeps_numbers);
        let known = known.or_else(|| self.pages.get(key).copied());
        let page = known.unwrap_or_else(|| {
            let first_named = if keeps_numbers { NAMED_PAGES } else { 0 };
            let page = first_named + self.pages.len() as u64;
            self.pages.insert(key.into(), page);
            page
        });
        Ok(Entry::new(page, Offset(0), Access::Read))
    }
}
