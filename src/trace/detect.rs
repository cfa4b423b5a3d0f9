//! Telling a trace's format from its first lines.

use super::format::{Format, is_valgrind_remark};
use super::text::{fields, significant};
use super::words::{self, Notation, Word, operation};

/// How a reference string is laid out, which one line alone cannot show.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Layout {
    #[default]
    Plain,
    /// The whole input is one word, such as `0172327103`.
    RunOfDigits,
    /// The whole input is one word, such as `ABCDAB`.
    RunOfLetters,
    /// Every page is a letter with an operation after it: `A R`, `B W`.
    LettersThenOperations,
    /// Every page has an operation before it: `R A`, `W B`.
    OperationsThenPages,
}

impl Layout {
    /// `start` is the start of the input, or with `whole` all of it.
    pub fn of(start: &[u8], whole: bool) -> Self {
        /// Enough to tell the layouts apart.
        const LINES: usize = 100;
        let is_line_end = |byte: &u8| b"\r\n".contains(byte);
        let end = match start.iter().rposition(is_line_end) {
            // The last line may be cut off.
            Some(end) if !whole => end,
            _ => start.len(),
        };
        let lines = start[..end].split(is_line_end).map(significant);
        let lines = lines.filter(|line| !line.is_empty()).take(LINES);
        let lines: Vec<_> = lines.map(words::narrowed).collect();
        let text = lines.join(" ");
        let text = words::without_label(&text);
        let words = words::split(text);

        let is_operation = |word: &str| operation(word).is_some();
        let is_letter = |word| Word::parse(word).is_some_and(|it| it.notation == Notation::Letters);
        let mut pairs = words.chunks_exact(2);
        match words[..] {
            [word] if whole && !text.contains(',') => Self::of_lone_word(word.as_bytes()),
            [] | [_] => Self::Plain,
            _ if whole && !pairs.remainder().is_empty() => Self::Plain,
            _ if pairs
                .clone()
                .all(|pair| is_letter(pair[0]) && is_operation(pair[1])) =>
            {
                Self::LettersThenOperations
            }
            _ if pairs.all(|pair| is_operation(pair[0])) => Self::OperationsThenPages,
            _ => Self::Plain,
        }
    }

    fn of_lone_word(word: &[u8]) -> Self {
        match word {
            [_] => Self::Plain,
            _ if word.iter().all(u8::is_ascii_digit) => Self::RunOfDigits,
            _ if word.iter().all(u8::is_ascii_alphabetic) => Self::RunOfLetters,
            _ => Self::Plain,
        }
    }

    pub fn is_run(self) -> bool {
        matches!(self, Self::RunOfDigits | Self::RunOfLetters)
    }
}

/// The format that a significant line is meant to be in, even if it has a mistake further on.
pub fn format_of(line: &[u8]) -> Option<Format> {
    let line = line.to_ascii_lowercase();
    let words: Vec<&[u8]> = fields(&line).take(4).collect();
    let is_address = |word: &[u8]| {
        let digits = word.strip_prefix(b"0x").unwrap_or(word);
        digits.iter().all(u8::is_ascii_hexdigit)
    };
    let is_decimal = |word: &[u8]| word[0].is_ascii_digit() && is_address(word);
    match words[..] {
        [b"read" | b"write", ..] => Some(Format::Cse473),
        [
            [b'0'..=b'9' | b'a'..=b'f', .., b':'],
            b"r" | b"w",
            address,
            ..,
        ] if is_address(address) || address == b"(nil)" => Some(Format::Pinatrace),
        [address, b"r" | b"w"] if is_address(address) => Some(Format::Memsim),
        [b"r" | b"w", address] | [b"r" | b"w", address, _] if is_decimal(address) => {
            Some(Format::Vmsim)
        }
        _ if is_valgrind_remark(&line) => Some(Format::Lackey),
        [b"i" | b"l" | b"s" | b"m", place] if place.iter().any(u8::is_ascii_digit) => {
            Some(Format::Lackey)
        }
        _ if words::starts_string(&line) => Some(Format::Refs),
        [[.., b':'], b"r" | b"w", _, ..] => Some(Format::Pinatrace),
        [b"r" | b"w", _, ..] => Some(Format::Vmsim),
        [_, b"r" | b"w"] => Some(Format::Memsim),
        [word] if is_address(word) || word.starts_with(b"0x") => Some(Format::Pages),
        _ => None,
    }
}
