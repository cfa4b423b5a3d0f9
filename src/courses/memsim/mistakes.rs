//! The known mistakes of memsim's solutions.

use crate::courses::clock::HAND_STAYS_ON_VICTIM;
use crate::engine::{Access, Protection};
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

pub static MISTAKES: &[Mistake] = &[
    HAND_STAYS_ON_VICTIM,
    Mistake {
        id: "new-page-unreferenced",
        name: "a new page that is left unreferenced",
        remedy: "Loading a page is a use of it. Set its reference bit, also when it takes a \
                 victim's frame.",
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
    },
    Mistake {
        id: "clock-kept-as-list",
        name: "a clock that is kept as a list",
        remedy: "A new page takes its victim's place on the circle. Removing the victim and adding \
                 the new page at the end changes the order in which the hand meets the pages.",
        bugs: &[
            &[Twist::Sweep(sweep_list)],
            &[
                Twist::Sweep(sweep_list),
                Twist::Rest(|model, _| model.cursor += 1),
            ],
        ],
    },
    Mistake {
        id: "dirty-bit-inherited",
        name: "a new page that inherits its victim's dirty bit",
        remedy: "A page that has just been loaded is clean, unless the access is a write. Reset \
                 the frame's dirty bit when its page is replaced.",
        bugs: &[&[Twist::Load(|page, load| {
            page.modified |= load.victim.is_some_and(|victim| victim.modified);
        })]],
    },
    Mistake {
        id: "dirty-bit-lost",
        name: "a dirty bit that is lost",
        remedy: "Every write makes its page dirty, whether it is a hit or loads the page, and the \
                 page stays dirty until it is evicted.",
        bugs: &[
            &[Twist::Load(|page, _| clear_m(page))],
            &[Twist::Load(|page, load| {
                if load.victim.is_some() {
                    clear_m(page);
                }
            })],
            &[Twist::Use(|page, before, _| {
                if !before.modified {
                    clear_m(page);
                }
            })],
            &[Twist::Use(|page, _, access| {
                if access == Access::Read {
                    clear_m(page);
                }
            })],
            &[Twist::Pass(|page, _, stays| page.modified &= !*stays)],
        ],
    },
    Mistake {
        id: "hit-is-not-a-use",
        name: "a hit that does not count as a use",
        remedy: "Every hit is a use, a read as much as a write, and must count when a victim is \
                 chosen. Under lru it makes the page the last to go, and under clock it sets the \
                 reference bit.",
        bugs: &[
            &[Twist::Use(|page, before, _| forget_use(page, before))],
            &[Twist::Use(|page, before, access| {
                if access == Access::Read {
                    forget_use(page, before);
                }
            })],
            &[Twist::Use(|page, before, access| {
                if access == Access::Write {
                    forget_use(page, before);
                }
            })],
        ],
    },
];
