//! The line formats.

use super::entry::{Entry, Touch};
use super::text::{fields, number, shown};
use crate::engine::{Access, Offset};
use std::io::{self, Write};

/// The size of the ints in which a CSE 473 trace counts its offsets.
const INT: u64 = 4;
/// Far above the largest access that valgrind reports.
const MAX_ACCESS: u64 = 65_536;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// read|write PAGE OFFSET VALUE
    Cse473,
    /// HEX_ADDRESS R|W
    Memsim,
    /// R|W ADDRESS [PID]; each process has its own pages
    Vmsim,
    /// One page number on each line, perhaps with R or W
    Pages,
    /// The output of valgrind --tool=lackey --trace-mem=yes. S and M are writes, and an
    /// access touches each page that it crosses
    Lackey,
    /// The output of Pin's pinatrace tool
    Pinatrace,
    /// A reference string: 7, 0, 1 or A B C
    Refs,
}

/// An access to `len` bytes, which start with `first`.
pub struct Parsed {
    pub first: Entry,
    pub len: u64,
}

#[inline]
fn field(name: &str, text: &[u8], radix: u32, most: u64) -> Result<u64, String> {
    number(text, radix)
        .filter(|&value| value <= most)
        .ok_or_else(|| {
            let range = match radix {
                16 => format!("hexadecimal number from 0 to {most:#x}"),
                _ => format!("decimal number from 0 to {most}"),
            };
            format!("{name} is '{}'; it must be a {range}", shown(text))
        })
}

#[inline]
fn access(text: &[u8], read: &str, write: &str) -> Result<Access, String> {
    let is_write = text.eq_ignore_ascii_case(write.as_bytes());
    if is_write || text.eq_ignore_ascii_case(read.as_bytes()) {
        Ok(Access::write_if(is_write))
    } else {
        Err(format!(
            "the operation is '{}'; it must be {read} or {write}",
            shown(text)
        ))
    }
}

/// The length of an access of `size` bytes.
fn span(address: u64, size: &[u8]) -> Result<u64, String> {
    let len = field("the size", size, 10, MAX_ACCESS)?.max(1);
    address
        .checked_add(len - 1)
        .map(|_| len)
        .ok_or_else(|| "the access runs past the end of the address space".into())
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cse473 => "cse473",
            Self::Memsim => "memsim",
            Self::Vmsim => "vmsim",
            Self::Pages => "pages",
            Self::Lackey => "lackey",
            Self::Pinatrace => "pinatrace",
            Self::Refs => "refs",
        }
    }

    fn shape(self) -> &'static str {
        match self {
            Self::Cse473 => "read|write PAGE OFFSET VALUE",
            Self::Memsim => "HEX_ADDRESS R|W",
            Self::Vmsim => "R|W ADDRESS [PID]",
            Self::Pages => "PAGE [R|W]",
            Self::Lackey => "I|L|S|M HEX_ADDRESS,SIZE",
            Self::Pinatrace => "HEX_IP: R|W HEX_ADDRESS",
            Self::Refs => "PAGE, PAGE, ...",
        }
    }

    /// Reads a significant line. `None` is a line that is no access. A reference string is left to
    /// `references`.
    #[inline]
    pub fn parse(self, line: &[u8], page_size: u64) -> Result<Option<Parsed>, String> {
        let at = |address: u64, access: Access| Entry::at(address, page_size, access);
        let mut words: [&[u8]; 5] = [&[]; 5];
        let count = words
            .iter_mut()
            .zip(fields(line))
            .map(|(word, field)| *word = field)
            .count();
        let mut len = 1;
        let first = match (self, &words[..count]) {
            (Self::Cse473, [operation, page, offset, value]) => {
                let access = access(operation, "read", "write")?;
                let page = field("PAGE", page, 10, u64::MAX / 2)?;
                let offset = field("OFFSET", offset, 10, i32::MAX as u64)?;
                let magnitude = value.strip_prefix(b"-").unwrap_or(value);
                field("VALUE", magnitude, 10, u32::MAX.into())?;
                let mut entry = at(offset * INT, access);
                entry.pages_skipped = entry.touch.page as u32;
                entry.touch.page += page;
                entry
            }
            (Self::Memsim, [address, operation]) => {
                let address = field("the address", address, 16, u64::MAX)?;
                at(address, access(operation, "R", "W")?)
            }
            (Self::Vmsim, [operation, address, process @ ..]) if process.len() <= 1 => {
                let address = field("the address", address, 10, u64::MAX)?;
                let mut entry = at(address, access(operation, "R", "W")?);
                if let [process] = process {
                    entry.touch.process = field("PID", process, 10, u32::MAX.into())? as u32;
                }
                entry
            }
            (Self::Pages, [page]) => {
                let page = field("the page", page, 10, u64::MAX)?;
                Entry::new(page, Offset(0), Access::Read)
            }
            (Self::Pages, [operation @ [b'R' | b'r' | b'W' | b'w'], page] | [page, operation]) => {
                let page = field("the page", page, 10, u64::MAX)?;
                Entry::new(page, Offset(0), access(operation, "R", "W")?)
            }
            (Self::Pinatrace, [[.., b':'], operation, address, more @ ..]) => {
                let address = if address == b"(nil)" {
                    0
                } else {
                    field("the address", address, 16, u64::MAX)?
                };
                len = more.first().map_or(Ok(1), |size| span(address, size))?;
                at(address, access(operation, "R", "W")?)
            }
            (Self::Lackey, _) if is_valgrind_remark(line) => return Ok(None),
            (Self::Lackey, [[kind], place])
                if b"ILSMilsm".contains(kind) && place.contains(&b',') =>
            {
                let mut parts = place.splitn(2, |&byte| byte == b',');
                let address = parts.next().unwrap_or_default();
                let address = field("the address", address, 16, u64::MAX)?;
                len = span(address, parts.next().unwrap_or_default())?;
                at(address, Access::write_if(b"SMsm".contains(kind)))
            }
            _ => {
                return Err(format!(
                    "expected '{}', found '{}'",
                    self.shape(),
                    shown(line)
                ));
            }
        };
        Ok(Some(Parsed { first, len }))
    }

    /// Writes one line, with its newline. The address must fit in 64 bits.
    pub fn write(self, out: &mut impl Write, entry: &Entry, page_size: u64) -> io::Result<()> {
        let Touch { page, access, .. } = entry.touch;
        let address = entry.byte(page_size);
        let pick = |read: &'static str, write: &'static str| {
            if access == Access::Write { write } else { read }
        };
        match self {
            Self::Cse473 => {
                let offset = u64::from(entry.offset.0) / INT;
                let operation = pick("read", "write");
                writeln!(out, "{operation} {page} {offset} {}", pick("0", "1"))
            }
            Self::Memsim => writeln!(out, "{address:08x} {}", pick("R", "W")),
            Self::Vmsim => writeln!(out, "{} {address}", pick("R", "W")),
            Self::Pages => writeln!(out, "{page}"),
            Self::Refs => writeln!(out, "{page},"),
            Self::Pinatrace => writeln!(out, "0x401000: {} {address:#x}", pick("R", "W")),
            Self::Lackey => writeln!(out, " {} {address:08x},{INT}", pick("L", "S")),
        }
    }
}

/// A line such as `==123== Command: ls`.
pub fn is_valgrind_remark(line: &[u8]) -> bool {
    matches!(
        line,
        [b'=', b'=', b'0'..=b'9', ..] | [b'-', b'-', b'0'..=b'9', ..]
    )
}
