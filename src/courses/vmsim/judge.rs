//! Judging vmsim's output, in either edition, line by line against our own.

use super::{Edition, InvalidAddress, Line, State};
use crate::courses::vmsim;
use crate::grade::MAX_LINES;
use crate::sim::{Machine, Player, Setup, Turn};
use crate::trace::{Entry, Lines, shown};
use anyhow::{Result, ensure};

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
    fn parse(number: u64, line: &[u8]) -> Option<Self> {
        let words = words(line);
        let is_number = |word: &str| word.parse::<i64>().is_ok();
        let first_words: Vec<&str> = words.iter().take(3).map(String::as_str).collect();
        let kind = match (line.trim_ascii_start().first()?, &first_words[..]) {
            (b'@', ["t", ..]) => LineKind::Access,
            (_, ["pagetable" | "memframes", ..]) => LineKind::Heading,
            (b'[', [index, page, _]) if is_number(index) && is_number(page) => LineKind::Frame,
            (b'[', [index, _, _]) if is_number(index) && words.len() >= 4 => LineKind::Page,
            (b'#', ["loads", ..]) => LineKind::Counters,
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
#[derive(Default)]
pub struct VmsimOutput {
    pub name: String,
    pub lines: Vec<OutputLine>,
    /// The first line that is none of vmsim's.
    pub stray: Option<(u64, String)>,
}

impl VmsimOutput {
    pub fn parse(mut lines: Lines) -> Result<Self> {
        let mut output = Self {
            name: lines.name().into(),
            ..Self::default()
        };
        while let Some((number, line)) = lines.next()? {
            // Messages about the input go to stderr in one edition, so an output need not have
            // them.
            let is_message = || words(line).iter().take(2).any(|word| word == "invalid");
            match OutputLine::parse(number, line) {
                Some(parsed) => output.lines.push(parsed),
                None if line.trim_ascii().is_empty() || is_message() => {}
                None => _ = output.stray.get_or_insert_with(|| (number, shown(line))),
            }
            let is_challenge = words(line)
                .iter()
                .any(|it| it == "swapframes" || it == "locked");
            ensure!(
                !is_challenge || output.lines.is_empty(),
                "{}:{number}: a swap area and locked pages have no fixed form, and are not judged",
                output.name
            );
        }
        Ok(output)
    }

    /// Table rows alone could be anything.
    pub fn exists(&self) -> bool {
        let is_telling =
            |line: &OutputLine| matches!(line.kind, LineKind::Access | LineKind::Counters);
        self.lines.iter().any(is_telling)
    }

    /// How many rows the first table of this kind has.
    fn rows(&self, kind: LineKind) -> Option<u32> {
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

/// The first line that differs.
pub struct WrongLine {
    /// `None` if the output should have ended.
    pub expected: Option<OutputLine>,
    /// `None` if the output has ended.
    pub found: Option<OutputLine>,
    /// The access that the expected line is for, and its line of the trace.
    pub access: Option<(Entry, Turn)>,
}

pub struct VmsimVerdict {
    pub pages: Option<u32>,
    pub wrong: Option<WrongLine>,
    /// The first line that says the right thing with other spacing or capitals.
    pub untidy: Option<OutputLine>,
}

pub fn judge(output: &VmsimOutput, mut trace: Lines, setup: &Setup) -> Result<VmsimVerdict> {
    // An output of the counters alone does not say how many pages there are.
    let pages = output.rows(LineKind::Page);
    let has_tables = output
        .lines
        .iter()
        .any(|line| line.kind != LineKind::Counters);
    ensure!(
        pages.is_some() || !has_tables,
        "{}: this looks like vmsim's output, but its page table is not in the lab's form",
        output.name
    );
    let page_count = pages.unwrap_or(vmsim::MAX_COUNT);
    let mut entries = Vec::new();
    let mut ends_early = false;
    loop {
        match vmsim::next_line(&mut trace, page_count) {
            Ok(Some(Line::Access {
                entry,
                names_process,
            })) => {
                entries.push((
                    Entry {
                        line: trace.number(),
                        ..entry
                    },
                    names_process,
                ));
            }
            Ok(Some(Line::Unreadable(_))) => {}
            Ok(None) => break,
            Err(error) if error.is::<InvalidAddress>() => {
                ends_early = true;
                break;
            }
            Err(error) => return Err(error),
        }
        ensure!(
            entries.len() <= MAX_LINES,
            "the trace has over {MAX_LINES} accesses"
        );
    }
    ensure!(
        !entries.is_empty() || ends_early || (!has_tables && trace.number() == 0),
        "{}: it has no line 'R ADDRESS' or 'W ADDRESS', so it is not the trace of vmsim's output",
        trace.name()
    );

    let mut machine = Machine::new(setup.policy, setup.options, setup.frames)?;
    let touches = entries.iter().map(|(entry, _)| Ok(*entry));
    drop(machine.foresee(touches, |entry| Some(entry.touch))?);
    let mut state = State::new(machine, page_count, None, &[]);
    let mut comparison = Comparison {
        found: output.lines.iter(),
        untidy: None,
    };
    let mut wrong = None;
    for (index, (entry, names_process)) in entries.iter().enumerate() {
        let frame = state.access(entry, *names_process)?;
        let mut text = Vec::new();
        if has_tables {
            state.show(&mut text, entry, frame, output.edition())?;
        }
        if let Some(line) = comparison.first_difference(&text) {
            let access = turn(setup, &entries, index)?;
            wrong = Some(WrongLine { access, ..line });
            break;
        }
    }
    if wrong.is_none() {
        let mut text = Vec::new();
        if !ends_early {
            state.show_counters(&mut text)?;
        }
        wrong = comparison
            .first_difference(&text)
            .or_else(|| comparison.surplus());
    }
    Ok(VmsimVerdict {
        pages,
        wrong,
        untidy: comparison.untidy,
    })
}

/// What the rules do at one access.
fn turn(setup: &Setup, entries: &[(Entry, bool)], index: usize) -> Result<Option<(Entry, Turn)>> {
    let mut player = Player::new(setup)?;
    drop(player.foresee(entries.iter().map(|(entry, _)| Ok(*entry)))?);
    let mut last = None;
    for (entry, _) in &entries[..=index] {
        last = Some((*entry, player.play(entry)?));
    }
    Ok(last)
}

struct Comparison<'a> {
    found: std::slice::Iter<'a, OutputLine>,
    untidy: Option<OutputLine>,
}

impl Comparison<'_> {
    /// Compares the next lines of the output with this text.
    fn first_difference(&mut self, text: &[u8]) -> Option<WrongLine> {
        let lines = text.split(|&byte| byte == b'\n');
        for expected in lines.filter_map(|line| OutputLine::parse(0, line)) {
            match self.found.next() {
                Some(found) if found.text == expected.text => {}
                Some(found) if found.words == expected.words => {
                    self.untidy.get_or_insert_with(|| found.clone());
                }
                found => {
                    return Some(WrongLine {
                        expected: Some(expected),
                        found: found.cloned(),
                        access: None,
                    });
                }
            }
        }
        None
    }

    fn surplus(&mut self) -> Option<WrongLine> {
        self.found.next().map(|found| WrongLine {
            expected: None,
            found: Some(found.clone()),
            access: None,
        })
    }
}
