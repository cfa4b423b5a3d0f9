//! The pager's share of the kernel's limit on mappings, `vm.max_map_count`.
//!
//! Each run of pages with one protection is a mapping. All regions together keep to half the limit,
//! which leaves the host the other half. The counts change only under the pager's lock.
//!
//! An open page between closed ones costs two. So at Linux's default, a lone region of up to 32,000
//! pages never runs out, and raises no signal that the rules do not need. Up to about 24,000 pages
//! it can also be striped (`cache.rs`).

use crate::sys::{self, Errno, Fd, SYSTEM_PAGE};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

const LINUX_DEFAULT: usize = 65_530;
/// The limit of the Linux beneath it still holds, and past that an open page goes on faulting.
const CLAIMED_BY_GVISOR: usize = i32::MAX as usize;
/// A region may always have this many more than its pins need, however many the others have taken.
const FLOOR: usize = 256;
/// With fewer, the kernel's trees get no quicker.
const LEAST_CAP: usize = 4096;

static LIMIT: AtomicUsize = AtomicUsize::new(LINUX_DEFAULT / 2);
static USED: AtomicUsize = AtomicUsize::new(0);

/// The mappings that one region is made of.
pub struct Share {
    mappings: usize,
    /// A limit of the region's own, once its open pages have proved not to be used again.
    cap: usize,
}

impl Share {
    pub fn new() -> Self {
        if USED.load(Relaxed) == 0 {
            let limit = kernel_limit().filter(|&limit| limit != CLAIMED_BY_GVISOR);
            LIMIT.store(limit.unwrap_or(LINUX_DEFAULT) / 2, Relaxed);
        }
        let mut share = Self {
            mappings: 0,
            cap: usize::MAX,
        };
        share.set(1);
        share
    }

    pub fn get(&self) -> usize {
        self.mappings
    }

    pub fn set(&mut self, mappings: usize) {
        USED.store(USED.load(Relaxed) - self.mappings + mappings, Relaxed);
        self.mappings = mappings;
    }

    pub fn count_again(&self) {
        USED.store(USED.load(Relaxed) + self.mappings, Relaxed);
    }

    /// `needed` is how many the region had with every page closed that can be.
    pub fn overdrawn(&self, needed: usize) -> bool {
        self.mappings > needed + FLOOR.max(needed / 4)
            && (USED.load(Relaxed) > LIMIT.load(Relaxed) || self.mappings > needed + self.cap)
    }

    /// The region is about to be flushed, and of `sampled` pages that its last flush closed,
    /// `reused` are open again. Every mapping makes the kernel's splitting and merging slower, so
    /// they are kept only while they save signals.
    pub fn learn(&mut self, reused: usize, sampled: usize) {
        if reused * 8 < sampled {
            self.cap = LEAST_CAP.max(self.mappings / 2);
        } else if reused * 4 > sampled {
            self.cap = self.cap.saturating_mul(2);
        }
    }

    /// Whether the region may take `mappings` for good. A quarter stays free for regions that come
    /// and go.
    pub fn can_settle(&self, mappings: usize) -> bool {
        USED.load(Relaxed) - self.mappings + mappings <= LIMIT.load(Relaxed) / 4 * 3
    }

    /// The kernel refused a mapping, so the host uses more than its half: halve what we have now.
    pub fn shrink_limit(&self) {
        LIMIT.store(USED.load(Relaxed) / 2, Relaxed);
    }
}

/// Starts the count again. Each region must then call [`Share::count_again`].
pub fn forget_shares() {
    USED.store(0, Relaxed);
}

impl Drop for Share {
    fn drop(&mut self) {
        self.set(0);
    }
}

/// Mappings that are held back for faults, since pins could otherwise take the last that the kernel
/// allows.
pub struct Spare(usize);

impl Spare {
    /// Two for each page that one instruction can need, and a few more.
    const COUNT: usize = 73;

    pub fn new() -> Result<Self, Errno> {
        let spare = Self(sys::map_anywhere(
            Self::COUNT * SYSTEM_PAGE,
            libc::PROT_NONE,
        )?);
        let mut odd_pages = (1..Self::COUNT)
            .step_by(2)
            .map(|page| spare.0 + page * SYSTEM_PAGE);
        // SAFETY: the mapping is ours, and nothing uses it.
        odd_pages
            .try_for_each(|page| unsafe { sys::protect(page, SYSTEM_PAGE, libc::PROT_READ) })
            .map(|()| spare)
    }
}

impl Drop for Spare {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing uses it.
        unsafe { sys::unmap(self.0, Self::COUNT * SYSTEM_PAGE) };
    }
}

fn kernel_limit() -> Option<usize> {
    let (file, mut text) = (
        Fd::open(c"/proc/sys/vm/max_map_count", libc::O_RDONLY).ok()?,
        [0; 24],
    );
    core::str::from_utf8(file.read(&mut text).ok()?)
        .ok()?
        .trim_ascii()
        .parse()
        .ok()
}
