//! The text of a log: writing it as the course's driver does, and reading one that may be untidy.

use super::Row;
use super::setup::each_row;
use crate::sim::Setup;
use crate::trace::{LineNumbers, Lines, Pack, Packed, Trace, fields, number, shown};
use anyhow::Result;
use std::fmt;
use std::io::Write;

const PAGE_SIZE: &str = "Page Size:";
const FRAMES: &str = "Num Frames:";
const COLUMNS: &str = "virt-page\tevicted-virt-page\twrite-back\tphy-addr";

pub fn header(setup: &Setup) -> String {
    let Setup {
        page_size, frames, ..
    } = setup;
    match setup.splits_writes {
        true => format!("{PAGE_SIZE} {page_size}\nCause\t{COLUMNS}\n"),
        false => format!("{PAGE_SIZE} {page_size}\n{FRAMES} {frames}\ntype\t{COLUMNS}\n"),
    }
}

/// The right log of a trace.
pub fn text(setup: &Setup, trace: &Trace) -> Result<String> {
    let mut text = header(setup);
    each_row(setup, trace, |_, row| text += &format!("{row}\n")).map(|()| text)
}

impl Pack for Row {
    /// The code, the page, the evicted page, the address and the write-back.
    type Short = (u8, u32, i32, u32, bool);

    fn pack(self) -> Option<Self::Short> {
        let Self {
            code,
            page,
            evicted,
            write_back: write_back @ (0 | 1),
            address,
        } = self
        else {
            return None;
        };
        let (page, evicted) = (page.try_into().ok()?, evicted.try_into().ok()?);
        Some((
            code.try_into().ok()?,
            page,
            evicted,
            address.try_into().ok()?,
            write_back == 1,
        ))
    }

    #[inline]
    fn unpack((code, page, evicted, address, write_back): Self::Short) -> Self {
        let (page, evicted, address) = (page.into(), evicted.into(), address.into());
        Self {
            code: code.into(),
            page,
            evicted,
            write_back: write_back.into(),
            address,
        }
    }
}

/// A row that is written exactly as the driver writes it, as nearly all are.
fn exact_row(mut line: &[u8]) -> Option<Row> {
    let mut field = || {
        let (text, rest) = line.split_at(line.iter().position(|&byte| byte == b'\t')?);
        line = rest.strip_prefix(b"\t\t")?;
        match text {
            b"-1" => Some(-1),
            [b'0'] | [b'1'..=b'9', ..] => i64::try_from(number(text, 10)?).ok(),
            _ => None,
        }
    };
    let (code, page, evicted, write_back) = (field()?, field()?.into(), field()?.into(), field()?);
    let digits = line
        .strip_prefix(b"0x")
        .filter(|digits| matches!(digits, [_, _, _, _] | [b'1'..=b'f', _, _, _, _, ..]))?;
    let address = number(line, 16).filter(|_| !digits.iter().any(u8::is_ascii_uppercase))?;
    Some(Row {
        code,
        page,
        evicted,
        write_back,
        address,
    })
}

