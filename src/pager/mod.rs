//! The live pager: drives the engine from real faults, and owns the handler, protections and swap.
//!
//! Everything goes through a [`Lock`]. The fault path allocates nothing and calls only
//! async-signal-safe functions and bare system calls.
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
