//! Holding the protections that a solution set against those that the rules ask for.
//!
//! They usually go wrong before the log does, and nearer the cause. They only explain a failure:
//! the verdict rests on the log and the signals.

use super::Judge;
use super::departure::{Departure, Symptom};
use super::mistakes::{self, Bug};
use super::model::Model;
use crate::engine::{Access, Protection};
use crate::grade::observe::{Moment, ProtectCall, Run};
use crate::runner::Ending;

/// Why the rules give a page its protection.
#[derive(Clone, Copy, PartialEq)]
pub enum PageState {
    Absent,
    /// It has been evicted at this very access.
    Evicted,
    Unreferenced,
    Clean,
    Dirty,
}

/// A page that was left with the wrong protection.
#[derive(Clone)]
pub struct WrongProtection {
    pub page: u8,
    pub moment: Moment,
    pub actual: Protection,
    pub due: Protection,
    pub state: PageState,
    /// The last call on the page at that moment. It may have failed.
    pub call: Option<ProtectCall>,
    /// Whether the moment is a read that set the R bit of this page while it was dirty.
    pub is_dirty_read: bool,
}

/// Follows a run access by access, with the protections that its calls set and those that are due.
struct Follower<'a, O> {
    run: &'a Run<O>,
    calls: &'a [ProtectCall],
    model: Model,
    actual: Vec<Protection>,
    due: Vec<Protection>,
    /// For each page that is wrong now, the latest moment that had a part in it.
    wrong: Vec<Option<WrongProtection>>,
    first: Option<WrongProtection>,
    /// The protections that were left by reads that set a dirty page's R bit.
    after_dirty_reads: Vec<Protection>,
}

impl<'a, O: Judge> Follower<'a, O> {
    /// Follows the first `accesses`. `None` if the run's calls are not known.
    fn through(run: &'a Run<O>, bugs: &[Bug], accesses: usize) -> Option<Self> {
        let pages = run.setup.pages as usize;
        let mut follower = Self {
            run,
            calls: run.calls.as_ref()?,
            model: mistakes::model(&run.setup, bugs),
            actual: vec![Protection::ReadWrite; pages],
            due: vec![Protection::ReadWrite; pages],
            wrong: vec![None; pages],
            first: None,
            after_dirty_reads: Vec::new(),
        };
        follower.settle(Moment::Start, None, None);
        for access in 0..accesses.min(run.trace.len()) {
            follower.play(access);
        }
        Some(follower)
    }

    fn play(&mut self, access: usize) {
        let entry = self.run.trace.entries.at(access);
        let step = self.model.play(entry);
        let is_dirty_read = entry.touch.access == Access::Read
            && (step.found).is_some_and(|page| page.modified && !page.referenced);
        let dirty_read = is_dirty_read.then_some(entry.touch.page);
        let victim = step.victim.map(|victim| victim.page);
        self.settle(Moment::Access(access), victim, dirty_read);
        self.after_dirty_reads
            .extend(dirty_read.map(|page| self.actual[page as usize]));
    }

    fn is_written(&self, moment: Moment, page: usize) -> bool {
        let Moment::Access(access) = moment else {
            return false;
        };
        let touch = self.run.trace.entries.at(access).touch;
        touch.page == page as u64 && touch.access == Access::Write
    }