pub fn cells(row: &Row) -> [String; 5] {
    let Row {
        code,
        page,
        evicted,
        write_back,
        address,
    } = row;
    [
        code.to_string(),
        page.to_string(),
        evicted.to_string(),
        write_back.to_string(),
        format!("0x{address:04x}"),
    ]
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
pub enum Untidiness {
    Encoding,
    LineEnds,
    LastNewline,
    BlankLines,
    Spacing,
    Stray,
    Header,
}

/// A kind of untidiness, how many lines have it, and the first of them. No lines means the file as
/// a whole.
#[derive(Clone)]
pub struct LogRemark {
    pub kind: Untidiness,
    pub count: usize,
    pub first: Option<(u64, String)>,
}

#[derive(Clone, Default)]
pub struct Log {
    pub name: String,
    pub rows: Packed<Row>,
    /// The line of each row.
    pub lines: LineNumbers,
    pub page_size: Option<u64>,
    pub frames: Option<u64>,
    /// The header's lines, tidied.
    pub header: String,
    pub remarks: Vec<LogRemark>,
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
                // Without its 0x, this would be any five numbers that were printed for debugging.
                address: number(address.strip_prefix(b"0x")?, 16)?,
            }),
            _ => return None,
        })
    }

    /// What ends a line on which a debug message had no newline of its own. Only the exact form
    /// counts.
    fn glued_to(line: &[u8]) -> Option<Self> {
        let row = memchr::memmem::rfind_iter(line, b"\t\t")
            .nth(3)
            .and_then(|tabs| tabs.checked_sub(1));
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
    /// Reads at most `most` lines.
    pub fn read(lines: Lines, most: usize) -> Result<Self> {
        Self::read_copying(lines, most, &mut std::io::sink())
    }

    /// The same, and copies the lines that come before the first that is part of a log.
    pub fn read_copying(mut lines: Lines, most: usize, copy: &mut impl Write) -> Result<Self> {
        let mut log = Self {
            name: lines.name().into(),
            ..Self::default()
        };
        while let Some((number, line)) = lines.next()? {
            if number > most as u64 {
                return Err(lines.error(format_args!(
                    "the log has more than {most} lines, the limit here"
                )));
            }
            log.take(number, line);
            if !log.exists() {
                copy.write_all(line)?;
                copy.write_all(b"\n")?;
            }
        }
        let whole = [
            (lines.recoded, Untidiness::Encoding),
            (lines.saw_cr, Untidiness::LineEnds),
            (lines.unterminated, Untidiness::LastNewline),
        ];
        for (_, kind) in whole.into_iter().filter(|(seen, _)| *seen) {
            log.remark(kind, None);
        }
        Ok(log)
    }

    fn take(&mut self, number: u64, line: &[u8]) {
        if let Some(row) = exact_row(line) {
            return self.add(number, row);
        }
        let content = Content::of(line);
        match &content {
            Some(content) if content.tidy().as_bytes() == line => {}
            Some(_) => self.remark(Untidiness::Spacing, Some((number, line))),
            None if line.trim_ascii().is_empty() => {
                self.remark(Untidiness::BlankLines, Some((number, b"")))
            }
            None => self.remark(Untidiness::Stray, Some((number, line))),
        }
        let Some(content) = content.or_else(|| Content::glued_to(line)) else {
            return;
        };
        match content {
            Content::Row(row) => return self.add(number, row),
            Content::PageSize(size) => self.page_size = Some(size),
            Content::Frames(frames) => self.frames = Some(frames),
            Content::Columns(_) if !self.header.contains(COLUMNS) => self.drop_early_rows(),
            Content::Columns(_) => {}
        }
        self.header += &(content.tidy() + "\n");
    }

    /// The driver prints its rows under their heading, so any before it are debug output.
    fn drop_early_rows(&mut self) {
        let (rows, lines) = (
            std::mem::take(&mut self.rows),
            std::mem::take(&mut self.lines),
        );
        for (index, row) in rows.iter().enumerate() {
            self.remark(
                Untidiness::Stray,
                Some((lines.of(index), row.to_string().as_bytes())),
            );
        }
    }

    fn add(&mut self, number: u64, row: Row) {
        self.lines.note(self.rows.len(), number);
        self.rows.push(row);
    }

    /// The header's number of frames, if a setup can have it.
    pub fn frame_count(&self) -> Option<u32> {
        self.frames
            .and_then(|frames| u32::try_from(frames).ok())
            .filter(|&frames| frames > 0)
    }

    /// The numbers in the header that are not the setup's: what each is, the log's value and ours.
    pub fn wrong_sizes(
        &self,
        setup: &Setup,
    ) -> impl Iterator<Item = (&'static str, u64, u64)> + use<> {
        let sizes = [
            ("page size", self.page_size, setup.page_size),
            ("number of frames", self.frames, setup.frames.into()),
        ];
        sizes.into_iter().filter_map(|(what, theirs, ours)| {
            let theirs = theirs.filter(|&theirs| theirs != ours)?;
            Some((what, theirs, ours))
        })
    }

    /// Remarks on a header that is not the driver's, unless it is wrong outright.
    pub fn check_header(&mut self, setup: &Setup) {
        if self.header != header(setup) && self.wrong_sizes(setup).next().is_none() {
            self.remark(Untidiness::Header, None);
        }
    }

    /// Whether it has the heading that a driver prints with its rows, and does not break off in a
    /// line.
    pub fn is_finished(&self) -> bool {
        self.header.contains(COLUMNS)
            && self
                .remarks
                .iter()
                .all(|remark| remark.kind != Untidiness::LastNewline)
    }

    /// Whether there is anything of a log in it at all.
    pub fn exists(&self) -> bool {
        !self.rows.is_empty() || !self.header.is_empty()
    }

    fn remark(&mut self, kind: Untidiness, line: Option<(u64, &[u8])>) {
        match self.remarks.iter_mut().find(|remark| remark.kind == kind) {
            Some(remark) => remark.count += 1,
            None => self.remarks.push(LogRemark {
                kind,
                count: 1,
                first: line.map(|(number, text)| (number, shown(text))),
            }),
        }
    }
}
