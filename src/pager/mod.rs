//! The live pager: drives the engine from real faults, and owns the handler, protections and swap.
//!
//! A page is *closed* when its protection allows nothing, so that touching it raises SIGSEGV. The
//! handler asks the engine what happens, closes the page that is evicted, opens the one that was
//! touched, and calls the *host*, which is the program around us. When it returns, the processor
//! tries the instruction again. Try `strace -e trace=mprotect ./out 1 c_harness/example.trace`.
//!
//! Everything goes through a [`Lock`]. The fault path allocates nothing and calls only
//! async-signal-safe functions and bare system calls. The C libraries are built without `std`, so
//! they have no allocator to call. `tests/all/hosts.rs` lists what they may use of libc.
//!
//! The functions between the handler and its system calls are `#[inline(always)]`. The kernel
//! leaves the processor unable to predict where they return to, so each level costs a fault time.
//!
//! The files form layers, and a file imports only from those listed before it.
//!
//! | Layer | Files |
//! | --- | --- |
//! | The machine and the host | `span`, `mask`, `host`, `mutex`, `x86_64`, `signals`, `stack` |
//! | One region | `error`, `budget`, `original`, `cache`, `swap`, `region`, `pin` |
//! | The whole process | `regions`, `trial`, `instruction`, `strays`, `state`, `gate`, `fork`, `lock` |
//! | What the kernel and the interfaces call | `handler`, `timer`, `requests` |
//!
//! # Rare limits
//!
//! `docs/real-programs.md` has the limits that an ordinary program can meet. The rest of those on
//! forks are in `fork.rs`, on the swap file in `swap.rs`, and on gVisor in `trial.rs`.
//!
//! - Tables take up to 28 bytes a page for the host's memory, and 26 for a region with a swap file.
//!   Of such a region, `ulimit -d` counts only the tables and the open pages.
//! - `lru` and `clean-lru` leave only the latest page open, so every change of page is a signal.
//! - A host that frees its region while we manage it may fault in `free`, which logs a row. It must
//!   then call `mm_finish` before anything else is allocated or mapped.
//! - A handler that the host puts in front of ours is displaced again by each new region, for up to
//!   16 different handlers (`signals.rs`).
//! - Valgrind resumes a faulting instruction with stale registers unless it is given
//!   `--px-default=allregs-at-each-insn`; `allregs-at-mem-access` is too weak for optimised code.
//!   It has no single step, so accesses to held pages (`instruction.rs`) are missed until the next
//!   fault.
//! - Under gVisor a region that is not all mapped may go unnoticed, and touching one that has been
//!   unmapped stops the program with status 2. On its `systrap` platform, a single step in a
//!   program with threads goes wrong with any handler.
//! - A kernel that reports writes as reads makes us stop and say so. The last row may show that
//!   write as a read.

mod budget;
mod cache;
mod error;
mod fork;
mod gate;
mod handler;
mod host;
mod instruction;
mod lock;
mod mask;
mod mutex;
mod original;
mod pin;
mod region;
mod regions;
mod requests;
mod signals;
mod span;
mod stack;
mod state;
mod strays;
mod swap;
mod timer;
mod trial;
mod x86_64;

pub use cache::prot_bits;
pub use error::Error;
pub use host::in_shared_object;
pub use lock::Lock;
pub use region::{Backing, Event, Hooks, Region, Spec};
pub use regions::Handle;
pub use span::Span;
pub use strays::{Catcher, Remedy, Stray};
pub use swap::default_directory;
