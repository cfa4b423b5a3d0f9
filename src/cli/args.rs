//! Arguments that several commands share.

use crate::course::{Edition, Setup, YEARS};
use crate::engine::{Kind, Options};
use crate::sim::{FrameCounts, MAX_FRAMES};
use crate::trace::{Column, DEFAULT_PAGE_SIZE, Format, Lines, Reader};
use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use std::path::{Path, PathBuf};

const MAX_PAGE_SIZE: u64 = 1 << 30;
const MAX_LIST: u64 = 1 << 22;

#[derive(clap::Args)]
pub struct TraceArgs {
    /// The trace, perhaps compressed with gzip or zstd; - is standard input
    #[arg(required = true)]
    trace: Option<PathBuf>,
    /// The trace's format [default: detected from its first line]
    #[arg(long)]
    format: Option<Format>,
    /// Read the trace as CSV, and take the pages from this column; the first is 1
    #[arg(long, value_name = "NAME|NUMBER", value_parser = Column::parse, conflicts_with = "format")]
    column: Option<Column>,
    /// Bytes in a page: a power of two, such as 4096, 16k or 2M. With --column, says that it holds addresses
    /// [default: 4096]
    #[arg(long, value_parser = page_size)]
    page_size: Option<u64>,
}

/// For a command that also takes a reference string in the place of its trace.
#[derive(clap::Args)]
#[command(mut_arg("trace", |trace| trace.required(false).required_unless_present("refs")))]
pub struct RefsArg {
    /// A reference string instead of a trace, as in "7, 0, 1, 2" or "A B C A"
    #[arg(long, conflicts_with_all = ["trace", "format", "column"])]
    refs: Option<String>,
}

impl RefsArg {
    pub fn or_open(&self, input: &TraceArgs, progress: &ProgressBar) -> Result<Reader> {
        match &self.refs {
            Some(text) => Ok(Reader::new(
                Lines::of_bytes("--refs", &**text)?,
                Some(Format::Refs),
                DEFAULT_PAGE_SIZE,
            )),
            None => input.open(progress),
        }
    }
}

impl TraceArgs {
    pub fn path(&self) -> &Path {
        self.trace.as_deref().unwrap_or(Path::new("--refs"))
    }

    /// `progress` follows the bytes read from the file.
    pub fn open(&self, progress: &ProgressBar) -> Result<Reader> {
        let lines = Lines::watched(self.path(), |source, len| {
            len.inspect(|&len| progress.set_length(len));
            Box::new(progress.wrap_read(source))
        })?;
        match &self.column {
            Some(column) => Reader::of_column(lines, column, self.page_size),
            None => Ok(Reader::new(
                lines,
                self.format,
                self.page_size.unwrap_or(DEFAULT_PAGE_SIZE),
            )),
        }
    }
}

/// How the course's driver is taken to have been run.
#[derive(clap::Args)]
pub struct CourseArgs {
    #[command(flatten)]
    pub input: TraceArgs,
    /// 1 (fifo), 2 (third-chance), or any policy of `pagelab sim`
    #[arg(long, short)]
    policy: String,
    /// Number of frames [default: 4, or what a given log's header says]
    #[arg(long, short, value_parser = clap::value_parser!(u32).range(1..=i64::from(i32::MAX)))]
    frames: Option<u32>,
    /// The course's year: 2013, 2014, 2016, 2019, 2020, 2022 or 2025
    #[arg(long, default_value = "2020", value_parser = edition)]
    edition: Edition,
    /// The seed of the rand policy
    #[arg(long, default_value_t = 1)]
    seed: u32,
}

impl CourseArgs {
    pub fn setup(&self, frames_in_log: Option<u32>) -> Result<Setup> {
        let kind =
            policy_in(self.edition, &self.policy).map_err(|cause| anyhow!("--policy: {cause}"))?;
        let course = Setup::course(kind, self.edition);
        let frames = self.frames.or(frames_in_log).unwrap_or(course.frames);
        Ok(Setup {
            frames,
            page_size: self.input.page_size.unwrap_or(DEFAULT_PAGE_SIZE),
            options: seeded(self.seed),
            ..course
        })
    }
}

pub fn seeded(seed: u32) -> Options {
    Options {
        seed,
        ..Options::default()
    }
}

pub fn policy_names() -> String {
    Kind::named().map(Kind::name).collect::<Vec<_>>().join(", ")
}

