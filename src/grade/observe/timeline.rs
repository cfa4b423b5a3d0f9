//! Telling at which access each recorded SIGSEGV and `mprotect` call came.
//!
//! The calls say what each page allows, and so which access must fault next. If the signals are
//! exactly those, every one is tied to its access with no guessing.

use super::run::{Moment, ProtectCall};
use crate::engine::{Access, Protection};
use crate::runner::{Mprotect, Record, Signal};
use crate::sim::{Player, Setup, faults};
use crate::trace::{Entry, Trace};
use anyhow::Result;

pub struct Timeline {
    /// How many signals each access took.
    pub signals: Vec<u8>,
    /// `None` if the calls do not account for the signals.
    pub calls: Option<Vec<ProtectCall>>,
    /// The access of the last signal, if it came from one.
    pub last: Option<usize>,
    /// Whether the last signal was in the region, and yet came after all the accesses.
    pub after_trace: bool,
    /// Where the region starts, as counted from the address in the first call.
    pub region_offset: Option<u64>,
}

/// `finished` says that the program got through the trace, and `region_offset` is that of an
/// earlier run. Gives `None` if the signals do not follow the trace at all.
pub fn timeline(
    setup: &Setup,
    trace: &Trace,
    record: &Record,
    finished: bool,
    region_offset: Option<u64>,
) -> Result<Option<Timeline>> {
    let mut regions = possible_regions(setup, trace, record);
    // A run that takes no signal shows the region in no other way.
    if let Some((call, offset)) = record.calls.first().zip(region_offset) {
        let start = call.address.wrapping_add(offset);
        let known = Region {
            start,
            pages: setup.pages,
            page_size: setup.page_size,
        };
        if record.signals.is_empty() || regions.contains(&known) {
            regions = vec![known];
        }
    }
    let replayed = |region: &Region| replay(region, trace, record, finished);
    if let Some(timeline) = regions.iter().find_map(replayed) {
        return Ok(Some(timeline));
    }
    if record.signals.is_empty() {
        return Ok(Some(Timeline::empty(trace)));
    }
    match regions.first() {
        Some(region) => match_addresses(setup, region, trace, record, finished),
        None => Ok(None),
    }
}

impl Timeline {
    fn empty(trace: &Trace) -> Self {
        Self {
            signals: vec![0; trace.len()],
            calls: None,
            last: None,
            after_trace: false,
            region_offset: None,
        }
    }

    fn count_signal(&mut self, access: usize) {
        self.signals[access] = self.signals[access].saturating_add(1);
        self.last = Some(access);
    }

    /// Notes a signal that no access explains, and that nothing follows but more like it.
    fn end_with(&mut self, region: &Region, stray: &Signal) {
        self.last = None;
        self.after_trace = region.contains(stray);
    }
}

/// Where the driver's pages are.
#[derive(Clone, Copy, PartialEq)]
struct Region {
    start: u64,
    pages: u64,
    page_size: u64,
}

impl Region {
    fn size(&self) -> u64 {
        self.pages * self.page_size
    }

    fn causes(&self, entry: &Entry, signal: &Signal) -> bool {
        let address = self.start.wrapping_add(entry.byte(self.page_size));
        address == signal.address && (entry.touch.access == Access::Write) == signal.write
    }

    fn holds(&self, call: &Mprotect) -> bool {
        let distance = call.address.wrapping_sub(self.start);
        distance.saturating_add(call.length) <= self.size()
    }

    fn contains(&self, signal: &Signal) -> bool {
        signal.address.wrapping_sub(self.start) < self.size()
    }

    fn call(&self, moment: Moment, recorded: &Mprotect) -> Option<ProtectCall> {
        let within = |address: u64| address.saturating_sub(self.start).min(self.size());
        let first = within(recorded.address) / self.page_size;
        let end = within(recorded.address.saturating_add(recorded.length)).div_ceil(self.page_size);
        // On x86-64 a page that can be written can be read.
        let protection = match recorded.protection {
            flags if flags & libc::PROT_WRITE != 0 => Protection::ReadWrite,
            flags if flags & libc::PROT_READ != 0 => Protection::Read,
            _ => Protection::None,
        };
        (first < end).then_some(ProtectCall {
            moment,
            pages: first as u8..end as u8,
            protection,
            error: (recorded.error != 0).then_some(recorded.error),
            site: recorded.site,
            caller: recorded.caller,
            callee: recorded.callee,
        })
    }
}

