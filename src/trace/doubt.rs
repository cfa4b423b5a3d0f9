//! Noticing page numbers that were typed where a format wants addresses.

use super::entry::Entry;
use super::format::Format;
use super::text::fields;

/// Real hexadecimal addresses do not go this many lines without a letter, unless they are round.
const LINES_WITHOUT_LETTERS: u64 = 16;

#[derive(Default)]
pub struct Doubt {
    dispelled: bool,
    lines: u64,
    round: u64,
    past_first_page: bool,
    past_first_byte: bool,
}

impl Doubt {
    /// Whether it must still see every line.
    pub fn lingers(&self) -> bool {
        !self.dispelled
    }

    pub fn dispel(&mut self) {
        self.dispelled = true;
    }

    pub fn see(&mut self, format: Format, line: &[u8], entry: &Entry) {
        let address = match format {
            Format::Memsim => fields(line).next(),
            Format::Vmsim if entry.touch.page == 0 => fields(line).nth(1),
            _ => None,
        };
        let plain = |digits: &&[u8]| {
            digits.iter().all(u8::is_ascii_digit) && !matches!(digits, [b'0', _, ..])
        };
        let Some(digits) = address.filter(plain) else {
            return self.dispel();
        };
        self.lines += 1;
        self.round += u64::from(digits.ends_with(b"0"));
        self.past_first_page |= entry.touch.page > 0;
        self.past_first_byte |= entry.offset.0 > 0;
    }

    pub fn warning(&self) -> Option<String> {
        let sign = match self.past_first_page {
            false if self.lines > 1 && self.past_first_byte => "every address lies in page 0",
            true if self.lines >= LINES_WITHOUT_LETTERS && self.round < self.lines / 2 => {
                "no hexadecimal address has a letter"
            }
            _ => return None,
        };
        self.lingers().then(|| {
            format!("{sign}, so these look like page numbers; if they are, say --format pages")
        })
    }
}
