//! The words of a reference string, as books print them and people paste them.

use super::entry::Touch;
use super::text::number;
use crate::engine::Access;
use std::borrow::Cow;

const SEPARATORS: &str = ",;[](){}<>⟨⟩〈〉《》【】〔〕「」『』→⇒⟶\"'“”‘’|\u{200b}";
pub const DASHES: [char; 4] = ['-', '–', '—', '−'];

/// What a trace calls its pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// It is no reference string.
    Trace,
    Numbers,
    /// `A` is page 0.
    Letters,
    /// `P1` is page 1.
    Prefixed,
}

impl Notation {
    pub fn name(self, page: u64) -> String {
        match self {
            Self::Letters => char::from(b'A' + (page % 26) as u8).into(),
            Self::Prefixed => format!("P{page}"),
            Self::Trace | Self::Numbers => page.to_string(),
        }
    }

    /// The page, with `w` after it for a write.
    pub fn reference(self, touch: Touch) -> String {
        match touch.access {
            Access::Read => self.name(touch.page),
            Access::Write => self.name(touch.page) + "w",
        }
    }
}

/// A word that names a page, or an address.
#[derive(Clone, Copy)]
pub struct Word {
    pub notation: Notation,
    pub value: u64,
    pub hexadecimal: bool,
    /// From a letter that is attached, as in `2w` or `W2`.
    pub access: Option<Access>,
}

impl Word {
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(word) = Self::unmarked(text.as_bytes()) {
            return Some(word);
        }
        let (access, name) = match text.as_bytes() {
            [name @ .., letter @ (b'r' | b'R' | b'w' | b'W')] => (letter, name),
            [letter, name @ ..] if name.first()?.is_ascii_digit() => (letter, name),
            _ => return None,
        };
        Some(Self {
            access: Some(operation([*access])?),
            ..Self::unmarked(name)?
        })
    }

    fn unmarked(text: &[u8]) -> Option<Self> {
        let (notation, value) = match text {
            [letter] if letter.is_ascii_alphabetic() => {
                let place = letter.to_ascii_uppercase() - b'A';
                (Notation::Letters, place.into())
            }
            [b'P' | b'p', digits @ ..] => (Notation::Prefixed, number(digits, 10)?),
            digits => (Notation::Numbers, number(digits, 10)?),
        };
        Some(Self {
            notation,
            value,
            hexadecimal: matches!(text, [b'0', b'x' | b'X', ..]),
            access: None,
        })
    }
}

/// A line in which the full-width forms of East Asian text have become their ASCII twins.
pub fn narrowed(line: &[u8]) -> Cow<'_, str> {
    const WIDE_TO_ASCII: u32 = '！' as u32 - '!' as u32;
    let line = String::from_utf8_lossy(line);
    if line.is_ascii() {
        return line;
    }
    let mut narrow = String::new();
    for letter in line.chars() {
        match letter {
            // These two have their own space after them, which is how a label is known.
            '）' => narrow += ") ",
            '．' | '。' => narrow += ". ",
            '、' => narrow.push(','),
            '！'..='～' => narrow.push(char::from((letter as u32 - WIDE_TO_ASCII) as u8)),
            _ => narrow.push(letter),
        }
    }
    narrow.trim().to_owned().into()
}

/// Reads a lone `R` or `W`.
pub fn operation(word: impl AsRef<[u8]>) -> Option<Access> {
    match word.as_ref() {
        b"r" | b"R" => Some(Access::Read),
        b"w" | b"W" => Some(Access::Write),
        _ => None,
    }
}

/// Splits a line at spaces, commas, brackets and arrows, and drops `and` and a final full stop.
///
/// A dash separates words only where commas and spaces do not. So `7-0-1` and `7 - 0 - 1` are three
/// words each, but the dashes of the ranges in `1, 5-8` and `1, 5 - 8`, and of the `-1` that ends a
/// program's input, are kept. They are then refused.
pub fn split(line: &str) -> Vec<&str> {
    let line = line.strip_suffix('.').unwrap_or(line);
    let has_commas = line.trim_end_matches([',', ';']).contains([',', ';']);
    let mut words = Vec::new();
    for part in line.split("=>") {
        for piece in part.split_inclusive(separates) {
            let mut word = piece.trim_end_matches(separates);
            let is_arrow = piece.ends_with('>');
            if is_arrow || !has_commas {
                word = word.trim_end_matches(DASHES);
            }
            if !word.is_empty() && word != "and" {
                words.push(word);
            }
        }
    }
    match words[..] {
        [only] if !only.starts_with(DASHES) => {
            let parts = only.split(DASHES);
            parts.filter(|part| !part.is_empty()).collect()
        }
        _ => words,
    }
}

fn separates(letter: char) -> bool {
    letter.is_whitespace() || SEPARATORS.contains(letter)
}

/// Drops a label such as `Reference string:`, `pages =`, `1)`, `Q3.` or `(a)` from its line.
pub fn without_label(line: &str) -> &str {
    if let Some((name, rest)) = line.split_once([':', '=']) {
        let is_page = |word: &str| Word::parse(word).is_some();
        let starts_with_pages =
            matches!(split(name)[..], [first, second, ..] if is_page(first) && is_page(second));
        let is_arrow = rest.starts_with('>');
        if name.starts_with(char::is_alphabetic) && !starts_with_pages && !is_arrow {
            return &line[name.len() + 1..];
        }
    }
    if let Some((name, rest)) = line.split_once(") ") {
        // In `(1) (2) (3)`, the first is a page like the others.
        let inside = name.strip_prefix('(').filter(|_| !rest.contains('('));
        if inside.unwrap_or(name).chars().all(char::is_alphanumeric) {
            return &line[name.len() + 1..];
        }
    }
    if let Some((name, rest)) = line.split_once(". ")
        && name.chars().all(char::is_alphanumeric)
        && split(rest).len() > 1
    {
        return &line[name.len() + 1..];
    }
    line
}

/// Whether a line is meant as a reference string, even if it has a mistake further on.
pub fn starts_string(line: &[u8]) -> bool {
    let start = narrowed(&line[..line.len().min(200)]);
    let rest = without_label(&start);
    let notation = |word: &str| Word::parse(word).map(|word| word.notation);
    match split(rest)[..] {
        [] => rest.len() < start.len() || matches!(rest, "[" | "(" | "{" | "<"),
        // A number with nothing around it belongs to the format of one page a line.
        [only] => notation(only).is_some() && number(line, 10).is_none(),
        [first, second, ..] => match (notation(first), notation(second)) {
            (Some(one), Some(other)) => {
                one == other || operation(first).or(operation(second)).is_some()
            }
            (Some(Notation::Numbers), None) => second.contains(DASHES),
            _ => false,
        },
    }
}

/// Where a reference string that is too long for one line may be broken.
pub fn break_in(text: &[u8]) -> Option<usize> {
    let place = text.iter().rposition(|byte| b", ;\t".contains(byte));
    place.filter(|_| starts_string(text) && !text.contains(&b'#'))
}
