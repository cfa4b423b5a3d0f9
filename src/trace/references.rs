//! A textbook's reference string: `7, 0, 1, 2`, `1 2 3 4` or `A B C A`.

use super::{Entry, number, shown};
use crate::engine::{Access, Offset};

/// The longest string that is kept for a grid.
pub const MAX_GRID: usize = 1000;
/// From this many lines of one length on, the file may be a table.
const TABLE_LINES: usize = 4;
/// Books break their strings into longer lines than this.
const TABLE_WIDTH: usize = 8;

/// What a trace calls its pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// It is no reference string.
    Trace,
    Numbers,
    /// `A` is page 0.
    Letters,
}

impl Notation {
    pub fn name(self, page: u64) -> String {
        match self {
            Self::Letters => char::from(b'A' + (page % 26) as u8).into(),
            _ => page.to_string(),
        }
    }
}

/// Text that was copied from a book or a program may have brackets, odd spaces and a full stop.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let separates = |letter: char| letter.is_whitespace() || ",;[](){}\"'，、".contains(letter);
    line.strip_suffix('.')
        .unwrap_or(line)
        .split(separates)
        .filter(|word| !word.is_empty())
}

fn page(word: &str) -> Option<(Notation, u64)> {
    match word.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => Some((
            Notation::Letters,
            (letter.to_ascii_uppercase() - b'A').into(),
        )),
        [b'0', b'x' | b'X', ..] => None,
        digits => Some((Notation::Numbers, number(digits, 10)?)),
    }
}

/// Whether a line is meant as one, even if it has a mistake further on.
pub fn starts(line: &[u8]) -> bool {
    let line = String::from_utf8_lossy(&line[..line.len().min(200)]);
    let kinds: Vec<_> = words(&line)
        .take(2)
        .map(|word| page(word).map(|(kind, _)| kind))
        .collect();
    match kinds[..] {
        [Some(first), Some(second)] => first == second,
        [Some(Notation::Numbers)] => !line.bytes().all(|byte| byte.is_ascii_digit()),
        [only] => only.is_some(),
        _ => matches!(&*line, "[" | "(" | "{"),
    }
}

/// Where a reference string that is too long for one line may be broken.
pub fn break_in(text: &[u8]) -> Option<usize> {
    text.iter()
        .rposition(|byte| b", ;\t".contains(byte))
        .filter(|_| starts(text) && !text.contains(&b'#'))
}

#[derive(Default)]
pub struct References {
    notation: Option<Notation>,
    waiting: std::collections::VecDeque<Entry>,
    /// Up to one more than `MAX_GRID`.
    first: Vec<Entry>,
    lines: usize,
    /// The references on each line, while all lines have had the same number.
    width: Option<usize>,
}

impl References {
    pub fn take_line(&mut self, line: &[u8], number: u64) -> Result<(), String> {
        for word in words(&String::from_utf8_lossy(line)) {
            let refusal = |why: &str| format!("the reference '{}' {why}", shown(word.as_bytes()));
            let (kind, page) = page(word).ok_or_else(|| {
                refusal("is neither a decimal page number nor one letter (for CSV, give --column)")
            })?;
            if *self.notation.get_or_insert(kind) != kind {
                return Err(refusal(
                    "mixes letters with numbers (for CSV, give --column)",
                ));
            }
            self.waiting.push_back(Entry {
                line: number,
                ..Entry::new(page, Offset(0), Access::Read)
            });
        }
        self.first
            .extend(self.waiting.iter().take(MAX_GRID + 1 - self.first.len()));
        let width = Some(self.waiting.len());
        self.width = width.filter(|_| self.lines == 0 || self.width == width);
        self.lines += 1;
        Ok(())
    }

    #[inline]
    pub fn next(&mut self) -> Option<Entry> {
        self.waiting.pop_front()
    }

    pub fn notation(&self) -> Notation {
        self.notation.unwrap_or(Notation::Trace)
    }

    /// All that has been read, unless it is longer than `MAX_GRID`.
    pub fn whole(&self) -> Option<&[Entry]> {
        Some(&self.first[..]).filter(|first| first.len() <= MAX_GRID)
    }

    pub fn doubt(&self) -> Option<String> {
        let width = self
            .width
            .filter(|width| self.lines >= TABLE_LINES && (2..=TABLE_WIDTH).contains(width))?;
        Some(format!(
            "every line has {width} fields, and all were read as one reference string; for a table, give --column \
             (or --format refs, if this is right)"
        ))
    }
}
