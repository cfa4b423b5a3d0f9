//! The mistakes in which a total is something else, in every run, than what it should count.

use super::format::{RATE, READS, WRITES};
use super::judge::rate_is;
use super::output::MemsimOutput;
use crate::engine::{Access, Frame};
use crate::grade::{Departure, Mistake, Run, Symptom};
use crate::sim::Player;
use anyhow::Result;
use foldhash::HashSet;

type MemsimRun = Run<MemsimOutput>;

pub const TOTAL_NOT_COUNTED: Mistake = Mistake {
    id: "total-not-counted",
    name: "a total is the same in every run of the exam",
    ..Mistake::PLAIN
};

pub const TOTAL_MISCOUNTED: Mistake = Mistake {
    id: "total-miscounted",
    name: "a total counts something else",
    ..Mistake::PLAIN
};

pub const RATE_OVER_FRAMES: Mistake = Mistake {
    id: "rate-over-frames",
    name: "the rate is the disk reads divided by the frames",
    causes: &[
        "The line that prints the rate divides by the number of frames. It must divide by the \
         events.",
    ],
    ..Mistake::PLAIN
};

pub const READS_PAGE_AGAIN: Mistake = Mistake {
    id: "reads-page-again",
    name: "there are more disk reads than pages, though all the pages fit",
    causes: &[
        "A victim is chosen while a frame is still free.",
        "The search for a page does not look at every frame.",
    ],
    ..Mistake::PLAIN
};

/// What the rules give in a run, and the disk reads that the solution printed. What depends on
/// random victims is NaN.
#[derive(Default)]
struct Facts {
    frames: f64,
    events: f64,
    write_accesses: f64,
    reads_that_fault: f64,
    evictions: f64,
    write_backs: f64,
    dirty_at_end: f64,
    printed_reads: f64,
}

struct Miscount {
    /// An index of `LABELS`.
    total: usize,
    value: fn(&Facts) -> f64,
    mistake: Mistake,
}

static MISCOUNTS: &[Miscount] = &[
    Miscount {
        total: READS,
        value: |_| -1.0,
        mistake: Mistake {
            name: "the disk reads are -1 in every run of the exam",
            causes: &["The function that gives this total still returns the skeleton's -1."],
            ..TOTAL_NOT_COUNTED
        },
    },
    Miscount {
        total: READS,
        value: |_| 0.0,
        mistake: Mistake {
            name: "the disk reads are 0 in every run of the exam",
            causes: &[
                "A page fault does not add to this total, or the accesses are not handled yet.",
                "The total that is printed is another variable.",
            ],
            ..TOTAL_NOT_COUNTED
        },
    },
    Miscount {
        total: WRITES,
        value: |_| -1.0,
        mistake: Mistake {
            name: "the disk writes are -1 in every run of the exam",
            causes: &["The function that gives this total still returns the skeleton's -1."],
            ..TOTAL_NOT_COUNTED
        },
    },
    Miscount {
        total: RATE,
        value: |_| 0.0,
        mistake: Mistake {
            name: "the rate is 0 in every run of the exam",
            causes: &[
                "The page faults have a counter of their own, which never goes up.",
                "The division is one of integers.",
            ],
            ..TOTAL_NOT_COUNTED
        },
    },
    Miscount {
        total: READS,
        value: |it| it.events,
        mistake: Mistake {
            name: "every access counts as a disk read",
            causes: &[
                "The search for a page never finds it, or a page that is loaded is not recorded.",
                "A hit adds to the total too.",
            ],
            ..TOTAL_MISCOUNTED
        },
    },
    Miscount {
        total: READS,
        value: |it| it.reads_that_fault,
        mistake: Mistake {
            name: "a write that faults does not count as a disk read",
            causes: &["Only a read adds to the total. A write must load its page too."],
            ..TOTAL_MISCOUNTED
        },
    },
    Miscount {
        total: WRITES,
        value: |it| it.write_accesses,
        mistake: Mistake {
            name: "every write counts as a disk write",
            causes: &[
                "The total goes up at the access. It must go up when a dirty page is evicted.",
            ],
            ..TOTAL_MISCOUNTED
        },
    },
    Miscount {
        total: WRITES,
        value: |it| it.evictions,
        mistake: Mistake {
            name: "every eviction counts as a disk write",
            causes: &["The victim's dirty bit is not tested, or every page is marked dirty."],
            ..TOTAL_MISCOUNTED
        },
    },
    Miscount {
        total: WRITES,
        value: |it| it.write_backs + it.dirty_at_end,
        mistake: Mistake {
            name: "pages that are still dirty at the end count as disk writes",
            causes: &[
                "The total goes up when a page becomes dirty, and not when it is evicted.",
                "The dirty pages are written out after the last access.",
            ],
            ..TOTAL_MISCOUNTED
        },
    },
    Miscount {
        total: RATE,
        value: |it| it.printed_reads / it.frames,
        mistake: RATE_OVER_FRAMES,
    },
];