/// The first signal came from one of the accesses, and each choice puts the region somewhere else.
/// If some hold all the calls that came before it, it is one of those.
fn possible_regions(setup: &Setup, trace: &Trace, record: &Record) -> Vec<Region> {
    let Some(first) = record.signals.first() else {
        return Vec::new();
    };
    let page_size = setup.page_size;
    let mut regions = Vec::new();
    for entry in trace.entries.iter() {
        let start = first.address.wrapping_sub(entry.byte(page_size));
        let region = Region {
            start,
            pages: setup.pages,
            page_size,
        };
        if start % page_size == 0 && region.causes(&entry, first) && !regions.contains(&region) {
            regions.push(region);
        }
    }
    if regions
        .iter()
        .any(|region| holds_first_calls(region, record))
    {
        regions.retain(|region| holds_first_calls(region, record));
    }
    regions
}

fn holds_first_calls(region: &Region, record: &Record) -> bool {
    let mut first_calls = record.calls.iter().take_while(|call| call.signals == 0);
    first_calls.all(|call| region.holds(call))
}

/// Plays the trace against the recorded calls. Gives `None` unless that raises just the recorded
/// signals.
fn replay(region: &Region, trace: &Trace, record: &Record, finished: bool) -> Option<Timeline> {
    let mut timeline = Timeline::empty(trace);
    let mut protections = vec![Protection::ReadWrite; region.pages as usize];
    let mut recorded = record.calls.iter().peekable();
    let mut calls = Vec::new();
    let mut make_calls = |protections: &mut [Protection], moment: Moment, signals: usize| {
        let is_now = |call: &&Mprotect| match moment {
            Moment::Start => call.signals == 0,
            Moment::Access(_) => call.signals == signals && call.in_handler,
            Moment::End => true,
        };
        while let Some(call) = recorded.next_if(is_now) {
            let call = region.call(moment, call);
            if let Some(call) = call.as_ref().filter(|call| call.error.is_none()) {
                protections[call.pages.start.into()..call.pages.end.into()].fill(call.protection);
            }
            calls.extend(call);
        }
    };

    let mut taken = 0;
    make_calls(&mut protections, Moment::Start, taken);
    'trace: for (access, entry) in trace.entries.iter().enumerate() {
        let page = entry.touch.page as usize;
        while !protections.get(page)?.allows(entry.touch.access) {
            match record.signals.get(taken) {
                Some(signal) if region.causes(&entry, signal) => taken += 1,
                // The solution has protected some of the driver's other memory.
                Some(signal) if !region.contains(signal) => {
                    taken += 1;
                    make_calls(&mut protections, Moment::Access(access), taken);
                    timeline.last = None;
                    continue;
                }
                None if !finished => break 'trace,
                _ => return None,
            }
            timeline.count_signal(access);
            make_calls(&mut protections, Moment::Access(access), taken);
        }
    }
    make_calls(&mut protections, Moment::End, taken);
    // A signal that is left over may be the driver's teardown, or an access that was misjudged.
    if let Some(stray) = record.signals.get(taken) {
        let entries = || trace.entries.iter();
        if entries().any(|entry| region.causes(&entry, stray)) {
            return None;
        }
        timeline.end_with(region, stray);
    }
    timeline.calls = Some(calls);
    let first_call = record
        .calls
        .first()
        .filter(|_| holds_first_calls(region, record));
    timeline.region_offset = first_call.map(|call| region.start.wrapping_sub(call.address));
    Some(timeline)
}

/// How many faults the rules raise at each access.
pub fn faults_due(setup: &Setup, trace: &Trace) -> Result<Vec<u8>> {
    let mut player = Player::new(setup)?;
    let due = |entry| Ok(faults(player.play(&entry)?.outcome, setup.splits_writes));
    trace.entries.iter().map(due).collect()
}

/// For a solution that changes protections without libc's `mprotect`, or a driver that leaves out
/// accesses: gives each signal to the next access with its address.
fn match_addresses(
    setup: &Setup,
    region: &Region,
    trace: &Trace,
    record: &Record,
    finished: bool,
) -> Result<Option<Timeline>> {
    let due = faults_due(setup, trace)?;
    let mut timeline = Timeline::empty(trace);
    for signal in &record.signals {
        let current = timeline.last;
        let later = current.map_or(0, |access| access + 1)..trace.len();
        // The same line may come twice, so the accesses that are due a signal have the first claim.
        let unfinished = current.filter(|&access| timeline.signals[access] < due[access]);
        let next_due = later.clone().find(|&access| due[access] > 0);
        let mut claims = [unfinished, next_due, current]
            .into_iter()
            .flatten()
            .chain(later);
        match claims.find(|&access| region.causes(&trace.entries.at(access), signal)) {
            Some(access) => timeline.count_signal(access),
            None if finished && next_due.is_some() => return Ok(None),
            None => {
                timeline.end_with(region, signal);
                break;
            }
        }
    }
    Ok(Some(timeline))
}
