//! `pagelab gen`.

use super::args;
use crate::engine::{Kind, Needs, Options};
use crate::report::output;
use crate::sim::{MAX_FRAMES, hostile_pages};
use crate::trace::generate::{self, Random};
use crate::trace::{DEFAULT_PAGE_SIZE, Format};
use anyhow::{Context, Result, ensure};

#[derive(clap::Args)]
pub struct Args {
    pattern: Pattern,
    /// How many references to write (belady has its own length) [default: 100]
    #[arg(long, short = 'n')]
    references: Option<usize>,
    /// How many pages to draw from [default: 16]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=1 << 40))]
    pages: Option<u64>,
    /// For belady and worst: the frames that the trace is aimed at [default: 3 and 4]
    #[arg(long, short, value_parser = clap::value_parser!(u32).range(1..i64::from(MAX_FRAMES)))]
    frames: Option<u32>,
    /// For worst: the policy that the trace is aimed at
    #[arg(long, short, value_parser = args::policy)]
    policy: Option<Kind>,
    /// The share of references that are writes, from 0 to 1 (pages and refs have none)
    /// [default: 0.3]
    #[arg(long, value_parser = |text: &str| up_to(text, 1.0))]
    writes: Option<f64>,
    /// For zipf: the exponent, from 0 to 10 [default: 1]
    #[arg(long, value_parser = |text: &str| up_to(text, 10.0))]
    alpha: Option<f64>,
    /// The same seed gives the same trace [default: 1]
    #[arg(long)]
    seed: Option<u64>,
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

/// Whether a format has nothing but page numbers: no offsets and no writes.
fn is_bare(format: Format) -> bool {
    matches!(format, Format::Pages | Format::Refs)
}

fn warn_of_unused(args: &Args) {
    use Pattern::{Belady, Loop, Worst, Zipf};
    let is_aimed = matches!(args.pattern, Belady | Worst);
    let is_fixed = matches!(args.pattern, Belady | Loop | Worst) && is_bare(args.format);
    if args.references.is_some() && matches!(args.pattern, Belady) {
        output::warn_of_unused("--references", "belady has its own length");
    }
    if args.pages.is_some() && is_aimed {
        output::warn_of_unused("--pages", "this pattern's pages follow from --frames");
    }
    if args.frames.is_some() && !is_aimed {
        output::warn_of_unused("--frames", "it is for belady and worst");
    }
    if args.policy.is_some() && !matches!(args.pattern, Worst) {
        output::warn_of_unused("--policy", "it is for worst");
    }
    if args.alpha.is_some() && !matches!(args.pattern, Zipf) {
        output::warn_of_unused("--alpha", "it is for zipf");
    }
    if args.writes.is_some() && is_bare(args.format) {
        output::warn_of_unused("--writes", "this format is written without them");
    }
    if args.seed.is_some() && is_fixed {
        output::warn_of_unused("--seed", "nothing in this trace is random");
    }
}

pub fn run(args: &Args) -> Result<()> {
    warn_of_unused(args);
    let references = args.references.unwrap_or(100);
    let pages = args.pages.unwrap_or(16);
    let alpha = args.alpha.unwrap_or(1.0);
    let seed = args.seed.unwrap_or(1);
    let random = Random(seed);
    let mut hostile = None;
    let numbers: Box<dyn Iterator<Item = u64>> = match args.pattern {
        Pattern::Uniform => Box::new(generate::uniform(random, pages).take(references)),
        Pattern::Zipf => Box::new(generate::zipf(random, pages, alpha).take(references)),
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
    let mut details = Random(!seed);
    let writes = if is_bare(args.format) {
        0.0
    } else {
        args.writes.unwrap_or(0.3)
    };
    output::print(|out| {
        for page in numbers {
            let mut entry = details.entry(page, writes);
            if let Some(next_page) = &mut hostile {
                entry.touch.page = next_page(entry.touch.access)?;
            }
            args.format.write(out, &entry, DEFAULT_PAGE_SIZE)?;
        }
        Ok(())
    })
}
