//! `pagelab gen`.

use super::{args, output};
use crate::engine::{Kind, Needs, Options};
use crate::sim::{MAX_FRAMES, hostile_pages};
use crate::trace::generate::{self, Random};
use crate::trace::{DEFAULT_PAGE_SIZE, Format};
use anyhow::{Context, Result, ensure};

#[derive(clap::Args)]
pub struct Args {
    pattern: Pattern,
    /// How many references to write (belady has its own length)
    #[arg(long, short = 'n', default_value_t = 100)]
    references: usize,
    /// How many pages to draw from
    #[arg(long, default_value_t = 16, value_parser = clap::value_parser!(u64).range(1..=1 << 40))]
    pages: u64,
    /// For belady and worst: the frames that the trace is aimed at [default: 3 and 4]
    #[arg(long, short, value_parser = clap::value_parser!(u32).range(1..i64::from(MAX_FRAMES)))]
    frames: Option<u32>,
    /// For worst: the policy that the trace is aimed at
    #[arg(long, short, value_parser = args::policy)]
    policy: Option<Kind>,
    /// The share of references that are writes, from 0 to 1 (pages and refs have none)
    #[arg(long, default_value_t = 0.3, value_parser = |text: &str| up_to(text, 1.0))]
    writes: f64,
    /// For zipf: the exponent, from 0 to 10
    #[arg(long, default_value_t = 1.0, value_parser = |text: &str| up_to(text, 10.0))]
    alpha: f64,
    /// The same seed gives the same trace
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The format to write
    #[arg(long, default_value = "cse473")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Pattern {
    /// Every page is as likely as any other
    Uniform,
    /// A few pages take most of the references
    Zipf,
    /// All the pages in order, over and over
    Loop,
    /// A hot set, interrupted by passes over all the other pages
    Scan,
    /// A small working set that moves now and then
    Phases,
    /// Belady's anomaly: FIFO does worse with one more frame than --frames
    Belady,
    /// Every reference faults under --policy with --frames
    Worst,
}

fn up_to(text: &str, most: f64) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=most).contains(value))
        .ok_or(format!("it must be a number from 0 to {most}"))
}

pub fn run(args: &Args) -> Result<()> {
    let &Args {
        pages,
        references,
        format,
        ..
    } = args;
    let random = Random(args.seed);
    let mut hostile = None;
    let numbers: Box<dyn Iterator<Item = u64>> = match args.pattern {
        Pattern::Uniform => Box::new(generate::uniform(random, pages).take(references)),
        Pattern::Zipf => Box::new(generate::zipf(random, pages, args.alpha).take(references)),
        Pattern::Loop => Box::new((0..pages).cycle().take(references)),
        Pattern::Scan => Box::new(generate::scan(random, pages).take(references)),
        Pattern::Phases => Box::new(generate::phases(random, pages).take(references)),
        Pattern::Belady => {
            let frames = args.frames.unwrap_or(3);
            ensure!(
                frames >= 3,
                "--frames is {frames}; this anomaly needs at least 3"
            );
            Box::new(generate::belady(frames.into()))
        }
        Pattern::Worst => {
            let policy = args
                .policy
                .context("worst needs --policy, the policy to aim at")?;
            ensure!(
                policy.needs() != Needs::Future,
                "--policy opt sees what is coming, so it has no bad case"
            );
            hostile = Some(hostile_pages(
                policy,
                Options::default(),
                args.frames.unwrap_or(4),
            )?);
            Box::new(std::iter::repeat_n(0, references))
        }
    };

    // Offsets and writes have their own stream, so that every format gets the same pages.
    let mut details = Random(!args.seed);
    let writes = if matches!(format, Format::Pages | Format::Refs) {
        0.0
    } else {
        args.writes
    };
    output::print(|out| {
        for page in numbers {
            let mut entry = details.entry(page, writes);
            if let Some(next_page) = &mut hostile {
                entry.touch.page = next_page(entry.touch.access)?;
            }
            format.write(out, &entry, DEFAULT_PAGE_SIZE)?;
        }
        Ok(())
    })
}
