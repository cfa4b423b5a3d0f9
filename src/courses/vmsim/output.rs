//! Reading vmsim's output, in either edition.
//!
//! The edition and the numbers of pages and frames are read from the first tables, so an output of
//! the counters alone needs `--frames`. A debug line that has the shape of one of the lab's own is
//! taken for one.

use super::state::Edition;
use crate::trace::{Lines, shown};
use anyhow::Result;

/// The kinds of line that are compared.
#[derive(Clone, Copy, PartialEq)]
pub enum LineKind {
    Access,
    Heading,
    Page,
    Frame,
    Counters,
}

/// One line of an output.
#[derive(Clone)]
pub struct OutputLine {
    pub number: u64,
    pub kind: LineKind,
    pub text: String,
    /// Without capitals, spacing or punctuation.
    pub words: Vec<String>,
}

fn words(line: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(line).to_lowercase();
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
    words
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

impl OutputLine {
    pub fn parse(number: u64, line: &[u8]) -> Option<Self> {
        let words = words(line);
        let is_number = |word: &str| word.parse::<i64>().is_ok();
        let first_words: Vec<&str> = words.iter().take(3).map(String::as_str).collect();
        let kind = match (line.trim_ascii_start().first()?, &first_words[..]) {
            (b'@', ["t", ..]) => LineKind::Access,
            // A debug line may start with the name of a table or a counter too.
            (_, ["pagetable", "stat", "acc"] | ["memframes"]) => LineKind::Heading,
            (b'[', [index, page, _]) if is_number(index) && is_number(page) => LineKind::Frame,
            (b'[', [index, _, _]) if is_number(index) && words.len() >= 4 => LineKind::Page,
            (b'#', ["loads", ..]) if words.len() >= 6 => LineKind::Counters,
            _ => return None,
        };
        Some(Self {
            number,
            kind,
            text: shown(line),
            words,
        })
    }
}

/// An output's lines, and what they say of how vmsim was run.
#[derive(Clone, Default)]
pub struct VmsimOutput {
    pub lines: Vec<OutputLine>,
    /// The first line that is none of vmsim's.
    pub stray: Option<(u64, String)>,
    /// The last line, if it calls an address invalid.
    pub last_message: Option<String>,
    /// The first that shows a swap area or a locked page.
    pub challenge: Option<u64>,
    /// The first that is right but for its spacing or capitals, once it has been compared.
    pub misfit: Option<(u64, String)>,
}

impl VmsimOutput {
    pub fn parse(mut lines: Lines) -> Result<Self> {
        let mut output = Self::default();
        while let Some((number, line)) = lines.next()? {
            match OutputLine::parse(number, line) {
                Some(parsed) => {
                    output.lines.push(parsed);
                    output.last_message = None;
                }
                None if line.trim_ascii().is_empty() => {}
                None => output.note_other(number, line),
            }
            let is_challenge = match output.lines.last() {
                Some(last) if last.number == number => last.words.iter().any(|it| it == "locked"),
                Some(_) => words(line) == ["swapframes"],
                None => false,
            };
            output.challenge = output.challenge.or(is_challenge.then_some(number));
        }
        Ok(output)
    }

    /// Messages about the input go to stderr in one edition, so an output need not have them.
    fn note_other(&mut self, number: u64, line: &[u8]) {
        let words = words(line);
        let is_message = words.iter().take(2).any(|word| word == "invalid");
        let is_refusal = is_message && words.iter().any(|word| word == "address");
        self.last_message = is_refusal.then(|| shown(line.trim_ascii()));
        if !is_message {
            self.stray.get_or_insert_with(|| (number, shown(line)));
        }
    }

    /// Table rows alone could be anything.
    pub fn exists(&self) -> bool {
        let is_telling =
            |line: &OutputLine| matches!(line.kind, LineKind::Access | LineKind::Counters);
        self.lines.iter().any(is_telling)
    }

    /// The page in each frame, as it is printed after one access.
    pub fn tenants(&self, access: usize) -> Vec<&str> {
        let mut tables = self.lines.split(|line| line.kind == LineKind::Access);
        let lines = tables.nth(access + 1).unwrap_or_default().iter();
        let rows = lines.filter(|line| line.kind == LineKind::Frame);
        rows.map(|row| &*row.words[1]).collect()
    }

    /// How many rows the first table of this kind has.
    pub fn rows(&self, kind: LineKind) -> Option<u32> {
        let from_first = self.lines.iter().skip_while(|line| line.kind != kind);
        let rows = from_first.take_while(|line| line.kind == kind).count();
        (rows > 0).then_some(rows as u32)
    }

    pub fn frames(&self) -> Option<u32> {
        self.rows(LineKind::Frame)
    }

    pub fn edition(&self) -> Edition {
        let first_row = self.lines.iter().find(|line| line.kind == LineKind::Page);
        match first_row {
            Some(row) if row.words[1].len() == 1 => Edition::Y2018,
            _ => Edition::Y2019,
        }
    }
}
