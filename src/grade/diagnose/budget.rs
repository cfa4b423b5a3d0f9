//! How many runs the shrinking of one finding may make.
//!
//! It is counted in runs, so that a busy machine gets as far as an idle one.

use crate::runner::{Ending, timeouts};
use std::cell::Cell;
use std::time::Instant;

/// Short runs of a compiled program. Most findings need fewer than a hundred.
const RUNS: usize = 1000;
/// Dearer runs count as several: one that starts an interpreter, one that has to be stopped, and
/// one more for each stretch of this many accesses.
const INTERPRETED: usize = 5;
const STOPPED: usize = 15;
const ACCESSES: usize = 500;

pub struct Budget {
    left: Cell<usize>,
    is_native: bool,
    deadline: Instant,
}

impl Budget {
    pub fn new(is_native: bool) -> Self {
        Self {
            left: Cell::new(RUNS),
            is_native,
            deadline: Instant::now() + timeouts::SHRINKING,
        }
    }

    pub fn spend(&self, accesses: usize, ending: Option<Ending>) {
        let cost = match ending {
            Some(ending) if ending.is_slow() => STOPPED,
            Some(Ending::Spin | Ending::EndlessOutput) => STOPPED,
            _ if self.is_native => 1,
            _ => INTERPRETED,
        };
        let left = self.left.get().saturating_sub(cost + accesses / ACCESSES);
        self.left.set(left);
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0 || Instant::now() > self.deadline
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dearer_runs_count_as_several() {
        let runs = |is_native, accesses, ending| {
            let budget = Budget::new(is_native);
            let spend = || (!budget.is_spent()).then(|| budget.spend(accesses, ending));
            std::iter::from_fn(spend).count()
        };
        assert_eq!(runs(true, 20, Some(Ending::RepeatedFault)), 1000);
        assert_eq!(runs(false, 20, None), 200);
        assert_eq!(runs(true, 20, Some(Ending::Overslept)), 67);
        assert_eq!(runs(true, 4500, None), 100);
    }
}
