//! Arguments that several commands share.

use crate::courses::cse473::{Edition, YEARS};
use crate::engine::{Kind, Options, Ties, Variant};
use crate::report::output;
use crate::sim::{FrameCounts, MAX_FRAMES, Setup};
use crate::trace::{Column, DEFAULT_PAGE_SIZE, Format, Initial, Lines, Reader, Reading, page_size};
use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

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
    #[arg(long, value_name = "NAME|NUMBER", value_parser = Column::parse)]
    #[arg(conflicts_with = "format")]
    column: Option<Column>,
    /// Bytes in a page, such as 100, 4096 or 16k. It makes addresses of the numbers in a reference
    /// string, in a column or alone on their lines [default: 4096]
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
    /// The pages in memory at the start, oldest first, as in "1 2 3". They count as no faults
    #[arg(long, value_name = "PAGES", conflicts_with = "column")]
    initial: Option<String>,
}

impl RefsArg {
    pub fn initial(&self) -> Result<Initial> {
        let initial = Initial::parse(self.initial.as_deref().unwrap_or_default())?;
        output::tell_reading(initial.account.clone());
        Ok(initial)
    }

    /// The string, or else the trace at `path`.
    pub fn or_open(
        &self,
        input: &TraceArgs,
        path: &Path,
        progress: &ProgressBar,
    ) -> Result<Reader> {
        let Some(text) = &self.refs else {
            return input.open(path, progress);
        };
        let reading = Reading {
            format: Some(Format::Refs),
            ..input.reading()
        };
        Reader::open(Lines::of_bytes("--refs", &**text)?, &reading)
    }
}

impl TraceArgs {
    pub fn path(&self) -> &Path {
        self.trace.as_deref().unwrap_or(Path::new("--refs"))
    }

    /// `progress` follows the bytes read from the file.
    pub fn open(&self, path: &Path, progress: &ProgressBar) -> Result<Reader> {
        let lines = Lines::watched(path, |source, len| {
            len.inspect(|&len| progress.set_length(len));
            Box::new(progress.wrap_read(source))
        })?;
        Reader::open(lines, &self.reading())
    }

    pub fn reading(&self) -> Reading {
        Reading {
            format: self.format,
            column: self.column.clone(),
            page_size: self.page_size,
        }
    }
}

/// The details on which textbooks differ.
#[derive(clap::Args)]
pub struct VariantArgs {
    /// For clock, clean-clock and enhanced-second-chance: a newly loaded page's R bit [default: 1]
    #[arg(long, value_name = "0|1", value_parser = clap::value_parser!(u8).range(0..=1))]
    load_r: Option<u8>,
    /// For lfu and mfu: among equal counts, evict the page used longest ago, the one loaded first,
    /// or the one in the lowest frame [default: lru]
    #[arg(long, value_name = "lru|fifo|frame", value_parser = ties)]
    ties: Option<Ties>,
    /// The seed of the rand policy [default: 1]
    #[arg(long)]
    seed: Option<u32>,
}

impl VariantArgs {
    pub fn options(&self) -> Options {
        let usual = Options::default();
        Options {
            seed: self.seed.unwrap_or(usual.seed),
            load_referenced: self.load_r.map_or(usual.load_referenced, |bit| bit == 1),
            ties: self.ties.unwrap_or(usual.ties),
        }
    }

    /// Warns of each option that none of these policies has a use for.
    pub fn warn_of_unused(&self, policies: &[Kind]) {
        for (flag, given, variant) in [
            ("--load-r", self.load_r.is_some(), Variant::LoadR),
            ("--ties", self.ties.is_some(), Variant::Ties),
            ("--seed", self.seed.is_some(), Variant::Seed),
        ] {
            let takes_it = |kind: &Kind| kind.variant() == Some(variant);
            if given && !policies.iter().any(takes_it) {
                let users: Vec<_> = Kind::named().filter(takes_it).map(Kind::name).collect();
                output::warn_of_unused(flag, format_args!("it is for {}", users.join(", ")));
            }
        }
    }
}

fn ties(text: &str) -> Result<Ties, &'static str> {
    Ties::from_name(&text.to_ascii_lowercase()).ok_or("it must be lru, fifo or frame")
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
    /// The course's year: 2019, 2020, 2022 or 2025, or one without a log to check: 2013, 2014 or
    /// 2016 [default: 2020]
    #[arg(long, value_parser = edition)]
    edition: Option<Edition>,
    #[command(flatten)]
    variants: VariantArgs,
    /// Set once the warnings have been given, as a command may ask for its setup twice.
    #[arg(skip)]
    warned: OnceLock<()>,
}

impl CourseArgs {
    pub fn has_frames(&self) -> bool {
        self.frames.is_some()
    }

    /// Whether `--edition` was given, though the policy is the same in every year.
    pub fn has_needless_edition(&self) -> bool {
        self.edition.is_some() && self.policy != "2"
    }

    pub fn edition(&self) -> Edition {
        self.edition.unwrap_or(Edition::Y2020)
    }

    pub fn setup(&self, frames_in_log: Option<u32>) -> Result<Setup> {
        let edition = self.edition();
        let kind =
            policy_in(edition, &self.policy).map_err(|cause| anyhow!("--policy: {cause}"))?;
        self.warned
            .get_or_init(|| self.variants.warn_of_unused(&[kind]));
        let course = edition.setup(kind);
        let frames = self.frames.or(frames_in_log).unwrap_or(course.frames);
        Ok(Setup {
            frames,
            page_size: self.input.page_size.unwrap_or(DEFAULT_PAGE_SIZE),
            options: self.variants.options(),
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
    if text.contains(',') {
        return Err(format!(
            "'{text}' is a list, and this command takes one policy"
        ));
    }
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
