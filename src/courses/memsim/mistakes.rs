//! The known mistakes of memsim's solutions.

use super::miscounts;
use crate::courses::clock::HAND_STAYS_ON_VICTIM;
use crate::engine::{Access, Kind, Protection};
use crate::grade::Mistake;
use crate::grade::diagnose::model::{Model, Resident, Twist};

/// The model sees a use only where the page's protection forbids it, so that follows each change.
fn clear_r(page: &mut Resident) {
    page.referenced = false;
    page.open = Protection::None;
}

fn clear_m(page: &mut Resident) {
    page.modified = false;
    page.open = page.open.min(Protection::Read);
}

fn forget_use(page: &mut Resident, before: &Resident) {
    page.last_use = before.last_use;
    if !before.referenced {
        clear_r(page);
    }
}

/// The pages stand in the order of their loading, and the cursor is left at the victim's place.
fn sweep_list(model: &mut Model) -> Option<usize> {
    let mut list: Vec<usize> = (0..model.frames.len()).collect();
    list.sort_unstable_by_key(|&frame| model.frames[frame].arrival);
    let mut lap = list.clone();
    lap.rotate_left(model.cursor % list.len());
    let victim = model.sweep(&lap.into_iter())?;
    model.cursor = list.iter().position(|&frame| frame == victim)?;
    Some(victim)
}

const AS_FIFO: &[Twist] = &[Twist::Setup(|setup| setup.policy = Kind::Fifo)];

const DIRTY_BIT_LOST: Mistake = Mistake {
    id: "dirty-bit-lost",
    name: "a page that was written counts as clean",
    ..Mistake::PLAIN
};

const HIT_IS_NOT_A_USE: Mistake = Mistake {
    id: "hit-is-not-a-use",
    name: "a hit does not help its page to stay",
    ..Mistake::PLAIN
};

