//! The output of a memsim solution: five totals, and in debug mode some lines for each access.

use super::format::{Event, FRAMES, LABELS, RATE, Style};
use crate::grade::{MAX_OUTPUT_LINES, Output, Run};
use crate::sim::{MAX_FRAMES, Setup};
use crate::trace::{Format, Lines, shown};
use anyhow::{Result, ensure};

/// A total as it was printed.
#[derive(Clone, PartialEq)]
pub struct Total {
    pub line: u64,
    pub value: String,
}

#[derive(Clone, Copy)]
pub struct EventLine {
    pub line: u32,
    pub event: Event,
    pub page: u64,
}

impl EventLine {
    pub fn ends_access(&self) -> bool {
        matches!(self.event, Event::Reading | Event::Writing)
    }
}

#[derive(Clone, Default)]
pub struct MemsimOutput {
    pub name: String,
    /// In the order of `LABELS`.
    pub totals: [Option<Total>; LABELS.len()],
    pub rate_is_percentage: bool,
    pub events: Vec<EventLine>,
    /// The first line that is none of memsim's, or a total that is repeated or out of order.
    pub stray: Option<(u64, String)>,
    /// The line of the first total that has text in front of it, and that text.
    pub glued: Option<(u64, String)>,
    /// For each of `Style::ALL`, the first line that is spaced or spelled otherwise.
    misfits: [Option<(u64, String)>; Style::ALL.len()],
}

enum Line {
    Total(usize, String),
    Event(Event, u64),
    Seed,
}

/// Ignores capitals, spacing and colons.
fn parse(line: &[u8]) -> Option<Line> {
    let text = std::str::from_utf8(line).ok()?.to_ascii_lowercase();
    let words = text.split(|letter: char| letter.is_whitespace() || letter == ':');
    let mut words: Vec<&str> = words.filter(|it| !it.is_empty() && *it != "(%)").collect();
    let value = words.pop()?;
    let event = match &*words.join(" ") {
        "page fault" => Event::PageFault,
        "disk write" => Event::DiskWrite,
        "discard" => Event::Discard,
        "reading" => Event::Reading,
        "writing" | "writting" => Event::Writing,
        "seed" => return Some(Line::Seed),
        label => {
            let total = LABELS.iter().position(|known| *known == label)?;
            return Some(Line::Total(total, shown(value.as_bytes())));
        }
    };
    Some(Line::Event(event, value.parse().ok()?))
}

/// A total with text in front of it, as after debug output that has no newline.
struct Glued {
    total: Total,
    is_percentage: bool,
    front: String,
    whole: String,
}

impl Glued {
    /// Gives its index in `LABELS` too.
    fn in_line(number: u64, line: &[u8]) -> Option<(usize, Self)> {
        let lower = line.to_ascii_lowercase();
        let starts = LABELS
            .iter()
            .filter_map(|it| memchr::memmem::rfind(&lower, it.as_bytes()));
        let (front, rest) = line.split_at(starts.max()?);
        let Line::Total(index, value) = parse(rest)? else {
            return None;
        };
        let glued = Self {
            total: Total {
                line: number,
                value,
            },
            is_percentage: is_percentage(rest),
            front: shown(front),
            whole: shown(line),
        };
        Some((index, glued))
    }
}

fn is_percentage(line: &[u8]) -> bool {
    line.windows(3).any(|it| it == b"(%)")
}

impl MemsimOutput {
    /// Takes whatever of memsim's lines there are.
    pub fn parse(mut lines: Lines) -> Result<Self> {
        let mut output = Self {
            name: lines.name().into(),
            ..Self::default()
        };
        // Such debug output makes a line of any length, of which only the end matters.
        lines.break_in = |start| Some(start.len() / 2);
        let mut glued: [Option<Glued>; LABELS.len()] = Default::default();
        while let Some((number, line)) = lines.next()? {
            ensure!(
                number <= MAX_OUTPUT_LINES as u64,
                "it has over {MAX_OUTPUT_LINES} lines"
            );
            let Some(parsed) = parse(line) else {
                if let Some((index, total)) = Glued::in_line(number, line) {
                    glued[index] = Some(total);
                } else if !line.trim_ascii().is_empty() {
                    output.stray.get_or_insert_with(|| (number, shown(line)));
                }
                continue;
            };
            output.note_misfits(number, line, &parsed)?;
            match parsed {
                Line::Total(total, value) => {
                    output.rate_is_percentage |= total == RATE && is_percentage(line);
                    if output.totals[total..].iter().any(Option::is_some) {
                        output.stray.get_or_insert_with(|| (number, shown(line)));
                    }
                    output.totals[total] = Some(Total {
                        line: number,
                        value,
                    });
                }
                Line::Event(event, page) => output.events.push(EventLine {
                    line: number as u32,
                    event,
                    page,
                }),
                Line::Seed => {}
            }
        }
        // Beside a total on a line of its own, one with text in front is only debug output.
        for (index, glued) in glued.into_iter().enumerate() {
            let Some(Glued {
                total,
                is_percentage,
                front,
                whole,
            }) = glued
            else {
                continue;
            };
            if output.totals[index].is_some() {
                output.stray.get_or_insert((total.line, whole));
            } else {
                output.rate_is_percentage |= index == RATE && is_percentage;
                output.glued.get_or_insert((total.line, front));
                output.totals[index] = Some(total);
            }
        }
        Ok(output)
    }

