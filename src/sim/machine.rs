//! One engine, stepped an access at a time, with the trace's own page numbers.

use super::future::{self, next_uses};
use super::limits::MAX_FRAMES;
use super::numbering::Numbering;
use crate::engine::{
    Access, Engine, Kind, Needs, Observer, Options, Outcome, Page, Reference, Totals, unobserved,
};
use crate::trace::Touch;
use anyhow::{Context, Result, bail};

pub struct Machine {
    pub engine: Engine,
    pub totals: Totals,
    kind: Kind,
    numbering: Numbering,
    /// The first touch of each of the engine's pages.
    names: Vec<Touch>,
    future: std::vec::IntoIter<u32>,
}

impl Machine {
    pub fn new(kind: Kind, options: Options, frames: u32) -> Result<Self> {
        let engine = Engine::new(kind, options, 0, frames.min(MAX_FRAMES));
        Ok(Self {
            engine: engine.with_context(|| format!("no memory for {frames} frames"))?,
            totals: Totals::default(),
            kind,
            numbering: Numbering::new()?,
            names: Vec::new(),
            future: Vec::new().into_iter(),
        })
    }

    /// Returns the items unchanged, for the caller to play in order. If the policy must know the
    /// future, they are all read first, up to the first error. `touch` says which access an item
    /// stands for, if any.
    pub fn foresee<'a, T: 'a>(
        &mut self,
        items: impl Iterator<Item = Result<T>> + 'a,
        touch: impl Fn(&T) -> Option<Touch>,
    ) -> Result<Box<dyn Iterator<Item = Result<T>> + 'a>> {
        if self.kind.needs() != Needs::Future {
            return Ok(Box::new(items));
        }
        let (mut all, mut pages) = (Vec::new(), Vec::new());
        for item in items {
            if let Some(touch) = item.as_ref().ok().and_then(&touch) {
                pages.push(self.page(&touch)?);
            }
            future::check_length(all.len() + 1)?;
            all.push(item);
            if all.last().is_some_and(Result::is_err) {
                break;
            }
        }
        self.future = next_uses(pages.into_iter(), self.numbering.count()).into_iter();
        Ok(Box::new(all.into_iter()))
    }

    /// The engine's number for a trace's page.
    pub fn page(&mut self, touch: &Touch) -> Result<Page> {
        let page = self.numbering.number(touch);
        self.numbering.check()?;
        if page.index() == self.names.len() {
            self.names.push(*touch);
            let room = self.numbering.count().next_power_of_two().max(1024);
            let reserved = self.engine.reserve(room);
            reserved.context("no memory for the page table")?;
        }
        Ok(page)
    }

    /// The trace's name for one of the engine's pages.
    pub fn name(&self, page: Page) -> &Touch {
        &self.names[page.index()]
    }

    pub fn access(&mut self, touch: &Touch, observer: &mut impl Observer) -> Result<Outcome> {
        let rank = self.future.next().unwrap_or(0).into();
        let reference = Reference {
            page: self.page(touch)?,
            access: touch.access,
            rank,
        };
        let Ok(outcome) = self.engine.access(reference, observer) else {
            bail!(
                "every frame is locked, so page {} cannot be loaded",
                touch.page
            );
        };
        self.totals.count(&outcome);
        Ok(outcome)
    }
}

/// A source of pages that all fault under this policy: of one more page than there are frames, it
/// always names the one that was just evicted. The caller says how each is accessed.
pub fn hostile_pages(
    kind: Kind,
    options: Options,
    frames: u32,
) -> Result<impl FnMut(Access) -> Result<u64>> {
    let mut machine = Machine::new(kind, options, frames)?;
    let mut next = 0;
    Ok(move |access| {
        let page = next;
        let touch = Touch {
            page,
            process: 0,
            access,
        };
        let outcome = machine.access(&touch, &mut unobserved)?;
        next = outcome
            .evicted
            .map_or(page + 1, |victim| machine.name(victim.page).page);
        Ok(page)
    })
}
