//! What `vmsim` keeps beside the engine, and how it prints it.
//!
//! A page's row has its status (`L` if loaded, `M` if modified), the time of its last access and
//! its frame. Replacing a modified page is a save, and takes the lowest free swap slot. Processes
//! share the frames. A line without a PID is process 0's, and rows gain `pid=` once a line has one.

use crate::engine::{Access, Bit, Frame, Page, Totals, unobserved};
use crate::sim::Machine;
use crate::trace::{DEFAULT_PAGE_SIZE, Entry, Touch};
use anyhow::{Context, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::ops::RangeInclusive;

/// The most pages or frames: a 32-bit address space. Every table is printed after every access.
pub const MAX_COUNT: u32 = 1 << 20;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Edition {
    /// One letter of status, messages about the input on stdout, and exit status 1
    #[value(name = "2018")]
    Y2018,
    #[value(name = "2019")]
    Y2019,
}

impl Edition {
    /// The status of a page that is absent, clean and dirty.
    pub fn statuses(self) -> [&'static str; 3] {
        match self {
            Self::Y2018 => [" -", " L", " M"],
            Self::Y2019 => ["--", "L-", "LM"],
        }
    }
}

#[derive(Clone)]
pub struct Lock {
    pub pages: RangeInclusive<u64>,
    /// `None` locks these pages in every process.
    pub process: Option<u32>,
}

/// A page has a slot from its write-back until it is next written, so a clean page is never copied
/// twice.
struct Swap {
    slots: Vec<Option<Page>>,
    slot_of: BTreeMap<Page, usize>,
    free: BTreeSet<usize>,
}

impl Swap {
    fn save(&mut self, page: Page) -> Option<()> {
        let slot = self.free.pop_first()?;
        self.slots[slot] = Some(page);
        self.slot_of.insert(page, slot);
        Some(())
    }

    fn discard(&mut self, page: Page) {
        if let Some(slot) = self.slot_of.remove(&page) {
            self.slots[slot] = None;
            self.free.insert(slot);
        }
    }
}

pub struct State<'a> {
    machine: Machine,
    pages: u32,
    locks: &'a [Lock],
    swap: Option<Swap>,
    /// By frame.
    last_access: Vec<u64>,
    /// Set from the first line with a PID on.
    show_processes: bool,
}

impl<'a> State<'a> {
    pub fn new(machine: Machine, pages: u32, slots: Option<u32>, locks: &'a [Lock]) -> Self {
        let swap = slots.map(|slots| slots as usize).map(|slots| Swap {
            slots: vec![None; slots],
            slot_of: BTreeMap::new(),
            free: (0..slots).collect(),
        });
        let last_access = vec![0; machine.engine.frames().count() as usize];
        Self {
            machine,
            pages,
            locks,
            swap,
            last_access,
            show_processes: false,
        }
    }

    pub fn access(&mut self, entry: &Entry, names_process: bool) -> Result<Frame> {
        let touch = entry.touch;
        let now = self.machine.totals.references;
        let outcome = self.machine.access(&touch, &mut unobserved)?;
        self.show_processes |= names_process;
        self.last_access[outcome.frame.index()] = now;
        if self.locks.iter().any(|lock| {
            lock.pages.contains(&touch.page) && lock.process.is_none_or(|pid| pid == touch.process)
        }) {
            self.machine.engine.pin(outcome.frame);
        }
        if let Some(swap) = &mut self.swap {
            // The victim must be out before the new page comes in and can give up its slot.
            if let Some(victim) = outcome.evicted.filter(|victim| victim.write_back) {
                let (slots, page) = (swap.slots.len(), self.machine.name(victim.page).page);
                swap.save(victim.page).with_context(|| {
                    format!(
                        "swap is full ({slots} slots), so page {page} cannot be saved at t={now}"
                    )
                })?;
            }
            if touch.access == Access::Write {
                swap.discard(self.machine.page(&touch)?);
            }
        }
        Ok(outcome.frame)
    }

    /// Prints an access that went to `frame`, its process's page table, the frames and the swap
    /// area.
    pub fn show(
        &self,
        out: &mut impl Write,
        entry: &Entry,
        frame: Frame,
        edition: Edition,
    ) -> io::Result<()> {
        let [absent, clean, dirty] = edition.statuses();
        let verb = if entry.touch.access == Access::Write {
            "write to"
        } else {
            "read from"
        };
        let physical = frame.address(entry.offset, DEFAULT_PAGE_SIZE as usize);
        let (now, owner) = (self.last_access[frame.index()], self.owner(&entry.touch));
        writeln!(
            out,
            "\n@ t={now}, {verb} pA={physical} (vA={}){owner}",
            entry.byte(DEFAULT_PAGE_SIZE)
        )?;
        writeln!(out, "\nPageTable (Stat,Acc,Frame){owner}")?;

        let frames = self.machine.engine.frames();
        let all = || (0..frames.count()).map(Frame);
        let tenant = |frame: Frame| {
            frames
                .has(frame, Bit::Used)
                .then(|| self.machine.name(frames.page_in(frame)))
        };
        let base = |frame: Frame| u64::from(frame.0) * DEFAULT_PAGE_SIZE;
        let mut table = vec![None; self.pages as usize];
        for frame in all() {
            if let Some(touch) = tenant(frame).filter(|touch| touch.process == entry.touch.process)
            {
                table[touch.page as usize] = Some(frame);
            }
        }
        for (page, frame) in table.into_iter().enumerate() {
            let Some(frame) = frame else {
                writeln!(out, "[{page:2}] {absent}, -1, -1")?;
                continue;
            };
            let status = if frames.has(frame, Bit::Modified) {
                dirty
            } else {
                clean
            };
            let locked = if frames.has(frame, Bit::Pinned) {
                " locked"
            } else {
                ""
            };
            writeln!(
                out,
                "[{page:2}] {status}, {:2}, {:2} @ {}{locked}",
                self.last_access[frame.index()],
                frame.0,
                base(frame)
            )?;
        }

        writeln!(out, "MemFrames")?;
        for frame in all() {
            let (page, owner) = self.describe(tenant(frame));
            writeln!(out, "[{:2}] {page:2} @ {}{owner}", frame.0, base(frame))?;
        }
        if let Some(swap) = &self.swap {
            writeln!(out, "SwapFrames")?;
            for (slot, page) in swap.slots.iter().enumerate() {
                let (page, owner) = self.describe(page.map(|page| self.machine.name(page)));
                writeln!(out, "[{slot:2}] {page:2}{owner}")?;
            }
        }
        Ok(())
    }

    pub fn show_counters(&self, out: &mut impl Write) -> io::Result<()> {
        let Totals {
            loads,
            write_backs,
            evictions,
            ..
        } = self.machine.totals;
        writeln!(
            out,
            "\n#loads = {loads}, #saves = {write_backs}, #replacements = {evictions}"
        )
    }

    fn describe(&self, tenant: Option<&Touch>) -> (i64, String) {
        tenant.map_or((-1, String::new()), |touch| {
            (touch.page as i64, self.owner(touch))
        })
    }

    fn owner(&self, touch: &Touch) -> String {
        if self.show_processes {
            format!(" pid={}", touch.process)
        } else {
            String::new()
        }
    }
}
