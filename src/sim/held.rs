//! A trace that is in memory already, run again and again on one thread, as the page does.

use super::future::next_uses;
use super::numbering::Numbering;
use crate::engine::{Engine, Kind, Options, Reference, Totals};
use crate::trace::Trace;
use anyhow::{Context, Result};

pub struct Held {
    /// Each one's rank is its next use, which only `opt` looks at.
    references: Vec<Reference>,
    /// How many of the references only put the initial pages in memory.
    pub initial: u32,
    /// How many distinct pages there are.
    pub pages: u32,
}

impl Held {
    pub fn new(trace: &Trace) -> Result<Self> {
        let mut numbering = Numbering::new()?;
        let mut references = Vec::with_capacity(trace.len());
        for entry in trace.played() {
            let page = numbering.number(&entry.touch);
            references.push(Reference::new(page, entry.touch.access));
        }
        numbering.check()?;
        let pages = numbering.count();
        let uses = next_uses(references.iter().map(|reference| reference.page), pages);
        for (reference, next_use) in references.iter_mut().zip(uses) {
            reference.rank = next_use.into();
        }
        Ok(Self {
            references,
            initial: trace.initial.len() as u32,
            pages,
        })
    }

    /// There are frames for all the initial pages.
    pub fn run(&self, policy: Kind, options: Options, frames: u32) -> Result<Totals> {
        // Once every page has a frame, more frames change nothing.
        let frames = frames.min(self.pages.max(1));
        let engine = Engine::new(policy, options, self.pages, frames);
        let mut engine = engine.with_context(|| format!("no memory for {frames} frames"))?;
        let mut totals = Totals::default();
        let ran = engine.run(self.references.iter().copied(), &mut totals);
        ran.ok().context("Held::run: a frame is pinned")?;
        totals.references -= u64::from(self.initial);
        totals.loads -= u64::from(self.initial);
        Ok(totals)
    }
}
