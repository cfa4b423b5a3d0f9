//! Replacement policies: one file each, and one line in the table at the end of this one.
//!
//! Of those that users pick by name, `lfu`, `mfu` and `opt` take logarithmic time for a reference,
//! and the others amortised constant time. `opt` gives the fewest faults, not write-backs.

mod aging;
mod arc;
mod clean_clock;
mod clean_lru;
mod clock;
mod clock_lru;
mod enhanced_second_chance;
mod fifo;
mod lfu;
mod lifo;
mod lru;
mod lru_estimate;
mod mfu;
mod mru;
mod opt;
mod options;
mod rand;
mod ranked_lfu;
mod replacement_aging;
mod s3_fifo;
mod second_chance_queue;
mod sieve;
mod third_chance;

use super::frames::Frames;
use super::serve;
use super::types::{AllPinned, Frame, Observer, Page, Reference, Totals};
use crate::table::NoMemory;

pub use super::replacement::{Arrival, Replacement};
pub use options::{Options, Ties, Variant};

/// What a policy must be told in order to follow its rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    /// Only the accesses that change R or M, so it can run on real faults.
    Bits,
    EveryAccess,
    Future,
    /// Ticks or ranks from the system that hosts it, so users cannot pick it by name.
    Host,
}

/// From the table at the end of this file, makes `Kind`, which names a policy, and `Policy`, which
/// holds one and passes each call on to it.
macro_rules! policies {
    ($($kind:ident in $module:ident: $name:literal, $needs:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $($kind),* }

        impl Kind {
            const ALL: &[Self] = &[$(Self::$kind),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }

            pub fn needs(self) -> Needs {
                match self {
                    $(Self::$kind => Needs::$needs,)*
                }
            }
        }

        pub enum Policy { $($kind($module::$kind)),* }

        impl Policy {
            pub fn new(kind: Kind, frames: u32, options: Options) -> Result<Self, NoMemory> {
                match kind {
                    $(Kind::$kind => $module::$kind::new(frames, options).map(Self::$kind),)*
                }
            }

            pub fn run(
                &mut self,
                frames: &mut Frames,
                pinned: u32,
                references: impl Iterator<Item = Reference> + Clone,
                totals: &mut Totals,
            ) -> Result<(), AllPinned> {
                match self {
                    $(Self::$kind(policy) => {
                        serve::run(policy, frames, pinned, references, totals)
                    })*
                }
            }
        }

        impl Replacement for Policy {
            fn loaded(
                &mut self,
                frames: &mut Frames,
                frame: Frame,
                arrival: Arrival,
                observer: &mut impl Observer,
            ) {
                match self {
                    $(Self::$kind(policy) => policy.loaded(frames, frame, arrival, observer),)*
                }
            }

            fn touched(
                &mut self,
                frames: &mut Frames,
                frame: Frame,
                rank: u64,
                observer: &mut impl Observer,
            ) {
                match self {
                    $(Self::$kind(policy) => policy.touched(frames, frame, rank, observer),)*
                }
            }

            fn victim(
                &mut self,
                frames: &mut Frames,
                incoming: Page,
                observer: &mut impl Observer,
            ) -> Frame {
                match self {
                    $(Self::$kind(policy) => policy.victim(frames, incoming, observer),)*
                }
            }

            fn leaves_notes(&self) -> bool {
                match self {
                    $(Self::$kind(policy) => policy.leaves_notes(),)*
                }
            }

            fn withdraw(&mut self, frame: Frame) {
                match self {
                    $(Self::$kind(policy) => policy.withdraw(frame),)*
                }
            }

            fn tick(&mut self, frames: &mut Frames, observer: &mut impl Observer) {
                match self {
                    $(Self::$kind(policy) => policy.tick(frames, observer),)*
                }
            }

            fn hand(&self) -> Option<Frame> {
                match self {
                    $(Self::$kind(policy) => policy.hand(),)*
                }
            }
        }
    };
}

impl Kind {
    /// The policies that users pick by name.
    pub fn named() -> impl Iterator<Item = Self> {
        Self::ALL
            .iter()
            .copied()
            .filter(|kind| kind.needs() != Needs::Host)
    }

    /// The option that changes this policy's rule, if there is one.
    pub fn variant(self) -> Option<Variant> {
        match self {
            Self::Rand => Some(Variant::Seed),
            Self::Clock | Self::CleanClock | Self::EnhancedSecondChance => Some(Variant::LoadR),
            Self::Lfu | Self::Mfu => Some(Variant::Ties),
            _ => None,
        }
    }

    /// Letter case does not matter, and a space or an underscore may stand for a hyphen.
    pub fn from_name(name: &str) -> Option<Self> {
        let spelling = name.bytes().map(|byte| match byte {
            b' ' | b'_' => b'-',
            _ => byte.to_ascii_lowercase(),
        });
        let aliases = [
            ("second-chance", Self::Clock),
            ("clock-sweep", Self::Clock),
            ("clock-clean", Self::CleanClock),
            ("random", Self::Rand),
            ("optimal", Self::Opt),
            ("belady", Self::Opt),
            ("min", Self::Opt),
        ];
        let mut names = Self::named().map(|kind| (kind.name(), kind)).chain(aliases);
        names
            .find(|(known, _)| known.bytes().eq(spelling.clone()))
            .map(|(_, kind)| kind)
    }
}

policies! {
    Fifo in fifo: "fifo", Bits;
    ThirdChance in third_chance: "third-chance", Bits;
    Clock in clock: "clock", Bits;
    CleanClock in clean_clock: "clean-clock", Bits;
    EnhancedSecondChance in enhanced_second_chance: "enhanced-second-chance", Bits;
    Lru in lru: "lru", Bits;
    CleanLru in clean_lru: "clean-lru", Bits;
    Rand in rand: "rand", Bits;
    Lifo in lifo: "lifo", Bits;
    Lfu in lfu: "lfu", EveryAccess;
    Mfu in mfu: "mfu", EveryAccess;
    Mru in mru: "mru", EveryAccess;
    Arc in arc: "arc", EveryAccess;
    Sieve in sieve: "sieve", EveryAccess;
    S3Fifo in s3_fifo: "s3-fifo", EveryAccess;
    Opt in opt: "opt", Future;
    ClockLru in clock_lru: "clock-lru", Host;
    Aging in aging: "aging", Host;
    LruEstimate in lru_estimate: "lru-estimate", Host;
    SecondChanceQueue in second_chance_queue: "second-chance-queue", Host;
    ReplacementAging in replacement_aging: "replacement-aging", Host;
    RankedLfu in ranked_lfu: "ranked-lfu", Host;
}
