//! Directories, page tables and the inverted page table, over the engine's frames.
//!
//! The tables are real ones in the x86 format, and lie in the frames. The engine decides which
//! frame is used and which page goes, and holds the accessed and dirty bits.
//!
//! The first frames hold the four global tables and the directories of the null process and `main`.
//! The rest are used lowest first. A table is made at its first fault, and freed when it is empty.
//! A dirty page is written back when it is evicted, at `xmunmap`, and when its process dies. No
//! directory is made that would leave fewer than two frames to page with, so `create` then fails.
//!
//! A replaced frame is printed as a number from 1024. The 2026 handout allows that, though it
//! prefers counting from 0.

#![forbid(unsafe_code)]

use super::edition::STORED_PAGES;
use super::hardware::{ENTRIES, FRAME0, FRAMES, Hardware, VIRTUAL};
use super::mappings::Mappings;
use super::{Edition, NPROC, NULL_PROCESS, Pid, VirtualPage};
use crate::engine::{
    Access, Bit, Engine, Eviction, Frame, Kind, Options, Page, Reference, Step, unobserved,
};
use crate::sys::{Errno, announce, complain};

/// The engine's pages are those of the stores, then the directories, then each process's tables.
/// The null process's first tables are the global ones.
const DIRECTORIES: u32 = STORED_PAGES;
const TABLES: u32 = DIRECTORIES + NPROC as u32;
const GLOBAL_TABLES: usize = VIRTUAL.start as usize / ENTRIES;
/// A table and a page: the least that any process needs in order to go on.
const WORKING_FRAMES: u32 = 2;

/// After this many, an 8-bit history is empty.
const MAX_TICKS: u64 = 9;
/// The pages that one instruction can touch.
const MAX_OPERANDS: usize = 4;

const PRESENT: u32 = 1;
const WRITABLE: u32 = 2;

/// A frame's row in the inverted page table. Which page is in it, the engine knows.
#[derive(Clone, Copy, Default)]
struct FrameRow {
    /// For a table, its present entries. For a page, the entries that point to it.
    references: u32,
    /// For a page: where it was last faulted on, and its place in the order of loading.
    virtual_page: u32,
    arrival: u64,
    /// How many of its accesses LFU has counted. Each costs two signals, so at 255 the page is left
    /// open.
    uses: u8,
}

pub struct Paging {
    pub hardware: Hardware,
    pub current: Pid,
    engine: Engine,
    policy: Kind,
    inverted: [FrameRow; FRAMES as usize],
    loads: u64,
    directories: u32,
    tracing: bool,
    /// Whether each replaced frame's number is printed.
    pub announces: bool,
    store_pages: u32,
    /// The pages that are open for the current instruction alone.
    counted: [Option<VirtualPage>; MAX_OPERANDS],
}

fn directory_page(pid: Pid) -> Page {
    Page(DIRECTORIES + pid.0 as u32)
}

fn table_page(pid: Pid, index: usize) -> Page {
    Page(TABLES + (pid.0 * ENTRIES + index) as u32)
}

/// The indices into the directory and into the table.
fn split(page: VirtualPage) -> (usize, usize) {
    (page.0 as usize / ENTRIES, page.0 as usize % ENTRIES)
}

fn entry(physical_page: u32) -> u32 {
    physical_page << 12 | WRITABLE | PRESENT
}

fn target(entry: u32) -> Option<Frame> {
    (entry & PRESENT != 0).then_some(Frame((entry >> 12).wrapping_sub(FRAME0)))
}

/// Closes a store's page wherever the running process has it.
fn close(hardware: &mut Hardware, mappings: &Mappings, current: Pid, page: Page) {
    for (pid, place) in mappings.places_of(page) {
        if pid == current {
            hardware.close(place);
        }
    }
}

/// The observer that closes each page whose accessed bit is cleared.
fn closing(hardware: &mut Hardware, mappings: &Mappings, current: Pid) -> impl FnMut(Step) {
    move |step| {
        if let Step::Cleared(_, page) = step {
            close(hardware, mappings, current, page);
        }
    }
}

