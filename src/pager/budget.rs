//! The pager's share of the kernel's limit on mappings, `vm.max_map_count`.
//!
//! Each run of pages with one protection is a mapping. All regions together keep to half the limit,
//! which leaves the host the other half. The counts change only under the pager's lock.

use crate::sys::Fd;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

const LINUX_DEFAULT: usize = 65_530;
/// A region may always have this many, however many the others have taken.
const FLOOR: usize = 256;

static LIMIT: AtomicUsize = AtomicUsize::new(LINUX_DEFAULT / 2);
static USED: AtomicUsize = AtomicUsize::new(0);

/// The mappings that one region is made of.
pub struct Share(usize);

impl Share {
    pub fn new() -> Self {
        if USED.load(Relaxed) == 0 {
            LIMIT.store(kernel_limit().unwrap_or(LINUX_DEFAULT) / 2, Relaxed);
        }
        let mut share = Self(0);
        share.set(1);
        share
    }

    pub fn get(&self) -> usize {
        self.0
    }

    pub fn set(&mut self, mappings: usize) {
        USED.store(USED.load(Relaxed) - self.0 + mappings, Relaxed);
        self.0 = mappings;
    }

    pub fn overdrawn(&self) -> bool {
        self.0 > FLOOR && USED.load(Relaxed) > LIMIT.load(Relaxed)
    }

    /// Whether the region may take `mappings` for good. A quarter stays free for regions that come and go.
    pub fn can_settle(&self, mappings: usize) -> bool {
        USED.load(Relaxed) - self.0 + mappings <= LIMIT.load(Relaxed) / 4 * 3
    }

    /// The kernel refused a mapping, so the host uses more than its half: halve what we have now.
    pub fn shrink_limit(&self) {
        LIMIT.store(USED.load(Relaxed) / 2, Relaxed);
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.set(0);
    }
}

fn kernel_limit() -> Option<usize> {
    let path = c"/proc/sys/vm/max_map_count";
    // SAFETY: the path is a C string.
    let file = Fd::opened(unsafe { libc::open(path.as_ptr(), libc::O_RDONLY | libc::O_CLOEXEC) }).ok()?;
    let mut text = [0_u8; 24];
    // SAFETY: the buffer is as long as we say.
    let len = unsafe { libc::read(file.0, text.as_mut_ptr().cast(), text.len()) };
    core::str::from_utf8(text.get(..usize::try_from(len).ok()?)?).ok()?.trim_ascii().parse().ok()
}