impl Facts {
    fn of(run: &MemsimRun) -> Result<Self> {
        let mut facts = Self {
            frames: run.setup.frames.into(),
            events: run.trace.len() as f64,
            printed_reads: run.log.count(READS).map_or(f64::NAN, |it| it as f64),
            ..Self::default()
        };
        let mut player = Player::new(&run.setup)?;
        for entry in run.trace.entries.iter() {
            let (turn, is_write) = (player.play(&entry)?, entry.touch.access == Access::Write);
            facts.write_accesses += f64::from(is_write);
            facts.reads_that_fault += f64::from(!is_write && turn.outcome.loaded());
            facts.evictions += f64::from(turn.victim.is_some());
            facts.write_backs += f64::from(turn.outcome.wrote_back());
        }
        let slots = (0..run.setup.frames).map_while(|frame| player.slot(Frame(frame)));
        facts.dirty_at_end = slots.filter(|slot| slot.modified).count() as f64;
        if run.setup.has_choices() {
            facts.evictions = (facts.printed_reads - facts.frames).max(0.0);
            (facts.reads_that_fault, facts.write_backs) = (f64::NAN, f64::NAN);
        }
        Ok(facts)
    }
}

impl Miscount {
    fn fits(&self, run: &MemsimRun, facts: &Facts) -> bool {
        let (output, value) = (&run.log, (self.value)(facts));
        match self.total {
            _ if value.is_nan() => run.setup.has_choices(),
            RATE => rate_is(output, value),
            total => output.value(total).and_then(|it| it.parse().ok()) == Some(value),
        }
    }
}

/// The mistake behind a wrong total, if all the `runs` under its policy bear one out.
pub fn shown(
    run: &MemsimRun,
    departure: &Departure,
    runs: &[&MemsimRun],
) -> Option<&'static Mistake> {
    if departure.symptom == Symptom::Stopped {
        return None;
    }
    let runs = Vec::from_iter(runs.iter().copied().chain([run]));
    let with_facts = |run: &&MemsimRun| Facts::of(run).ok().filter(|_| run.failure.is_none());
    let facts: Vec<Facts> = runs.iter().map(with_facts).collect::<Option<_>>()?;
    let is_borne_out = |miscount: &&Miscount| {
        miscount.total == departure.row
            && !run.setup.has_choices()
            && runs
                .iter()
                .zip(&facts)
                .all(|(run, facts)| miscount.fits(run, facts))
    };
    if let Some(miscount) = MISCOUNTS.iter().find(is_borne_out) {
        return Some(&miscount.mistake);
    }
    // With one frame it is right, so this is no mistake in the counting.
    let pages = HashSet::from_iter(run.trace.entries.iter().map(|it| it.touch.page)).len() as u64;
    let mut with_one_frame = runs.iter().filter(|it| it.setup.frames == 1);
    (departure.row == READS
        && pages <= run.setup.frames.into()
        && run.log.count(READS)? > pages
        && with_one_frame.all(|it| it.departure(&[]).is_none_or(|it| it.row != READS)))
    .then_some(&READS_PAGE_AGAIN)
}