    fn note_misfits(&mut self, number: u64, line: &[u8], parsed: &Line) -> Result<()> {
        let styles = Style::ALL.into_iter().zip(&mut self.misfits);
        for (style, misfit) in styles.filter(|(_, misfit)| misfit.is_none()) {
            let mut tidy = Vec::new();
            match parsed {
                Line::Total(total, value) => style.write_total(&mut tidy, *total, value)?,
                Line::Event(event, page) => style.write_event(&mut tidy, *event, *page)?,
                Line::Seed => continue,
            }
            if tidy.strip_suffix(b"\n") != Some(line) {
                *misfit = Some((number, shown(line)));
            }
        }
        Ok(())
    }

    /// The line from which on it is in none of the forms, if there is one.
    pub fn misfit(&self) -> Option<&(u64, String)> {
        let misfits: Option<Vec<_>> = self.misfits.iter().map(Option::as_ref).collect();
        misfits?.into_iter().max()
    }

    /// The label of the first total that is not there.
    pub fn missing_total(&self) -> Option<&'static str> {
        let mut totals = LABELS.into_iter().zip(&self.totals);
        totals.find(|(_, total)| total.is_none()).map(|it| it.0)
    }

    pub fn value(&self, total: usize) -> Option<&str> {
        self.totals[total].as_ref().map(|total| &*total.value)
    }

    pub fn count(&self, total: usize) -> Option<u64> {
        self.value(total)?.parse().ok()
    }

    /// The number of frames that it reports, if a setup can have it.
    pub fn frames(&self) -> Option<u32> {
        let frames = self.count(FRAMES)?.try_into().ok()?;
        (1..=MAX_FRAMES).contains(&frames).then_some(frames)
    }

    /// How many decimals the rate has.
    pub fn decimals(&self) -> Option<usize> {
        let fraction = self.value(RATE)?.split_once('.');
        Some(fraction.map_or(0, |(_, decimals)| decimals.len()))
    }
}

impl Output for MemsimOutput {
    const FORMAT: Format = Format::Memsim;
    const ENDS_WITH: &str = "totals";
    /// The skeletons divide by the number of accesses.
    const FEWEST_ACCESSES: usize = 1;

    /// Solutions are run in quiet mode, where any line but the totals is a stray one.
    fn read(lines: Lines, _: &Setup, _: usize) -> Result<Self> {
        let mut output = Self::parse(lines)?;
        if let Some(first) = std::mem::take(&mut output.events).first() {
            let text = format!("{} {}", Style::Course.event_label(first.event), first.page);
            output.stray.get_or_insert((first.line.into(), text));
        }
        Ok(output)
    }

    fn shortfall(&self) -> Option<String> {
        let missing = LABELS.iter().zip(&self.totals).filter(|it| it.1.is_none());
        match &Vec::from_iter(missing.map(|it| format!("'{}'", it.0)))[..] {
            [] => None,
            all if all.len() == LABELS.len() => Some("printed none of the five totals".into()),
            some => Some(format!(
                "left out {} of the five totals: {}",
                some.len(),
                some.join(", ")
            )),
        }
    }

    fn may_exit_with_error(run: &Run<Self>) -> bool {
        run.log.is_finished()
    }

    fn exists(&self) -> bool {
        self.totals.iter().any(Option::is_some) || !self.events.is_empty()
    }

    fn is_finished(&self) -> bool {
        self.missing_total().is_none()
    }

    fn is_tidy(&self) -> bool {
        self.stray.is_none()
            && self.glued.is_none()
            && self.misfit().is_none()
            && self.decimals().is_none_or(|it| it == 4)
    }

    fn agrees_with(&self, other: &Self) -> bool {
        (0..LABELS.len()).all(|total| self.value(total) == other.value(total))
    }
}
