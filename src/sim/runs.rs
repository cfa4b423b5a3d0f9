//! Many policies and frame counts, from one reading of a trace.

use super::future::{self, next_uses};
use super::lru_curve::LruCurve;
use super::numbering::Numbering;
use crate::engine::{Access, Engine, Kind, Needs, Options, Page, Reference, Totals};
use crate::trace::{Initial, Reader, Touch};
use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// References that every run takes before the next ones are wanted.
const BATCH: usize = 1 << 18;
/// From this many frame counts on, one pass for all of `lru` is quicker than an engine for each.
const CURVE_FROM: usize = 12;
/// Up to this many runs, numbering the pages densely costs more time than it saves.
const FEW_RUNS: usize = 3;
const MAX_ENGINES: usize = 10_000;
/// Each engine has a page table, with four bytes for each distinct page. This allows 8 GiB of them.
const MAX_TABLE_ENTRIES: u64 = 1 << 31;

#[derive(Clone)]
pub enum FrameCounts {
    These(Vec<u32>),
    /// From 1, or the number of initial pages, up to the number of distinct pages.
    All,
}

pub struct Summary {
    pub policy: Kind,
    pub frames: u32,
    pub references: u64,
    pub faults: u64,
    pub write_backs: u64,
}

impl Summary {
    pub fn fault_rate(&self) -> f64 {
        self.faults as f64 / self.references.max(1) as f64
    }
}

/// A page's number and whether it is written, in four bytes.
#[derive(Clone, Copy)]
struct Packed(u32);

impl Packed {
    #[inline]
    fn new(numbering: &mut Numbering, touch: Touch) -> Self {
        let is_write = touch.access == Access::Write;
        Self(numbering.number(&touch).0 << 1 | u32::from(is_write))
    }

    #[inline]
    fn unpack(&self) -> Reference {
        Reference::new(Page(self.0 >> 1), Access::write_if(self.0 & 1 != 0))
    }
}

struct Run {
    policy: Kind,
    frames: u32,
    engine: Engine,
    totals: Totals,
}

impl Run {
    fn new(policy: Kind, frames: u32, options: Options) -> Result<Self> {
        let engine = Engine::new(policy, options, 0, frames)
            .with_context(|| format!("no memory for {frames} frames"))?;
        Ok(Self {
            policy,
            frames,
            engine,
            totals: Totals::default(),
        })
    }

    fn take(
        &mut self,
        references: impl Iterator<Item = Reference> + Clone,
        pages: u32,
    ) -> Result<()> {
        self.engine
            .reserve(pages.next_power_of_two())
            .context("no memory for a page table")?;
        self.engine
            .run(references, &mut self.totals)
            .ok()
            .context("Run::take: a frame is pinned")
    }

    fn summary(&self) -> Summary {
        let Totals {
            references,
            loads,
            write_backs,
            ..
        } = self.totals;
        Summary {
            policy: self.policy,
            frames: self.frames,
            references,
            faults: loads,
            write_backs,
        }
    }
}

/// Returns one summary for each policy and frame count, in the order given. The policies are
/// distinct.
pub fn simulate(
    initial: &Initial,
    reader: &mut Reader,
    policies: &[Kind],
    counts: &FrameCounts,
    options: Options,
    progress: &ProgressBar,
) -> Result<Vec<Summary>> {
    if let FrameCounts::These(counts) = counts {
        let mut counts = counts.iter();
        counts.try_for_each(|&frames| initial.check_room(frames))?;
    }
    let run = || run_all(initial, reader, policies, counts, options, progress);
    let mut summaries = workers()?.install(run)?;
    for summary in &mut summaries {
        summary.references -= initial.entries.len() as u64;
        summary.faults -= initial.entries.len() as u64;
    }
    Ok(summaries)
}

/// A thread for each core. Where threads cannot be started, as in some containers, the calling
/// thread does all the work.
fn workers() -> Result<ThreadPool> {
    let alone = || ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    let pool = ThreadPoolBuilder::new().build();
    Ok(pool.or_else(|_| alone().build())?)
}

