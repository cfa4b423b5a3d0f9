//! Signs that a reference string was meant otherwise than it was read.

use super::text::shown;
use super::words::{self, Word, operation};

#[derive(Default)]
pub struct Signs {
    /// The first number with a zero in front.
    pub padded: Option<String>,
    pub r_or_w_as_page: bool,
    /// Whether some page is not marked as read or written.
    pub has_unmarked_page: bool,
    /// Whether an `R` or `W` stood alone between two numbers, as in `1, W 2`.
    has_loose_mark: bool,
    /// Whether brackets set part of a line apart, as in `(0,1) (1,2)` or `4 3 2 (10)`.
    has_inner_brackets: bool,
    /// How many lines had references, and the number of the latest.
    lines: usize,
    latest_line: u64,
    /// The references on each line, while the lines look like the rows of a table.
    width: Option<usize>,
    label: String,
    /// Whether the label had just one reference after it on its line.
    label_has_one: bool,
    /// Whether the first after the label is set apart from the rest, as in `n = 3; 7, 0, 1`.
    first_is_apart: bool,
    /// The first word such as `1,024`.
    grouped: Option<String>,
    /// The first line, if it is like `1-5`.
    range: Option<String>,
}

impl Signs {
    /// `text` is what follows the label, and held this many references.
    pub fn see_line(&mut self, label: &str, text: &str, number: u64, references: usize) {
        if references == 0 {
            return;
        }
        if !label.is_empty() {
            self.label = label.into();
            self.label_has_one = references == 1;
            self.first_is_apart = first_is_apart(text);
        }
        if self.lines == 0 && words::is_range(text) {
            self.range = Some(text.trim().into());
        }
        if self.grouped.is_none() {
            self.grouped = grouped_number(text).map(String::from);
        }
        self.has_loose_mark |= has_loose_mark(text);
        self.has_inner_brackets |= has_inner_brackets(text);

        // A line that is too long comes in several parts, which have one number.
        let is_new_line = self.latest_line != number;
        self.latest_line = number;
        let same_width = self.lines == 0 || self.width == Some(references);
        self.width = (is_new_line && same_width).then_some(references);
        self.lines += 1;
    }

    /// A warning for each sign. If the format was `declared`, the text is known to be no table.
    pub fn doubts(&self, declared: bool) -> Vec<String> {
        let mut doubts = Vec::new();
        if self.r_or_w_as_page {
            doubts.push("R or W was read as a page; to mark a write, attach it, as in Aw".into());
        } else if self.has_loose_mark && self.has_unmarked_page {
            doubts.push(
                "a lone R or W was taken to mark the page before it; attach it, as in 2w".into(),
            );
        }
        if self.has_inner_brackets {
            doubts.push("brackets were ignored, and all that is in them was read as pages".into());
        }
        for (word, how) in [
            (
                &self.padded,
                "read as a page; if it is an address, give --page-size; if it is several pages, \
                 separate them",
            ),
            (
                &self.grouped,
                "split at its comma; if it is one number, leave that out",
            ),
            (
                &self.range,
                "read as two pages; if it is a range, write it out",
            ),
        ] {
            if let Some(word) = word {
                doubts.push(format!("'{}' was {how}", shown(word.as_bytes())));
            }
        }
        doubts.extend(self.doubt_of_label());
        let may_be_table = self.lines > 1 && !declared;
        if let Some(width @ 2..) = self.width
            && may_be_table
        {
            doubts.push(format!(
                "every line has {width} fields, and all were read as one reference string; for a \
                 table in a file, give --column (or --format refs, if this is right)"
            ));
        }
        doubts
    }

    fn doubt_of_label(&self) -> Option<String> {
        let label = shown(self.label.as_bytes());
        // `Frames:` brings in a count. `With 3 frames:` has its count already.
        let has_digit = label.bytes().any(|byte| byte.is_ascii_digit());
        let asks_for_count = label.to_lowercase().contains("frame") && !has_digit;
        if asks_for_count || self.first_is_apart || (self.label_has_one && self.lines > 1) {
            return Some(format!(
                "what follows '{label}' was read as the first reference"
            ));
        }
        let may_be_page = Word::parse(label.strip_prefix('(')?.strip_suffix(')')?).is_some();
        may_be_page.then(|| format!("'{label}' was read as a label, not as a page"))
    }
}

/// Whether the first word ends with a comma or semicolon that the words after it do without.
fn first_is_apart(text: &str) -> bool {
    let text = text.trim_end_matches([',', ';']);
    let pages = |part| {
        let words = words::split(part).into_iter();
        words.filter(|word| operation(word).is_none()).count()
    };
    [',', ';'].into_iter().any(|mark| {
        text.split_once(mark).is_some_and(|(first, rest)| {
            // A list may have "and" for its last comma.
            pages(first) == 1
                && !first.contains('(')
                && pages(rest) > 1
                && !rest.contains(mark)
                && !rest.contains(" and ")
        })
    })
}

/// Brackets round a whole line do not count, nor do those that go with an `R` or `W`.
fn has_inner_brackets(text: &str) -> bool {
    let inside = text.trim().trim_start_matches(['(', '[', '{']);
    let inside = inside.trim_end_matches([')', ']', '}', ',', ';', '.']);
    inside.contains(['(', '[', '{', ')', ']', '}']) && !inside.contains(['r', 'R', 'w', 'W'])
}

/// Whether an `R` or `W` has a space on both sides, and so could belong to either neighbour.
fn has_loose_mark(text: &str) -> bool {
    let mut words = text.split_whitespace();
    words.next();
    words.next_back();
    words.any(|word| operation(word).is_some())
}

/// The first word that could be one number with a comma before its last three digits. A line of
/// several commas and nothing else, such as `100,200,300`, is a plain list.
fn grouped_number(text: &str) -> Option<&str> {
    let text = text.trim().trim_end_matches([',', '.']);
    let breaks = [' ', '\t', ';'];
    if !text.contains(breaks) && text.matches(',').nth(1).is_some() {
        return None;
    }
    let words = text.split(breaks);
    let mut words = words.map(|word| word.trim_end_matches([',', '.']));
    words.find(|word| is_grouped(word))
}

fn is_grouped(word: &str) -> bool {
    let Some((thousands, rest)) = word.rsplit_once(',') else {
        return false;
    };
    let is_digit_or_comma = |byte: u8| byte.is_ascii_digit() || byte == b',';
    word.bytes().all(is_digit_or_comma) && !thousands.is_empty() && rest.len() == 3
}