pub fn policy(text: &str) -> Result<Kind, String> {
    policy_in(Edition::Y2020, text)
}

/// A policy's name, or its number in an edition.
fn policy_in(edition: Edition, text: &str) -> Result<Kind, String> {
    let numbered = text.parse().ok().and_then(|number| edition.policy(number));
    let found = numbered.or_else(|| Kind::from_name(text.trim()));
    found.ok_or_else(|| {
        format!(
            "unknown policy '{text}'; choose from 1, 2, {}",
            policy_names()
        )
    })
}

fn edition_among(text: &str, wanted: fn(Edition) -> bool) -> Result<Edition, String> {
    Edition::named(text)
        .filter(|&edition| wanted(edition))
        .ok_or_else(|| {
            let names: Vec<_> = YEARS
                .iter()
                .filter(|year| wanted(year.edition))
                .map(|year| year.name)
                .collect();
            format!("it must be one of {}", names.join(", "))
        })
}

pub fn edition(text: &str) -> Result<Edition, String> {
    edition_among(text, |_| true)
}

pub fn logging_edition(text: &str) -> Result<Edition, String> {
    edition_among(text, Edition::has_log).map_err(|cause| cause + "; earlier editions have no log")
}

fn page_size(text: &str) -> Result<u64, String> {
    let lower = text.to_ascii_lowercase();
    let (digits, unit) = lower.split_at(
        lower
            .find(|letter: char| !letter.is_ascii_digit())
            .unwrap_or(lower.len()),
    );
    let scale = match unit {
        "" => Some(1),
        "k" | "kb" | "kib" => Some(1 << 10),
        "m" | "mb" | "mib" => Some(1 << 20),
        "g" | "gb" | "gib" => Some(1 << 30),
        _ => None,
    };
    let size = digits
        .parse::<u64>()
        .ok()
        .zip(scale)
        .and_then(|(count, scale)| count.checked_mul(scale));
    size.filter(|size| size.is_power_of_two() && *size <= MAX_PAGE_SIZE)
        .ok_or("it must be a power of two, up to 1G".into())
}

/// `N`, or an inclusive `A-B` or `A..B`, within the bounds given.
pub fn range(text: &str, least: u32, most: u32) -> Result<(u32, u32), String> {
    let number = |text: &str| {
        let value = text
            .trim()
            .parse()
            .ok()
            .filter(|value| (least..=most).contains(value));
        value.ok_or(format!("'{text}' is not a number from {least} to {most}"))
    };
    let ends = ["..=", "..", "-"]
        .into_iter()
        .find_map(|mark| text.split_once(mark))
        .filter(|(first, _)| !first.is_empty());
    let (first, last) = ends.unwrap_or((text, text));
    let (first, last) = (number(first)?, number(last)?);
    if first <= last {
        Ok((first, last))
    } else {
        Err(format!("the range '{text}' runs backwards"))
    }
}

/// `all`, or a list of ranges, each with an optional `:STEP` or `:xFACTOR`.
pub fn frame_counts(text: &str) -> Result<FrameCounts, String> {
    if text == "all" {
        return Ok(FrameCounts::All);
    }
    let mut counts = Vec::new();
    for item in text.split(',') {
        let (ends, step) = item.split_once(':').unwrap_or((item, "1"));
        let (first, last) = range(ends, 1, MAX_FRAMES)?;
        let by = |text: &str, least: u32| {
            text.parse::<u32>()
                .ok()
                .filter(|&by| by >= least)
                .ok_or(format!("the step '{step}' must be like 4 or x2"))
        };
        if let Some(factor) = step.strip_prefix('x') {
            let factor = by(factor, 2)?;
            counts.extend(
                std::iter::successors(Some(first), |count| count.checked_mul(factor))
                    .take_while(|&count| count <= last),
            );
        } else {
            let step = by(step, 1)?;
            if counts.len() as u64 + u64::from((last - first) / step) >= MAX_LIST {
                return Err(format!(
                    "that is more than {MAX_LIST} frame counts; add a step, as in {ends}:x2"
                ));
            }
            counts.extend((first..=last).step_by(step as usize));
        }
    }
    let mut seen = foldhash::HashSet::default();
    counts.retain(|&count| seen.insert(count));
    Ok(FrameCounts::These(counts))
}