/// It counts the loads of the initial pages too.
fn run_all(
    initial: &Initial,
    reader: &mut Reader,
    policies: &[Kind],
    counts: &FrameCounts,
    options: Options,
    progress: &ProgressBar,
) -> Result<Vec<Summary>> {
    let (listed, use_curve) = match counts {
        FrameCounts::These(counts) => (
            &counts[..],
            counts.len() >= CURVE_FROM && policies.contains(&Kind::Lru),
        ),
        FrameCounts::All if policies == [Kind::Lru] => (&[][..], true),
        FrameCounts::All => {
            bail!("--frames all works with --policy lru alone; give the other policies a range")
        }
    };
    let engines = (policies.len() - usize::from(use_curve)) * listed.len();
    ensure!(
        engines <= MAX_ENGINES,
        "--policy and --frames make {engines} runs; the limit is {MAX_ENGINES}, besides lru's"
    );

    let streaming = policies
        .iter()
        .filter(|&&kind| kind.needs() != Needs::Future && !(use_curve && kind == Kind::Lru));
    let runs = streaming.flat_map(|&kind| {
        listed
            .iter()
            .map(move |&frames| Run::new(kind, frames, options))
    });
    let mut pass = Pass {
        runs: runs.collect::<Result<_>>()?,
        curve: use_curve.then(LruCurve::default),
        whole: policies.contains(&Kind::Opt).then(Vec::new),
        references: 0,
    };
    let pages = pass.read(initial, reader)?;

    let mut summaries: Vec<Summary> = pass.runs.drain(..).map(|run| run.summary()).collect();
    if let Some(curve) = pass.curve {
        let points = curve.finish();
        let references = pass.references;
        let summary = |frames: u32| {
            let (hits, write_backs) = points[frames.min(pages) as usize];
            Summary {
                policy: Kind::Lru,
                frames,
                references,
                faults: references - hits,
                write_backs,
            }
        };
        if listed.is_empty() {
            let fewest = initial.entries.len().max(1) as u32;
            summaries.extend((fewest..=pages.max(1)).map(summary));
        } else {
            summaries.extend(listed.iter().copied().map(summary));
        }
    }
    if let Some(whole) = pass.whole {
        summaries.extend(optimum(&whole, pages, listed, progress)?);
    }
    if policies.len() > 1 {
        summaries.sort_by_key(|summary| policies.iter().position(|&kind| kind == summary.policy));
    }
    Ok(summaries)
}

/// Everything that wants to see the trace go by.
struct Pass {
    runs: Vec<Run>,
    curve: Option<LruCurve>,
    /// The trace itself, for `opt`.
    whole: Option<Vec<Packed>>,
    references: u64,
}

impl Pass {
    /// Reads each batch while the one before is being run. Returns the number of distinct pages, if
    /// the curve or `opt` needs it.
    fn read(&mut self, initial: &Initial, reader: &mut Reader) -> Result<u32> {
        let few = self.runs.len() <= FEW_RUNS && self.curve.is_none() && self.whole.is_none();
        let mut numbering = if few {
            Numbering::sparse()
        } else {
            Numbering::new()
        }?;
        numbering.expect_many();
        let initial = initial.entries.iter();
        let first = initial.map(|entry| Packed::new(&mut numbering, entry.touch));
        let (mut batch, mut next) = (Vec::from_iter(first), Vec::new());
        loop {
            let pages = numbering.count();
            let (read, ran) = rayon::join(
                || read_batch(reader, &mut numbering, &mut next),
                || self.take(&batch, pages),
            );
            read.and(ran)?;
            if next.is_empty() {
                return Ok(pages);
            }
            std::mem::swap(&mut batch, &mut next);
        }
    }

    fn take(&mut self, batch: &[Packed], pages: u32) -> Result<()> {
        let runs = self.runs.len();
        ensure!(
            runs as u64 * u64::from(pages) <= MAX_TABLE_ENTRIES,
            "{runs} runs over {pages} distinct pages need more than 8 GiB of page tables; ask for \
             fewer at a time"
        );
        self.references += batch.len() as u64;
        if let Some(whole) = &mut self.whole {
            future::check_length(whole.len() + batch.len())?;
            whole.extend(batch);
        }
        let references = || batch.iter().map(Packed::unpack);
        let run_curve = || {
            if let Some(curve) = &mut self.curve {
                curve.run(references(), pages);
            }
        };
        let run_engines = || {
            let runs = self.runs.par_iter_mut();
            runs.try_for_each(|run| run.take(references(), pages))
        };
        let ((), ran) = rayon::join(run_curve, run_engines);
        ran
    }
}

fn read_batch(
    reader: &mut Reader,
    numbering: &mut Numbering,
    batch: &mut Vec<Packed>,
) -> Result<()> {
    batch.resize(BATCH, Packed(0));
    let len = reader.fill(batch, |touch| Packed::new(numbering, touch))?;
    batch.truncate(len);
    numbering.check()
}

fn optimum(
    trace: &[Packed],
    pages: u32,
    counts: &[u32],
    progress: &ProgressBar,
) -> Result<Vec<Summary>> {
    progress.set_message("opt");
    progress.set_position(0);
    progress.set_length((trace.len() * counts.len()) as u64);
    let uses = next_uses(trace.iter().map(|packed| packed.unpack().page), pages);
    let run = |&frames: &u32| {
        let mut run = Run::new(Kind::Opt, frames, Options::default())?;
        for (batch, uses) in trace.chunks(BATCH).zip(uses.chunks(BATCH)) {
            let references = batch.iter().zip(uses).map(|(packed, &next)| Reference {
                rank: next.into(),
                ..packed.unpack()
            });
            run.take(references, pages)?;
            progress.inc(batch.len() as u64);
        }
        Ok(run.summary())
    };
    counts.par_iter().map(run).collect()
}