    /// Makes the calls of one moment, and compares every page that they or the rules changed.
    fn settle(&mut self, moment: Moment, victim: Option<u64>, dirty_read: Option<u64>) {
        let count = self.calls.partition_point(|call| call.moment <= moment);
        let (calls, later) = self.calls.split_at(count);
        self.calls = later;
        for page in 0..self.due.len() {
            let on_page = || calls.iter().filter(|it| it.pages.contains(&(page as u8)));
            let effective = on_page().rfind(|call| call.error.is_none());
            if let Some(call) = effective {
                self.actual[page] = call.protection;
            }
            let resident = self.model.resident(page as u64);
            let due = resident.map_or(Protection::None, |resident| resident.open);
            let has_changed = std::mem::replace(&mut self.due[page], due) != due;
            let is_unsettled = O::MAY_REOPEN_READ_ONLY
                && (self.actual[page], due) == (Protection::Read, Protection::ReadWrite)
                && !self.is_written(moment, page);
            if self.actual[page] == due || is_unsettled {
                self.wrong[page] = None;
                continue;
            }
            if !has_changed && effective.is_none() {
                continue;
            }
            let state = match resident {
                None if victim == Some(page as u64) => PageState::Evicted,
                None => PageState::Absent,
                Some(resident) if !resident.referenced => PageState::Unreferenced,
                Some(resident) if resident.modified => PageState::Dirty,
                Some(_) => PageState::Clean,
            };
            let wrong = WrongProtection {
                page: page as u8,
                moment,
                actual: self.actual[page],
                due,
                state,
                call: effective.or(on_page().next_back()).cloned(),
                is_dirty_read: dirty_read == Some(page as u64),
            };
            self.first.get_or_insert_with(|| wrong.clone());
            self.wrong[page] = Some(wrong);
        }
    }
}

/// The first page that is left otherwise than a pager with these mistakes would leave it, before
/// the access.
pub fn first_before<O: Judge>(
    run: &Run<O>,
    bugs: &[Bug],
    access: usize,
) -> Option<WrongProtection> {
    Follower::through(run, bugs, access)?.first
}

/// The wrong protection that made an access raise a signal too many or too few, or fault for ever.
pub fn cause<O: Judge>(run: &Run<O>, departure: &Departure) -> Option<WrongProtection> {
    let entry = run.trace.entries.get(departure.access)?;
    let page = entry.touch.page as usize;
    let mut follower = Follower::through(run, &[], departure.access)?;
    let before = follower.wrong[page].take();
    let should_fault = !follower.due[page].allows(entry.touch.access);
    let calls = follower.calls;
    follower.play(departure.access);

    let ending = run.ending();
    if departure.symptom == Symptom::Stopped {
        return follower.wrong[page]
            .take()
            .filter(|_| ending == Some(Ending::RepeatedFault));
    }
    let taken = run.signals.as_ref()?[departure.access];
    if should_fault != (taken > 0) {
        return before;
    }
    if !matches!(departure.symptom, Symptom::ExtraRow | Symptom::ExtraSignal) || taken < 2 {
        return None;
    }
    // The access faulted again, as the handler first opened its page too little.
    let moment = Moment::Access(departure.access);
    let is_too_little = |call: &&ProtectCall| {
        call.moment == moment
            && call.pages.contains(&(page as u8))
            && call.protection == Protection::Read
    };
    let call = calls.iter().rfind(is_too_little)?;
    (entry.touch.access == Access::Write).then(|| WrongProtection {
        page: page as u8,
        moment,
        actual: call.protection,
        due: Protection::ReadWrite,
        state: PageState::Dirty,
        call: Some(call.clone()),
        is_dirty_read: false,
    })
}

/// How a run left each dirty page whose R bit was set by a read, among its first accesses.
pub fn after_dirty_reads<O: Judge>(run: &Run<O>, accesses: usize) -> Vec<Protection> {
    let follower = Follower::through(run, &[], accesses);
    follower.map_or(Vec::new(), |follower| follower.after_dirty_reads)
}

/// Whether the calls of a run leave any page protected at its end.
pub fn ends_protected<O>(run: &Run<O>) -> bool {
    let mut protections = vec![Protection::ReadWrite; run.setup.pages as usize];
    for call in run.calls.iter().flatten().filter(|it| it.error.is_none()) {
        protections[call.pages.start.into()..call.pages.end.into()].fill(call.protection);
    }
    protections.iter().any(|&it| it != Protection::ReadWrite)
}
