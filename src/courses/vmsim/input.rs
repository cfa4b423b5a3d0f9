//! Reading vmsim's trace, in which a bad line is skipped and a bad address ends the run.

use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Format, Lines, fields, shown, significant};
use anyhow::{Result, bail};

/// An access outside the process, which ends the run.
#[derive(Debug)]
pub struct InvalidAddress(pub String);

impl std::fmt::Display for InvalidAddress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "invalid address {}", self.0)
    }
}

impl std::error::Error for InvalidAddress {}

pub enum Line {
    Access { entry: Entry, names_process: bool },
    Unreadable(String),
}

/// An address outside the process is an error.
pub fn next_line(lines: &mut Lines, pages: u32) -> Result<Option<Line>> {
    while let Some((_, raw)) = lines.next()? {
        let line = significant(raw);
        let words: Vec<&[u8]> = fields(line).collect();
        let is_integer = |word: &[u8]| {
            word.last().is_some_and(u8::is_ascii_digit)
                && word
                    .strip_prefix(b"-")
                    .unwrap_or(word)
                    .iter()
                    .all(u8::is_ascii_digit)
        };
        return match (Format::Vmsim.parse(line, DEFAULT_PAGE_SIZE), &words[..]) {
            (_, []) => continue,
            (Ok(Some(parsed)), _) if parsed.first.touch.page < pages.into() => {
                Ok(Some(Line::Access {
                    entry: parsed.first,
                    names_process: words.len() == 3,
                }))
            }
            (Ok(Some(parsed)), _) => bail!(InvalidAddress(
                parsed.first.byte(DEFAULT_PAGE_SIZE).to_string()
            )),
            // A number that is negative, or too long for 64 bits.
            (_, [b"R" | b"W" | b"r" | b"w", address, ..])
                if is_integer(address) && crate::trace::number(address, 10).is_none() =>
            {
                bail!(InvalidAddress(shown(address)))
            }
            _ => Ok(Some(Line::Unreadable(shown(raw)))),
        };
    }
    Ok(None)
}