pub static MISTAKES: &[Mistake] = &[
    HAND_STAYS_ON_VICTIM,
    Mistake {
        id: "new-page-unreferenced",
        name: "a page that has just been loaded counts as unreferenced",
        causes: &[
            "Its reference bit is not set when it is loaded, into a free frame or into a \
             victim's.",
            "The frame's reference bit is cleared after the load has set it.",
        ],
        bugs: &[
            &[Twist::Load(|page, _| clear_r(page))],
            &[Twist::Load(|page, load| {
                if load.victim.is_some() {
                    clear_r(page);
                }
            })],
            &[Twist::Load(|page, load| {
                if load.victim.is_none() {
                    clear_r(page);
                }
            })],
        ],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "clock-kept-as-list",
        name: "the hand meets the pages in the order of their loading",
        causes: &[
            "The victim is removed from a list, and the new page is added at the end. It must \
             take its victim's place.",
        ],
        policy: Some(Kind::Clock),
        bugs: &[
            &[Twist::Sweep(sweep_list)],
            &[
                Twist::Sweep(sweep_list),
                Twist::Rest(|model, _| model.cursor = 0),
            ],
            &[
                Twist::Sweep(sweep_list),
                Twist::Rest(|model, _| model.cursor += 1),
            ],
        ],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "dirty-bit-inherited",
        name: "a page that replaces a dirty one counts as dirty too",
        causes: &[
            "The frame's dirty bit is not reset when its page is replaced.",
            "The new page is made as a copy of the victim.",
        ],
        bugs: &[&[Twist::Load(|page, load| {
            page.modified |= load.victim.is_some_and(|victim| victim.modified);
        })]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "dirty-bit-survives-eviction",
        name: "a page that was evicted dirty counts as dirty when it is loaded again",
        causes: &[
            "The dirty mark is kept for each page, and is not cleared when the page is written to \
             disk.",
        ],
        bugs: &[&[Twist::Load(|page, load| {
            page.modified |= load.formerly.is_some_and(|then| then.modified);
        })]],
        ..Mistake::PLAIN
    },
    DIRTY_BIT_LOST,
    Mistake {
        name: "a write that loads its page does not make it dirty",
        causes: &[
            "The dirty bit is set only on a hit.",
            "The frame's dirty bit is reset after the write has set it.",
        ],
        bugs: &[&[Twist::Load(|page, _| clear_m(page))]],
        ..DIRTY_BIT_LOST
    },
    Mistake {
        name: "a write that loads its page into a victim's frame does not make it dirty",
        causes: &[
            "The dirty bit is set only on a hit or in a free frame.",
            "The frame's dirty bit is reset after the write has set it.",
        ],
        bugs: &[&[Twist::Load(|page, load| {
            if load.victim.is_some() {
                clear_m(page);
            }
        })]],
        ..DIRTY_BIT_LOST
    },
    Mistake {
        name: "a write that hits does not make its page dirty",
        causes: &[
            "The dirty bit is set only when a page is loaded.",
            "It is set in a copy of the page's entry.",
        ],
        bugs: &[&[Twist::Use(|page, before, _| {
            if !before.modified {
                clear_m(page);
            }
        })]],
        ..DIRTY_BIT_LOST
    },
    Mistake {
        name: "a read makes a dirty page clean",
        causes: &[
            "Each access assigns the dirty bit, and a read assigns false. Only eviction may clear \
             it.",
            "A hit replaces the page's entry with a new one.",
        ],
        bugs: &[&[Twist::Use(|page, _, access| {
            if access == Access::Read {
                clear_m(page);
            }
        })]],
        ..DIRTY_BIT_LOST
    },
    // The hand passes every page before it evicts it, so clearing the bit there loses them all.
    Mistake {
        name: "dirty pages are evicted with no disk write",
        causes: &[
            "A write does not make its page dirty.",
            "The dirty bit is reset before it is tested: at the eviction, or by the hand with the \
             reference bit.",
            "Evicting a dirty page does not add to the total that is printed.",
        ],
        bugs: &[
            &[
                Twist::Load(|page, _| clear_m(page)),
                Twist::Use(|page, _, _| clear_m(page)),
            ],
            &[Twist::Pass(|page, _, stays| page.modified &= !*stays)],
        ],
        ..DIRTY_BIT_LOST
    },
    HIT_IS_NOT_A_USE,
    Mistake {
        name: "lru behaves as FIFO",
        causes: &[
            "A hit does not renew its page's time, or its place in the order.",
            "The victim is chosen by something else than that, such as the time of loading.",
        ],
        policy: Some(Kind::Lru),
        bugs: &[AS_FIFO],
        ..HIT_IS_NOT_A_USE
    },
    Mistake {
        name: "the clock behaves as FIFO",
        causes: &[
            "A hit does not set its page's reference bit.",
            "The hand clears the bit before it tests it, or does not test it.",
            "The hand does not move on from a page whose bit it has cleared.",
        ],
        policy: Some(Kind::Clock),
        bugs: &[AS_FIFO],
        ..HIT_IS_NOT_A_USE
    },
    // Alone this is FIFO too, but not beside a mistake of the hand's.
    Mistake {
        name: "a hit does not count as a use",
        causes: &["A hit does not set its page's reference bit."],
        policy: Some(Kind::Clock),
        bugs: &[&[Twist::Use(|page, before, _| forget_use(page, before))]],
        ..HIT_IS_NOT_A_USE
    },
    Mistake {
        name: "a read that hits does not count as a use",
        causes: &[
            "Only a write renews its page's place under lru, or sets its reference bit under \
             clock.",
        ],
        bugs: &[&[Twist::Use(|page, before, access| {
            if access == Access::Read {
                forget_use(page, before);
            }
        })]],
        ..HIT_IS_NOT_A_USE
    },
    Mistake {
        name: "a write that hits does not count as a use",
        causes: &[
            "Only a read renews its page's place under lru, or sets its reference bit under \
             clock.",
        ],
        bugs: &[&[Twist::Use(|page, before, access| {
            if access == Access::Write {
                forget_use(page, before);
            }
        })]],
        ..HIT_IS_NOT_A_USE
    },
    Mistake {
        name: "a hit makes its page unreferenced",
        causes: &[
            "A hit replaces the page's entry with a new one, whose reference bit is not set.",
        ],
        policy: Some(Kind::Clock),
        bugs: &[&[Twist::Use(|page, _, _| clear_r(page))]],
        ..HIT_IS_NOT_A_USE
    },
    Mistake {
        id: "victim-always-first",
        name: "the victim is always in the first frame",
        causes: &[
            "The search for a victim is not written yet for this policy.",
            "Its result is not used, or its comparison is never true.",
        ],
        bugs: &[&[Twist::Sweep(|_| Some(0))]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "hand-restarts",
        name: "each sweep starts at the first frame",
        causes: &[
            "The hand is a local variable, or is set to 0 for each eviction. It must rest one \
             frame past the victim.",
        ],
        policy: Some(Kind::Clock),
        bugs: &[&[Twist::Rest(|model, _| model.hand = 0)]],
        ..Mistake::PLAIN
    },
    miscounts::TOTAL_NOT_COUNTED,
    miscounts::TOTAL_MISCOUNTED,
    miscounts::RATE_OVER_FRAMES,
    miscounts::READS_PAGE_AGAIN,
];
