//! A textbook's reference string: `7, 0, 1, 2`, `A B C A` or `1w 2 3`.

use super::detect::Layout;
use super::entry::Entry;
use super::text::shown;
use super::words::{self, Notation, Word, operation};
use crate::engine::Access;
use std::collections::VecDeque;

/// The longest string that is kept for a grid.
pub const MAX_GRID: usize = 1000;

#[derive(Default)]
pub struct References {
    pub layout: Layout,
    /// With this, numbers are addresses.
    page_size: Option<u64>,
    /// It follows an error that a table would cause.
    csv_advice: &'static str,
    notation: Option<Notation>,
    /// What is left of the latest line, and whether each was written in hexadecimal.
    waiting: VecDeque<(Entry, bool)>,
    last_was_hexadecimal: bool,
    /// Up to one more than `MAX_GRID`.
    first: Vec<Entry>,
    seen_a_line: bool,
}

impl References {
    pub fn new(page_size: Option<u64>, may_be_csv: bool) -> Self {
        Self {
            page_size,
            csv_advice: match may_be_csv {
                true => " (for a CSV file, give --column)",
                false => "",
            },
            ..Self::default()
        }
    }

    /// Reads a significant line. `next` then gives its references.
    pub fn take_line(&mut self, line: &[u8], number: u64) -> Result<(), String> {
        let line = words::narrowed(line);
        let text = if self.seen_a_line {
            &line
        } else {
            words::without_label(&line)
        };
        self.seen_a_line = true;
        let mut words = words::split(text);
        if let [run] = words[..]
            && self.layout.is_run()
            && run.is_ascii()
        {
            words = (0..run.len()).map(|index| &run[index..=index]).collect();
        }

        let mut words = words.into_iter().peekable();
        while let Some(mut word) = words.next() {
            let mut access = None;
            if self.layout == Layout::OperationsThenPages {
                access = operation(word);
                let page = access.and(words.next());
                word = page.ok_or_else(|| refusal(word, "is not R or W with a page after it"))?;
            }
            let mut parsed = self.parse(word)?;
            let operation_may_follow = match self.layout {
                Layout::LettersThenOperations => true,
                Layout::Plain => parsed.notation != Notation::Letters,
                _ => false,
            };
            if operation_may_follow && parsed.access.is_none() {
                let next = words.next_if(|next| operation(next).is_some());
                access = next.and_then(operation);
            }
            parsed.access = parsed.access.or(access);
            self.push(parsed, number);
        }
        Ok(())
    }

    fn parse(&mut self, word: &str) -> Result<Word, String> {
        let Some(parsed) = Word::parse(word) else {
            return Err(match self.why_unreadable(word) {
                Some(why) => refusal(word, why),
                None => {
                    refusal(word, "is neither a decimal page number nor one letter")
                        + self.csv_advice
                }
            });
        };
        if parsed.hexadecimal && self.page_size.is_none() {
            return Err(refusal(word, "looks like an address; give --page-size"));
        }
        let notation = *self.notation.get_or_insert(parsed.notation);
        if notation != parsed.notation {
            // Either of the two may be the slip.
            let first = notation.name(self.first[0].touch.page);
            let mut why = format!("mixes letters with numbers, as the first page is '{first}'");
            if operation(&first).is_some() {
                why += "; to mark a page, attach the letter, as in 2w";
            }
            return Err(refusal(word, &why) + self.csv_advice);
        }
        Ok(parsed)
    }

    fn why_unreadable(&self, word: &str) -> Option<&'static str> {
        let is_hexadecimal = word.bytes().all(|byte| byte.is_ascii_hexdigit());
        let has_letter = word.bytes().any(|byte| byte.is_ascii_alphabetic());
        if word == "-1" {
            Some("is no page; if it marks the end, leave it out")
        } else if word.contains("..") || word.contains('…') || word.contains(words::DASHES) {
            Some("is no page; if it stands for a range, write that out")
        } else if is_hexadecimal && !has_letter {
            Some("is too large a number")
        } else if self.page_size.is_some() && is_hexadecimal && has_letter {
            Some("is no decimal address; put 0x in front of each hexadecimal one")
        } else {
            None
        }
    }

    fn push(&mut self, word: Word, line: u64) {
        let page_size = self.address_page_size().unwrap_or(1);
        let access = word.access.unwrap_or(Access::Read);
        let entry = Entry {
            line,
            ..Entry::at(word.value, page_size, access)
        };
        self.waiting.push_back((entry, word.hexadecimal));
        if self.first.len() <= MAX_GRID {
            self.first.push(entry);
        }
    }

    /// The page size, if the string holds addresses.
    fn address_page_size(&self) -> Option<u64> {
        self.page_size
            .filter(|_| self.notation() == Notation::Numbers)
    }

    #[inline]
    pub fn next(&mut self) -> Option<Entry> {
        let (entry, hexadecimal) = self.waiting.pop_front()?;
        self.last_was_hexadecimal = hexadecimal;
        Some(entry)
    }

    /// The entry that `next` has just returned, as text.
    pub fn quote(&self, entry: &Entry) -> String {
        let page = self.notation().name(entry.touch.page);
        let mark = match entry.touch.access {
            Access::Read => "",
            Access::Write => "w",
        };
        match self.address_page_size().map(|size| entry.byte(size)) {
            Some(address) if self.last_was_hexadecimal => {
                format!("{address:#x}{mark} (page {page})")
            }
            Some(address) => format!("{address}{mark} (page {page})"),
            None => format!("{page}{mark}"),
        }
    }

    pub fn notation(&self) -> Notation {
        self.notation.unwrap_or(Notation::Trace)
    }

    /// All that has been read, unless it is longer than `MAX_GRID`.
    pub fn whole(&self) -> Option<&[Entry]> {
        Some(&self.first[..]).filter(|first| first.len() <= MAX_GRID)
    }
}

fn refusal(word: &str, why: &str) -> String {
    format!("the reference '{}' {why}", shown(word.as_bytes()))
}