impl Paging {
    /// Makes the global tables and the null process's directory.
    pub fn new(
        edition: Edition,
        frames: u32,
        tracing: bool,
        mappings: &Mappings,
    ) -> Result<Self, Errno> {
        let mut paging = Self {
            hardware: Hardware::new()?,
            current: NULL_PROCESS,
            engine: Engine::new(
                edition.policies[0],
                Options::default(),
                table_page(Pid(NPROC), 0).0,
                frames,
            )?,
            policy: edition.policies[0],
            inverted: [FrameRow::default(); FRAMES as usize],
            loads: 0,
            directories: 0,
            tracing,
            announces: false,
            store_pages: edition.store_pages(),
            counted: [None; MAX_OPERANDS],
        };
        for index in 0..GLOBAL_TABLES {
            let frame = paging.claim(table_page(NULL_PROCESS, index), mappings);
            *paging.hardware.table(frame) =
                core::array::from_fn(|slot| entry((index * ENTRIES + slot) as u32));
        }
        paging.create_directory(NULL_PROCESS, mappings);
        Ok(paging)
    }

    pub fn frame_of(&self, page: Page) -> Option<Frame> {
        self.engine.frames().frame_of(page)
    }

    fn directory(&self, pid: Pid) -> Frame {
        self.frame_of(directory_page(pid))
            .expect("Paging::directory: the process has none")
    }

    pub fn has_room_for_directory(&self) -> bool {
        GLOBAL_TABLES as u32 + self.directories + WORKING_FRAMES < self.engine.frames().count()
    }

    pub fn create_directory(&mut self, pid: Pid, mappings: &Mappings) {
        let frame = self.claim(directory_page(pid), mappings);
        self.directories += 1;
        for (index, slot) in self.hardware.table(frame)[..GLOBAL_TABLES]
            .iter_mut()
            .enumerate()
        {
            *slot = entry(FRAME0 + index as u32);
        }
    }

    /// The process has no mappings left, and so no tables.
    pub fn destroy_directory(&mut self, pid: Pid) {
        self.engine.release(directory_page(pid));
        self.directories -= 1;
    }

    /// Takes a frame for an empty directory or table.
    fn claim(&mut self, page: Page, mappings: &Mappings) -> Frame {
        let claimed = self.engine.claim(
            page,
            &mut closing(&mut self.hardware, mappings, self.current),
        );
        let (frame, evicted) = claimed.expect("Paging::claim: no working frame is left");
        if let Some(eviction) = evicted {
            self.evicted(frame, eviction, mappings);
        }
        self.hardware.table(frame).fill(0);
        frame
    }

    /// Makes an access possible to a virtual page of the running process, behind which lies `page`.
    /// Returns whether `stepped` must follow the instruction, because the policy counts every
    /// access.
    pub fn fault(
        &mut self,
        place: VirtualPage,
        page: Page,
        access: Access,
        mappings: &Mappings,
    ) -> bool {
        let pid = self.current;
        let (upper, lower) = split(place);
        let directory = self.directory(pid);
        let table = target(self.hardware.table(directory)[upper])
            .unwrap_or_else(|| self.claim(table_page(pid, upper), mappings));
        self.hardware.table(directory)[upper] = entry(FRAME0 + table.0);
        let absent = target(self.hardware.table(table)[lower]).is_none();
        // Counted first, so that evicting the table's last other page does not free it under us.
        self.inverted[table.index()].references += u32::from(absent);

        let reference = Reference {
            page,
            access,
            rank: place.0.into(),
        };
        let outcome = self
            .engine
            .access(reference, &mut closing(&mut self.hardware, mappings, pid));
        let outcome = outcome.expect("Paging::fault: no working frame is left");
        let frame = outcome.frame;
        if let Some(eviction) = outcome.evicted {
            self.evicted(frame, eviction, mappings);
        }
        if outcome.loaded() {
            self.hardware.load(page, frame);
            self.loads += 1;
            self.inverted[frame.index()].arrival = self.loads;
            self.inverted[frame.index()].uses = 0;
        }
        self.inverted[frame.index()].references += u32::from(absent);
        self.inverted[frame.index()].virtual_page = place.0;
        self.hardware.table(table)[lower] = entry(FRAME0 + frame.0);
        self.hardware
            .open(place, frame, self.engine.protection(page));
        if absent && self.tracing {
            let verb = match access {
                Access::Write => "write",
                _ => "read",
            };
            let (store, offset) = self.in_store(page);
            complain(format_args!(
                "xinu: fault: process {} {verb} page {:#x} (store {} page {offset}) -> frame {}",
                pid.0,
                place.0,
                store,
                FRAME0 + frame.0
            ));
        }
        let uses = &mut self.inverted[frame.index()].uses;
        let counts = self.policy == Kind::RankedLfu && *uses < u8::MAX;
        if counts {
            *uses += 1;
            self.counted.rotate_right(1);
            self.counted[0] = Some(place);
        }
        counts
    }

