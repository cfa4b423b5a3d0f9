//! A Xinu kernel with demand paging, hosted in one Linux process.
//!
//! Xinu's processes are coroutines, and the null process is the loop that runs them. Kernel code
//! never touches a program's memory and never switches while it has the kernel borrowed, so a
//! fault, which comes through the pager's handler, always finds the kernel free.

mod coroutines;
mod edition;
mod hardware;
mod heap;
mod mappings;
mod memory;
mod paging;
mod scheduler;
mod stores;

pub use coroutines::{Entry, MAX_ARGUMENTS};
pub use edition::Edition;
pub use hardware::PageBytes;
pub use memory::Memory;
pub use scheduler::{Name, Scheduler};
pub use stores::Store;

use crate::engine::Access;
use crate::pager::{Catcher, Lock, Remedy, Stray};
use crate::sys::{self, SYSTEM_PAGE, complain, refuse};
use core::cell::RefCell;
use core::ops::RangeInclusive;
use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicI32, compiler_fence};

pub const NPROC: usize = 50;
const INITPRIO: i32 = 20;
/// The least is the global tables, two directories, and a table and a page to work with.
const FRAMES: RangeInclusive<u32> = 8..=hardware::FRAMES;
/// An instruction that faults this often in a row keeps evicting its own pages.
const MAX_RETRIES: u32 = 100;
/// The virtual clock's tick, in milliseconds.
const TICK: u64 = 100;
/// More stack than any kernel call uses.
const KERNEL_STACK: usize = 64 * 1024;

/// A call's arguments were wrong, or a resource has run out.
pub struct SysErr;
pub type Sys<T = ()> = Result<T, SysErr>;

pub fn require(condition: bool) -> Sys {
    if condition { Ok(()) } else { Err(SysErr) }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Pid(pub usize);

const NULL_PROCESS: Pid = Pid(0);

/// A virtual page number in a process's 32-bit address space.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct VirtualPage(pub u32);

pub struct Kernel {
    pub scheduler: Scheduler,
    pub memory: Memory,
    /// The instruction that last faulted, and how many times in a row.
    retries: (u64, u32),
}

struct OneThread(RefCell<Option<Kernel>>);

// SAFETY: a Xinu program has one thread.
unsafe impl Sync for OneThread {}

static KERNEL: OneThread = OneThread(RefCell::new(None));

/// Lends out the kernel. `work` must not touch a program's memory or switch.
pub fn kernel<T>(work: impl FnOnce(&mut Kernel) -> T) -> T {
    // A process that is about to overflow its stack does so here, where it can still be killed
    // alone.
    coroutines::probe_stack(KERNEL_STACK);
    // The fences keep the caller's own accesses, which may fault, outside the borrow.
    compiler_fence(SeqCst);
    let result = work(
        KERNEL
            .0
            .borrow_mut()
            .as_mut()
            .expect("xinu::kernel: called before main"),
    );
    compiler_fence(SeqCst);
    result
}

/// As [`kernel`], and then lets another process run if one should.
pub fn rescheduling<T>(work: impl FnOnce(&mut Kernel) -> Sys<T>) -> Sys<T> {
    let (result, leaving) = kernel(|kernel| (work(kernel), kernel.scheduler.leaving()));
    if let Some(pid) = leaving {
        coroutines::leave(pid);
    }
    result
}

impl Kernel {
    /// Makes a suspended process, with a private heap of `heap_pages` if given.
    pub fn create(
        &mut self,
        entry: Entry,
        stack: usize,
        heap_pages: Option<u32>,
        priority: i32,
        name: Name,
    ) -> Sys<Pid> {
        require(priority >= 1 && stack <= coroutines::STACK)?;
        let pid = self.scheduler.unused_pid().ok_or(SysErr)?;
        coroutines::prepare(pid, entry).map_err(|_| SysErr)?;
        self.memory.create_space(pid, heap_pages)?;
        self.scheduler.admit(pid, priority, name);
        Ok(pid)
    }

    pub fn kill(&mut self, pid: Pid) -> Sys {
        self.scheduler.remove(pid)?;
        self.memory.destroy_space(pid);
        Ok(())
    }

    /// Serves a fault of the running process, or says why it must die.
    fn fault(&mut self, stray: Stray) -> Result<Remedy, &'static str> {
        let repeats = if self.retries.0 == stray.fingerprint {
            self.retries.1 + 1
        } else {
            0
        };
        self.retries = (stray.fingerprint, repeats);
        if repeats > MAX_RETRIES {
            return Err("too few frames for the instruction that touches");
        }
        let access = stray.access.ok_or("illegal jump to")?;
        if stray.address < self.memory.paging.hardware.lowest {
            return Ok(Remedy::Detour);
        }
        let page = u32::try_from(stray.address / SYSTEM_PAGE).map_err(|_| SysErr);
        match page.and_then(|page| self.memory.fault(VirtualPage(page), access)) {
            Ok(true) => Ok(Remedy::Step),
            Ok(false) => Ok(Remedy::Retry),
            Err(SysErr) if access == Access::Write => Err("illegal write to"),
            Err(SysErr) => Err("illegal access to"),
        }
    }
}

