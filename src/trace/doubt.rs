//! Noticing numbers that may have been meant otherwise: as pages, in another base or digit by digit.

use super::entry::Entry;
use super::format::Format;
use super::text::fields;

/// Real hexadecimal addresses do not go this many lines without a letter, unless they are round.
const LINES_WITHOUT_LETTERS: u64 = 16;
/// Tools print an address with zeros in front, to at least this many digits.
pub const PADDED_ADDRESS: usize = 8;

/// A printed run of digits that is wrapped or grouped has this many parts at most, and all but the
/// last have at least this many digits.
const RUN_PARTS: usize = 8;
const RUN_PART_DIGITS: usize = 5;

/// What is doubtful in the whole of a short text of pages.
pub fn of_short_text(text: &[u8]) -> Option<&'static str> {
    let parts: Vec<&[u8]> = fields(text).take(RUN_PARTS + 1).collect();
    let is_broken_run = (2..=RUN_PARTS).contains(&parts.len())
        && parts.iter().all(|part| part.iter().all(u8::is_ascii_digit))
        && (parts.iter().rev().skip(1)).all(|part| part.len() >= RUN_PART_DIGITS);
    let hides_pages = |line: &[u8]| match line.iter().position(|&byte| byte == b'#') {
        Some(at @ 1..) => line.get(at + 1).is_some_and(u8::is_ascii_digit),
        _ => false,
    };
    if is_broken_run {
        Some("each number was read as one page; if each digit is one, join them into one word")
    } else if text.split(|&byte| byte == b'\n').any(hides_pages) {
        Some("a '#' before a number was read as the start of a comment")
    } else {
        None
    }
}

#[derive(Default)]
pub struct Doubt {
    /// Whether `--page-size` was given, so that the numbers are meant as addresses.
    pub has_page_size: bool,
    /// Whether the addresses are known to have been read as they were meant.
    settled: bool,
    hexadecimal: bool,
    lines: u64,
    /// How many addresses end in 0.
    round: u64,
    past_first_page: bool,
    past_first_byte: bool,
}

impl Doubt {
    /// Whether it must still see every line.
    pub fn is_open(&self) -> bool {
        !self.settled
    }

    pub fn settle(&mut self) {
        self.settled = true;
    }

    pub fn see(&mut self, format: Format, line: &[u8], entry: &Entry) {
        let address = match format {
            Format::Memsim => fields(line).next(),
            Format::Vmsim if entry.touch.page == 0 => fields(line).nth(1),
            _ => None,
        };
        let Some(digits) = address.filter(|digits| self.may_be_typed(digits)) else {
            return self.settle();
        };
        self.hexadecimal = format == Format::Memsim;
        self.lines += 1;
        self.round += u64::from(digits.ends_with(b"0"));
        self.past_first_page |= entry.touch.page > 0;
        self.past_first_byte |= entry.offset.0 > 0;
    }

    /// Whether a person could have typed this as a decimal number. Books pad addresses to a few
    /// digits, but they do not pad pages.
    fn may_be_typed(&self, digits: &[u8]) -> bool {
        let is_padded = matches!(digits, [b'0', _, ..]);
        let is_books_address = self.has_page_size && digits.len() < PADDED_ADDRESS;
        digits.iter().all(u8::is_ascii_digit) && (!is_padded || is_books_address)
    }

    pub fn warning(&self) -> Option<String> {
        if self.settled {
            return None;
        }
        let is_long = self.lines >= LINES_WITHOUT_LETTERS;
        let sign = if !self.past_first_page && self.lines > 1 && self.past_first_byte {
            "every address lies in page 0"
        } else if self.has_page_size && self.hexadecimal {
            let text = "the addresses were read as hexadecimal; if they are decimal, attach each \
                        R or W, as in 250w (or say --format memsim, if this is right)";
            return Some(text.into());
        } else if self.past_first_page && is_long && self.round < self.lines / 2 {
            "no hexadecimal address has a letter"
        } else {
            return None;
        };
        Some(format!(
            "{sign}, so these look like page numbers; if they are, say --format pages"
        ))
    }
}
