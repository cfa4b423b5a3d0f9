//! Seeing one instruction through when it needs more pages than the policy leaves open.
//!
//! A store across a page boundary with one frame would fault for ever, each page evicting the
//! other. So we remember which pages each thread's current instruction has faulted on, and hold
//! those open while the engine does as it likes with them. If it does close one, the thread runs a
//! single step, and the trap that follows ends the holds.
//!
//! A retried instruction is recognised by its registers, so each of its pages is logged once. A
//! `memcpy` that loops is many instructions, and each is logged.

use super::mask::Mask;
use super::regions::Regions;
use super::span::Span;
use super::trial::Trial;
use super::x86_64::{Context, StringOp};
use crate::engine::{Access, Protection};
use crate::sys::SYSTEM_PAGE;

/// A gather of 16 elements, each across a boundary, is the widest instruction.
const MAX_NEEDS: usize = 32;
/// Threads past this many share records. They may then log a page twice, but lose nothing.
const MAX_THREADS: usize = 128;

/// The addresses of some system pages.
#[derive(Clone, Copy)]
struct Pages {
    addresses: [usize; MAX_NEEDS],
    len: usize,
}

impl Pages {
    const NONE: Self = Self {
        addresses: [0; MAX_NEEDS],
        len: 0,
    };

    fn all(&self) -> &[usize] {
        &self.addresses[..self.len]
    }

    /// Returns whether the page was added, which it is not if it was there or there is no room.
    fn add(&mut self, address: usize) -> bool {
        let page = address / SYSTEM_PAGE * SYSTEM_PAGE;
        let add = self.len < MAX_NEEDS && !self.all().contains(&page);
        if add {
            self.addresses[self.len] = page;
            self.len += 1;
        }
        add
    }

    fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        for index in (0..self.len).rev() {
            if !keep(self.addresses[index]) {
                self.len -= 1;
                self.addresses[index] = self.addresses[self.len];
            }
        }
    }
}

/// The instruction on which a thread last faulted.
pub struct Instruction {
    thread: usize,
    fingerprint: u64,
    faulted: Pages,
    held: Pages,
    /// While the thread is single-stepping: the instruction's address, and the signal mask to go
    /// back to.
    step: Option<(usize, Mask)>,
    /// Faults in a row on a page that was already open.
    pub futile_faults: u32,
    /// Set while the step is only a trial.
    pub trial: Option<Trial>,
}

impl Instruction {
    const NONE: Self = Self {
        thread: 0,
        fingerprint: 0,
        faulted: Pages::NONE,
        held: Pages::NONE,
        step: None,
        futile_faults: 0,
        trial: None,
    };

    /// Notes a fault. Returns whether this very instruction has faulted on this page before.
    #[inline(always)]
    pub fn faults_on(&mut self, address: usize, context: &Context, regions: &mut Regions) -> bool {
        let fingerprint = context.fingerprint();
        if self.fingerprint != fingerprint {
            self.forget();
            self.fingerprint = fingerprint;
            // The trap never came: valgrind has no trap flag, and a handler can jump out of a step.
            if !context.single_step() {
                self.release(regions);
            }
        }
        !self.faulted.add(address)
    }

    /// Holds every open page that the instruction is known to need.
    #[inline(always)]
    pub fn hold_needs(&mut self, context: &Context, regions: &mut Regions) {
        let mut hold = |address: usize| {
            if let Some((region, page)) = regions.page_at(address)
                && region.cache.get(page) != Protection::None
                && self.held.add(address)
            {
                region.cache.hold(page);
            }
        };
        for &address in self.faulted.all() {
            hold(address);
        }
        if let Some(op) = context.string_op() {
            operands(op).for_each(hold);
        }
    }

    /// After the engine has had its say: single-steps the instruction if its holds matter, or if
    /// `contested` says that other threads keep taking its page. Otherwise ends them.
    /// Returns whether a new step has begun, whose trap the caller must be ready for.
    #[inline(always)]
    pub fn resume(
        &mut self,
        context: &mut Context,
        regions: &mut Regions,
        contested: bool,
    ) -> bool {
        let was_stepping = self.step.is_some();
        if !contested && !was_stepping && !self.holds_matter(regions) {
            self.release(regions);
            return false;
        }
        self.hold_needs(context, regions);
        if !was_stepping {
            self.step = Some((context.instruction(), context.mask()));
        }
        // A handler that ran first would find the held pages open.
        context.set_mask(Mask::ALL_BUT_FAULTS);
        context.set_single_step(true);
        !was_stepping
    }