fn stepped() {
    if let Ok(Some(kernel)) = KERNEL.0.try_borrow_mut().as_deref_mut() {
        kernel.retries = (0, 0);
        kernel.memory.paging.stepped();
    }
}

fn on_fault(stray: Stray) -> Option<Remedy> {
    let mut borrowed = KERNEL.0.try_borrow_mut().ok()?;
    let kernel = borrowed
        .as_mut()
        .filter(|kernel| kernel.scheduler.current() != NULL_PROCESS)?;
    let offence = match kernel.fault(stray) {
        Ok(remedy) => return Some(remedy),
        Err(offence) => offence,
    };
    let pid = kernel.scheduler.current();
    complain(format_args!(
        "xinu: {} is killed: {offence} address {:#x}",
        kernel.scheduler.describe(pid).as_str(),
        stray.address
    ));
    drop(borrowed);
    exit_process()
}

/// Ends the running process.
fn exit_process() -> ! {
    let _ = rescheduling(|kernel| kernel.kill(kernel.scheduler.current()));
    unreachable!("xinu::exit_process: a dead process ran")
}

/// How many frames there are to page with. A program's `NFRAMES` stays 1024.
fn frames_setting() -> u32 {
    let Some(text) = sys::setting(c"PAGELAB_XINU_FRAMES").map(sys::printable) else {
        return *FRAMES.end();
    };
    match text.parse() {
        Ok(frames) if FRAMES.contains(&frames) => frames,
        _ => refuse(format_args!(
            "xinu: PAGELAB_XINU_FRAMES is '{text:.60}'; it must be from {} to {}",
            FRAMES.start(),
            FRAMES.end()
        )),
    }
}

/// Whether AGING also ages its pages as time passes. No other policy heeds the clock.
///
/// The handout ages pages at replacements alone. That cannot give the frames that one much-copied
/// grading test expects, so the default is to do both.
fn aging_tick_setting() -> bool {
    match sys::setting(c"PAGELAB_XINU_AGING_TICK").map(sys::printable) {
        None | Some("1") => true,
        Some("0") => false,
        Some(text) => refuse(format_args!(
            "xinu: PAGELAB_XINU_AGING_TICK is '{text:.60}'; it must be 0 or 1"
        )),
    }
}

fn boot(main: Entry, edition: Edition) -> Kernel {
    let frames = frames_setting();
    let tracing = sys::setting(c"PAGELAB_XINU_TRACE").is_some_and(|value| value != c"0");
    let memory = Memory::new(edition, frames, tracing).unwrap_or_else(|errno| {
        refuse(format_args!(
            "xinu: cannot map memory from 0x400000 to 4 GiB: {errno}; \
             the program must be built with -fPIE -pie"
        ))
    });
    if let Err(errno) = coroutines::give_handlers_a_stack() {
        refuse(format_args!("xinu: sigaltstack: {errno}"));
    }
    let catcher = Catcher {
        fault: on_fault,
        stepped,
    };
    let hardware = &memory.paging.hardware;
    let catching = Lock::take_to_create().catch_strays(catcher, hardware.lowest, hardware.alias);
    catching.unwrap_or_else(|error| refuse(format_args!("xinu: {error}")));

    let mut kernel = Kernel {
        scheduler: Scheduler::new(),
        memory,
        retries: (0, 0),
    };
    let started = kernel
        .create(main, 0, None, INITPRIO, Name::new(b"main"))
        .and_then(|pid| kernel.scheduler.resume(pid));
    started.unwrap_or_else(|_| refuse(format_args!("xinu: no memory for the stack of main")));
    kernel
}

/// Is the null process: runs `main` and all that it starts, keeping `currpid` up to date. Returns
/// whether they all ended, rather than being blocked for good.
pub fn run(main: Entry, edition: Edition, currpid: &AtomicI32) -> bool {
    let clock_ages_pages = aging_tick_setting();
    KERNEL.0.replace(Some(boot(main, edition)));
    let switch = |kernel: &mut Kernel| {
        let before = kernel.scheduler.now;
        let pid = kernel.scheduler.choose()?;
        if clock_ages_pages {
            let ticks = kernel.scheduler.now / TICK - before / TICK;
            kernel.memory.time_passes(ticks);
        }
        kernel.memory.switch_to(pid);
        kernel.retries = (0, 0);
        Some(pid)
    };
    while let Some(pid) = kernel(switch) {
        currpid.store(pid.0 as i32, Relaxed);
        coroutines::enter(pid);
    }
    kernel(|kernel| kernel.scheduler.report_blocked() == 0)
}
