//! Seeded sequences of page numbers. A seed gives the same sequence in every release.

use super::entry::{DEFAULT_PAGE_SIZE, Entry};
use crate::engine::{Access, Offset};

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }

    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.next()) * u128::from(bound)) >> 64) as u64
    }

    /// At least 0 and less than 1.
    fn fraction(&mut self) -> f64 {
        (self.next() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// An access to an int somewhere in the page, which is a write with probability `writes`.
    pub fn entry(&mut self, page: u64, writes: f64) -> Entry {
        let offset = Offset(self.below(DEFAULT_PAGE_SIZE / 4) as u32 * 4);
        Entry::new(page, offset, Access::write_if(self.fraction() < writes))
    }
}

pub fn uniform(mut random: Random, pages: u64) -> impl Iterator<Item = u64> {
    std::iter::repeat_with(move || random.below(pages))
}

/// The page of rank k comes up in proportion to 1 / k^alpha. Ranks are scattered over the page
/// numbers.
///
/// This is rejection-inversion: draw from the continuous density, round, and keep the draw if it
/// fell in a slice of that rank's interval whose area is the rank's weight.
pub fn zipf(mut random: Random, pages: u64, alpha: f64) -> impl Iterator<Item = u64> {
    let power = 1.0 - alpha;
    let area = move |x: f64| {
        if power == 0.0 {
            x.ln()
        } else {
            (power * x.ln()).exp_m1() / power
        }
    };
    let inverse = move |area: f64| {
        if power == 0.0 {
            area.exp()
        } else {
            ((power * area).ln_1p() / power).exp()
        }
    };
    let (low, high) = (area(1.5) - 1.0, area(pages as f64 + 0.5));
    let stride = (pages / 8 * 5..)
        .find(|&stride| coprime(stride, pages))
        .unwrap_or(1);
    std::iter::repeat_with(move || {
        loop {
            let draw = low + random.fraction() * (high - low);
            let rank = inverse(draw).round().clamp(1.0, pages as f64);
            if draw >= area(rank + 0.5) - rank.powf(-alpha) {
                return ((rank as u128 - 1) * u128::from(stride) % u128::from(pages)) as u64;
            }
        }
    })
}

fn coprime(a: u64, b: u64) -> bool {
    if b == 0 { a == 1 } else { coprime(b, a % b) }
}

/// The size of the hot set in `scan` and of the working set in `phases`.
fn working_set(pages: u64) -> u64 {
    pages.div_ceil(8)
}

/// Random references to a hot eighth of the pages, then one pass over all the others, in turn.
pub fn scan(mut random: Random, pages: u64) -> impl Iterator<Item = u64> {
    let hot = working_set(pages);
    (0..2 * pages - hot).cycle().map(move |step| {
        if step < pages {
            random.below(hot)
        } else {
            step - pages + hot
        }
    })
}

/// Random references within a window of an eighth of the pages, which jumps after 20 for each of
/// its pages.
pub fn phases(mut random: Random, pages: u64) -> impl Iterator<Item = u64> {
    let (window, mut first) = (working_set(pages), 0);
    (0..20 * window).cycle().map(move |step| {
        if step == 0 {
            first = random.below(pages - window + 1);
        }
        first + random.below(window)
    })
}

/// A sequence on which FIFO faults once more with `frames + 1` frames than with `frames`, from 3
/// up.
pub fn belady(frames: u64) -> impl Iterator<Item = u64> {
    (1..=frames + 1)
        .chain(1..frames)
        .chain([frames + 2])
        .chain(1..=frames + 2)
}