    /// The step is done. Goes on with a repeated instruction for as long as its holds matter.
    pub fn stepped(&mut self, context: &mut Context, regions: &mut Regions) {
        // A gather that has done some elements gives its trap in place of the next one's fault.
        if context.fingerprint() == self.fingerprint {
            return;
        }
        self.forget();
        let same_instruction = self
            .step
            .is_some_and(|(address, _)| address == context.instruction());
        if let Some(op) = same_instruction.then(|| context.string_op()).flatten() {
            self.release_unless(regions, |page| {
                operands(op).any(|need| need / SYSTEM_PAGE == page / SYSTEM_PAGE)
            });
            if self.holds_matter(regions) {
                let mut open = |address: Option<usize>, access| {
                    let place = address.and_then(|address| regions.page_at(address));
                    place.is_none_or(|(region, page)| region.cache.get(page).allows(access))
                };
                if open(op.source, Access::Read) && open(op.destination, Access::Write) {
                    // SAFETY: the trap says that an element was moved, and we have closed neither
                    // page.
                    unsafe { context.fast_forward(op) };
                }
                return;
            }
        }
        self.abandon(context, regions);
    }

    /// Stops stepping, and gives the thread its signal mask back.
    pub fn abandon(&mut self, context: &mut Context, regions: &mut Regions) {
        if let Some((_, mask)) = self.step.filter(|_| context.single_step()) {
            context.set_mask(mask);
            context.set_single_step(false);
        }
        self.release(regions);
    }

    fn forget(&mut self) {
        (self.fingerprint, self.faulted.len, self.futile_faults) = (0, 0, 0);
    }

    fn holds_matter(&self, regions: &mut Regions) -> bool {
        self.held.all().iter().any(|&held| {
            regions
                .page_at(held)
                .is_some_and(|(region, page)| region.ahead_of_table(page))
        })
    }

    #[inline(always)]
    fn release(&mut self, regions: &mut Regions) {
        self.release_unless(regions, |_| false);
        self.step = None;
    }

    fn release_unless(&mut self, regions: &mut Regions, keep: impl Fn(usize) -> bool) {
        self.held.retain(|address| {
            let kept = keep(address);
            if let Some((region, page)) = regions.page_at(address).filter(|_| !kept) {
                region.unhold(page);
            }
            kept
        });
    }
}

/// The first and last byte of each element that a string instruction is working on. These are
/// needed even if they were opened earlier in its run, when its registers were different.
fn operands(op: StringOp) -> impl Iterator<Item = usize> {
    let first_bytes = op.source.into_iter().chain(op.destination);
    first_bytes.flat_map(move |first| op.ends(first))
}

/// One record for each thread that has faulted lately. Thread-local storage may allocate on first
/// use, so a signal handler cannot have it.
pub struct Instructions {
    records: [Instruction; MAX_THREADS],
    used: usize,
    /// Where the search for a record to reuse goes on.
    hand: usize,
}

impl Instructions {
    pub const fn new() -> Self {
        Self {
            records: [Instruction::NONE; MAX_THREADS],
            used: 0,
            hand: 0,
        }
    }

    /// The thread's record. `None` if it has none and every other thread is in the middle of a
    /// step.
    #[inline(always)]
    pub fn of(&mut self, thread: usize) -> Option<&mut Instruction> {
        if let Some(index) = self.records[..self.used]
            .iter()
            .position(|record| record.thread == thread)
        {
            return Some(&mut self.records[index]);
        }
        let mut lap = (0..MAX_THREADS).map(|ahead| (self.hand + ahead) % MAX_THREADS);
        let index = lap.find(|&index| self.records[index].step.is_none())?;
        (self.hand, self.used) = (index + 1, self.used.max(index + 1));
        let record = &mut self.records[index];
        record.thread = thread;
        record.forget();
        Some(record)
    }

    /// The thread's record, if it is in the middle of a step.
    pub fn stepping(&mut self, thread: usize) -> Option<&mut Instruction> {
        self.records[..self.used]
            .iter_mut()
            .find(|record| record.thread == thread && record.step.is_some())
    }

    /// Whether some thread expects a trap.
    pub fn any_stepping(&self) -> bool {
        self.records[..self.used]
            .iter()
            .any(|record| record.step.is_some())
    }

    /// Ends the holds of every thread but one, as a forked child has no others.
    pub fn keep_only(&mut self, thread: usize, regions: &mut Regions) {
        for record in self.records[..self.used]
            .iter_mut()
            .filter(|record| record.thread != thread)
        {
            record.release(regions);
        }
    }

    /// Forgets every hold, for regions that have done the same.
    pub fn forget_holds(&mut self) {
        for record in &mut self.records[..self.used] {
            record.held.len = 0;
            // It may be half written, so is not dropped.
            core::mem::forget(record.trial.take());
            record.forget();
        }
    }

    /// Drops the holds in a region that is gone.
    pub fn forget_span(&mut self, span: Span) {
        for record in &mut self.records[..self.used] {
            record.held.retain(|address| !span.contains(address));
            record.forget();
        }
    }
}
