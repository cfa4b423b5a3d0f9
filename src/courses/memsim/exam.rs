//! The exam for memsim. A run shows only totals, and costs a start of Python or Java, so there are
//! few runs, and all but the first are long enough for any common mistake to change a total.

use crate::engine::{Access, Kind, Offset};
use crate::grade::Case;
use crate::sim::Setup;
use crate::trace::Entry;
use crate::trace::generate::Random;

/// Frames and accesses. The short runs make a failure quick to shrink. Then come the counts at
/// which an index is likeliest to be off by one, and some beyond any table of a small, fixed size.
const RUNS: [(u32, usize); 16] = [
    (2, 8),
    (3, 12),
    (3, 16),
    (3, 24),
    (4, 40),
    (1, 100),
    (2, 400),
    (3, 400),
    (4, 600),
    (5, 600),
    (6, 600),
    (8, 1000),
    (13, 1000),
    (32, 2000),
    (64, 3000),
    (300, 5000),
];
/// For `rand`: frames, pages, the share of writes and the accesses. With one frame, or a frame for
/// every page, its totals are exact; with no reads or no writes, its disk writes are. What fails by
/// chance shrinks badly, so there are short runs too. The last is beyond any small, fixed table.
const RAND_RUNS: [(u32, u64, f64, usize); 8] = [
    (1, 2, 0.5, 12),
    (4, 4, 0.3, 16),
    (1, 4, 0.3, 300),
    (8, 8, 0.3, 300),
    (3, 7, 1.0, 300),
    (3, 7, 0.0, 300),
    (5, 12, 0.3, 300),
    (300, 451, 0.3, 2000),
];
const WRITES: f64 = 0.3;
/// As long as the course's real traces.
const THOROUGH: (u32, usize) = (16, 1_000_000);
/// The course's addresses have 32 bits.
const PAGES: u64 = 1 << 20;

/// The first page, the last, each that differs from the first in one bit, and then others. So a
/// solution that drops any bit of a page's number confuses two of them.
fn telling_pages() -> impl Iterator<Item = u64> {
    let single_bits = (0..PAGES.ilog2()).rev().map(|bit| 1 << bit);
    // An odd step gives no power of two, and this one spreads the longest run over the range.
    let others = (1..).map(|count| count * 2047);
    [0, PAGES - 1].into_iter().chain(single_bits).chain(others)
}

/// Random accesses to this many pages.
fn scattered(random: &mut Random, len: usize, pages: u64, writes: f64) -> Vec<Entry> {
    let numbers: Vec<u64> = telling_pages().take(pages as usize).collect();
    let entry = |_| {
        let page = numbers[random.below(pages) as usize];
        random.entry(page, writes)
    };
    (0..len).map(entry).collect()
}

/// Traces for `rand` with 4 frames, and what it means if every access faults. For that, a choice at
/// random would have to fall on one given frame over 50 times in a row.
pub fn tests_of_chance() -> [(Vec<Entry>, &'static str); 2] {
    let reads = |page: fn(u64) -> u64| {
        Vec::from_iter((0..60).map(|time| Entry::new(page(time), Offset(0), Access::Read)))
    };
    [
        (
            reads(|time| if time < 4 { time } else { 4 + time % 2 }),
            "With 4 full frames and two more pages read in turn, every access faulted, so each \
             victim was the page that had just been loaded. The victim may always be one frame, \
             or the generator may be seeded again for each choice.",
        ),
        (
            reads(|time| time % 5),
            "With 4 frames and 5 pages read in turn, every access faulted, so each victim was the \
             page that had been there longest, as under fifo, lru or clock.",
        ),
    ]
}

pub fn cases(policies: &[Kind], seed: u64, thorough: bool) -> Vec<Case> {
    let mut random = Random(seed);
    let mut cases = Vec::new();
    for (frames, len) in RUNS.into_iter().chain(thorough.then_some(THOROUGH)) {
        // With half as many pages again as frames, hits and evictions are both common.
        let pages = u64::from(frames + frames / 2 + 1);
        let entries = scattered(&mut random, len, pages, WRITES);
        for &policy in policies.iter().filter(|&&policy| policy != Kind::Rand) {
            cases.push(Case::new(Setup::new(policy, frames), entries.clone()));
        }
    }
    for (frames, pages, writes, len) in RAND_RUNS
        .into_iter()
        .filter(|_| policies.contains(&Kind::Rand))
    {
        let entries = scattered(&mut random, len, pages, writes);
        cases.push(Case::new(Setup::new(Kind::Rand, frames), entries));
    }
    if policies.contains(&Kind::Rand) {
        let setup = Setup::new(Kind::Rand, 4);
        cases.extend(tests_of_chance().map(|(entries, _)| Case::new(setup, entries)));
    }
    cases
}