    pub fn stepped(&mut self) {
        for place in core::mem::take(&mut self.counted).into_iter().flatten() {
            self.hardware.close(place);
        }
    }

    /// Lets pages age while no process runs.
    pub fn time_passes(&mut self, ticks: u64, mappings: &Mappings) {
        for _ in 0..ticks.min(MAX_TICKS) {
            self.engine
                .tick(&mut closing(&mut self.hardware, mappings, self.current));
        }
    }

    /// A page's store, and its place there.
    fn in_store(&self, page: Page) -> (u32, u32) {
        (page.0 / self.store_pages, page.0 % self.store_pages)
    }

    /// Saves the page that the engine has just taken out of `frame`, and removes it from every
    /// table.
    fn evicted(&mut self, frame: Frame, eviction: Eviction, mappings: &Mappings) {
        if self.announces {
            announce(format_args!("{}", FRAME0 + frame.0));
        }
        if self.tracing {
            let (store, offset) = self.in_store(eviction.page);
            let fate = if eviction.write_back {
                "written back"
            } else {
                "clean"
            };
            complain(format_args!(
                "xinu: replaced frame {} (store {} page {offset}, {fate})",
                FRAME0 + frame.0,
                store
            ));
        }
        if eviction.write_back {
            self.hardware.save(frame, eviction.page);
        }
        for (pid, place) in mappings.places_of(eviction.page) {
            self.clear_entry(pid, place);
        }
    }

    /// Marks a page as not present, and frees its table if that leaves it empty. Returns the frame
    /// it had.
    fn clear_entry(&mut self, pid: Pid, place: VirtualPage) -> Option<Frame> {
        let directory = self.directory(pid);
        let (upper, lower) = split(place);
        let table = target(self.hardware.table(directory)[upper])?;
        let frame = target(core::mem::take(&mut self.hardware.table(table)[lower]))?;
        if pid == self.current {
            self.hardware.close(place);
        }
        self.inverted[frame.index()].references -= 1;
        self.inverted[table.index()].references -= 1;
        if self.inverted[table.index()].references == 0 {
            self.hardware.table(directory)[upper] = 0;
            self.engine.release(table_page(pid, upper));
        }
        Some(frame)
    }

    /// Takes away one page of a mapping that has been removed: writes it back if it is dirty, and
    /// frees its frame unless it is shared.
    pub fn unmap(&mut self, pid: Pid, place: VirtualPage, page: Page, mappings: &Mappings) {
        let Some(frame) = self.clear_entry(pid, place) else {
            return;
        };
        if self.engine.frames().has(frame, Bit::Modified) {
            self.hardware.save(frame, page);
            self.engine.set_modified(frame, false);
            close(&mut self.hardware, mappings, self.current, page);
        }
        if self.inverted[frame.index()].references == 0 {
            self.engine.release(page);
        }
    }

    pub fn policy(&self) -> Kind {
        self.policy
    }

    /// The new policy takes over the resident pages in the order in which they were loaded.
    pub fn set_policy(&mut self, policy: Kind) -> Result<(), Errno> {
        if policy == self.policy {
            return Ok(());
        }
        let mut order: [Option<Frame>; FRAMES as usize] = core::array::from_fn(|index| {
            let frames = self.engine.frames();
            let frame = Frame(index as u32);
            let holds_a_page = frame.0 < frames.count()
                && frames.has(frame, Bit::Used)
                && !frames.has(frame, Bit::Pinned);
            holds_a_page.then_some(frame)
        });
        order.sort_unstable_by_key(|frame| frame.map(|frame| self.inverted[frame.index()].arrival));
        let residents = order
            .iter()
            .flatten()
            .map(|&frame| (frame, self.inverted[frame.index()].virtual_page.into()));
        self.engine
            .switch_policy(policy, residents, &mut unobserved)?;
        self.hardware.flush();
        self.inverted.iter_mut().for_each(|row| row.uses = 0);
        self.policy = policy;
        Ok(())
    }
}
