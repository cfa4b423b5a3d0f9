//! What differs between the years of the assignment.

#![forbid(unsafe_code)]

use crate::engine::Kind;

/// All the stores together.
pub const STORED_PAGES: u32 = 2048;

/// In the order in which `include/xinu/edition.h` numbers them, from 1.
const POLICIES: [Kind; 5] = [
    Kind::Fifo,
    Kind::LruEstimate,
    Kind::SecondChanceQueue,
    Kind::ReplacementAging,
    Kind::RankedLfu,
];

#[derive(Clone, Copy, PartialEq)]
pub struct Edition {
    /// Policy 3, which is the default, and policy 4.
    pub policies: [Kind; 2],
    pub stores: u32,
    /// The 2026 edition has no `get_bs` or `release_bs`: a store is taken while it is mapped.
    pub mapping_takes_store: bool,
}

impl Edition {
    pub const DEFAULT: Self = Self {
        policies: [Kind::Fifo, Kind::LruEstimate],
        stores: 16,
        mapping_takes_store: false,
    };

    /// From the numbers that the headers leave in a program. The 2026 edition, which has one
    /// policy, gives 0 for the second.
    pub fn from_numbers([first, second, stores]: [i32; 3]) -> Option<Self> {
        let policy = |number: i32| {
            POLICIES
                .get(usize::try_from(number).ok()?.checked_sub(1)?)
                .copied()
        };
        let is_2026 = second == 0;
        Some(Self {
            policies: [
                policy(first)?,
                policy(if is_2026 { first } else { second })?,
            ],
            mapping_takes_store: is_2026,
            stores: matches!(stores, 8 | 16).then_some(stores as u32)?,
        })
    }

    pub fn store_pages(self) -> u32 {
        STORED_PAGES / self.stores
    }

    /// The later years print replaced frames, and let go of one whose user died.
    pub fn is_later(self) -> bool {
        self != Self::DEFAULT
    }
}
