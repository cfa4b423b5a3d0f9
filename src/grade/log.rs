//! The text of a log: writing it as the course's driver does, and reading one that may be untidy.

use super::{MAX_LINES, Setup};
use crate::course::Row;
use crate::trace::{Lines, fields, number, shown};
use anyhow::Result;
use std::fmt;

const PAGE_SIZE: &str = "Page Size:";
const FRAMES: &str = "Num Frames:";
const COLUMNS: &str = "virt-page\tevicted-virt-page\twrite-back\tphy-addr";

pub fn header(setup: &Setup) -> String {
    let Setup { page_size, frames, .. } = setup;
    match setup.edition.logs_causes() {
        true => format!("{PAGE_SIZE} {page_size}\nCause\t{COLUMNS}\n"),
        false => format!("{PAGE_SIZE} {page_size}\n{FRAMES} {frames}\ntype\t{COLUMNS}\n"),
    }
}

pub fn text(setup: &Setup, rows: &[Row]) -> String {
    rows.iter().fold(header(setup), |text, row| text + &row.to_string() + "\n")
}

pub fn cells(row: &Row) -> [String; 5] {
    let Row { code, page, evicted, write_back, address } = row;
    [code.to_string(), page.to_string(), evicted.to_string(), write_back.to_string(), format!("0x{address:04x}")]
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{}\t\t{}\t\t{}\t\t{}\t\t0x{:04x}",
            self.code, self.page, self.evicted, self.write_back, self.address
        )
    }
}

/// The ways in which a log can upset `diff` and still say the right thing.
#[derive(Clone, Copy, PartialEq)]
pub enum Blemish {
    Encoding,
    LineEnds,
    LastNewline,
    BlankLines,
    Spacing,
    Stray,
    Header,
}

/// A kind of blemish, how many lines have it, and the first of them. No lines means the file as a whole.
pub struct Remark {
    pub blemish: Blemish,
    pub count: usize,
    pub first: Option<(u64, String)>,
}

#[derive(Default)]
pub struct Log {
    pub name: String,
    pub rows: Vec<Row>,
    /// The line of each row.
    pub lines: Vec<u64>,
    pub page_size: Option<u64>,
    pub frames: Option<u64>,
    /// The header's lines, tidied.
    pub header: String,
    pub remarks: Vec<Remark>,
}

enum Content {
    Row(Row),
    PageSize(u64),
    Frames(u64),
    Columns(&'static str),
}

impl Content {
    fn of(line: &[u8]) -> Option<Self> {
        fn integer<T: std::str::FromStr>(field: &[u8]) -> Option<T> {
            std::str::from_utf8(field).ok()?.parse().ok()
        }
        let lower = line.to_ascii_lowercase();
        Some(match fields(&lower).take(6).collect::<Vec<_>>()[..] {
            [b"page", b"size:", size] => Self::PageSize(integer(size)?),
            [b"num", b"frames:", frames] => Self::Frames(integer(frames)?),
            [b"type", b"virt-page", _, _, _] => Self::Columns("type"),
            [b"cause", b"virt-page", _, _, _] => Self::Columns("Cause"),
            [code, page, evicted, write_back, address] => Self::Row(Row {
                code: integer(code)?,
                page: integer(page)?,
                evicted: integer(evicted)?,
                write_back: integer(write_back)?,
                address: number(address, 16)?,
            }),
            _ => return None,
        })
    }

    /// What ends a line on which a debug message had no newline of its own. Only the exact form counts.
    fn glued_to(line: &[u8]) -> Option<Self> {
        let row = memchr::memmem::rfind_iter(line, b"\t\t").nth(3).and_then(|tabs| tabs.checked_sub(1));
        let tail = &line[memchr::memmem::rfind(line, PAGE_SIZE.as_bytes()).or(row)?..];
        Self::of(tail).filter(|content| content.tidy().as_bytes() == tail)
    }

    fn tidy(&self) -> String {
        match self {
            Self::Row(row) => row.to_string(),
            Self::PageSize(size) => format!("{PAGE_SIZE} {size}"),
            Self::Frames(frames) => format!("{FRAMES} {frames}"),
            Self::Columns(first) => format!("{first}\t{COLUMNS}"),
        }
    }
}

impl Log {
    pub fn read(mut lines: Lines) -> Result<Self> {
        let mut log = Self { name: lines.name().into(), ..Self::default() };
        while let Some((number, line)) = lines.next()? {
            if number > MAX_LINES as u64 {
                return Err(lines.error(format_args!("the log has more than {MAX_LINES} lines, the limit here")));
            }
            log.take(number, line);
        }
        let whole = [
            (lines.recoded, Blemish::Encoding),
            (lines.saw_cr, Blemish::LineEnds),
            (lines.unterminated, Blemish::LastNewline),
        ];
        for (_, blemish) in whole.into_iter().filter(|(seen, _)| *seen) {
            log.remark(blemish, None);
        }
        Ok(log)
    }

    fn take(&mut self, number: u64, line: &[u8]) {
        let content = Content::of(line);
        match &content {
            Some(content) if content.tidy().as_bytes() == line => {}
            Some(_) => self.remark(Blemish::Spacing, Some((number, line))),
            None if line.trim_ascii().is_empty() => self.remark(Blemish::BlankLines, Some((number, b""))),
            None => self.remark(Blemish::Stray, Some((number, line))),
        }
        let Some(content) = content.or_else(|| Content::glued_to(line)) else { return };
        match content {
            Content::Row(row) => {
                self.rows.push(row);
                return self.lines.push(number);
            }
            Content::PageSize(size) => self.page_size = Some(size),
            Content::Frames(frames) => self.frames = Some(frames),
            Content::Columns(_) => {}
        }
        self.header += &(content.tidy() + "\n");
    }

    pub(super) fn remark(&mut self, blemish: Blemish, line: Option<(u64, &[u8])>) {
        match self.remarks.iter_mut().find(|remark| remark.blemish == blemish) {
            Some(remark) => remark.count += 1,
            None => {
                self.remarks.push(Remark { blemish, count: 1, first: line.map(|(number, text)| (number, shown(text))) })
            }
        }
    }
}
