//! A demand pager that runs in user space.
//!
//! The crate is the source of `libpagelab.a`, a drop-in `mm_init` for Penn State's CSE 473 paging
//! project, and of the `pagelab` command. From Rust it offers a [`Region`]: memory that is paged
//! through a few frames and a swap file.
//!
//! ```
//! // A mebibyte, of which at most 8 pages are in memory at a time.
//! let mut region = pagelab::Region::new(1 << 20, 8, "clock")?;
//! for page in 0..256 {
//!     region[page * 4096] = page as u8;
//! }
//! assert_eq!(region[3 * 4096], 3); // read back from the swap file
//! assert_eq!(region.counters().faults, 257);
//!
//! // The kernel does not fault on our behalf, so a system call needs its buffer pinned.
//! region.pin(0..4096)?;
//! std::io::Read::read_exact(&mut std::fs::File::open("/dev/zero")?, &mut region[..4096])?;
//! region.unpin(0..4096)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Depend on it with `default-features = false` to leave out the command line's dependencies.
//! `Region` exists on Linux x86-64 only; the commands that run no solution build anywhere.

#![cfg_attr(archive, no_std)]
// The engine and the pager serve every face. A build that leaves some faces out leaves parts of
// them unused, so unused code is looked for in the build that has them all.
#![cfg_attr(
    not(all(live, feature = "cli", feature = "courses")),
    allow(dead_code, unused_imports)
)]

#[cfg(all(archive, not(live)))]
compile_error!(
    "the live pager runs on Linux x86-64 only: it reads the kind of each access from that platform's fault context"
);

#[cfg(live)]
mod abi;
#[cfg(live)]
mod api;
mod courses;
mod engine;
#[cfg(live)]
mod pager;
#[cfg(live)]
mod sys;
mod table;
#[cfg(all(live, feature = "courses"))]
mod xinu;

#[cfg(all(live, not(archive)))]
pub use api::{Counters, Error, Event, EventKind, Region};

#[cfg(all(feature = "cli", not(target_family = "wasm")))]
mod cli;
#[cfg(feature = "cli")]
mod grade;
#[cfg(feature = "cli")]
mod report;
#[cfg(all(live, feature = "cli"))]
mod runner;
// Elsewhere nothing is run, but a run that `check` judges still has a place for its ending.
#[cfg(all(not(live), feature = "cli"))]
#[path = "runner/ending.rs"]
mod runner;
#[cfg(feature = "cli")]
mod sim;
#[cfg(feature = "cli")]
mod trace;
#[cfg(all(feature = "cli", any(test, target_family = "wasm")))]
mod web;

/// The entry points of this package's own commands. Not part of the API.
#[cfg(all(feature = "cli", not(target_family = "wasm")))]
#[doc(hidden)]
pub mod commands {
    pub use crate::cli::{memsim, pagelab, vmsim};
}

/// No panic may cross into C, and the archives have no unwinder.
#[cfg(archive)]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    sys::complain(format_args!("pagelab: internal error: {info}"));
    // SAFETY: `abort` has no preconditions and is async-signal-safe.
    unsafe { libc::abort() }
}
