//! The known mistakes of CSE 473's solutions.

use crate::courses::clock::HAND_STAYS_ON_VICTIM;
use crate::engine::{Access, Fault, Kind, Offset, Protection};
use crate::grade::Mistake;
use crate::grade::diagnose::model::{Hit, Model, Resident, Twist};
use crate::sim::Setup;
use crate::trace::Entry;

/// The mistakes that need no replay to be seen.
pub const REOPENED_READ_ONLY: &str = "dirty-page-reopened-read-only";
pub const OFFSETS_AS_BYTES: &str = "offsets-as-bytes";
pub const NEVER_REOPENED: &str = "page-never-reopened";
pub const NEEDLESS_SIGNAL: &str = "needless-signal";

const LOGS_4: Option<Fault> = Some(Fault::Reference(Access::Write));

const READ_REOPENS_READ_ONLY: Twist = Twist::Hit(|page, hit| {
    if !hit.write {
        page.open = Protection::Read;
    }
});

const NEEDLESS_WRITE_IS_SILENT: Twist = Twist::Hit(|_, hit| {
    if is_needless_write(hit) {
        (hit.logged, hit.needless_signals) = (None, 1);
    }
});

const NEEDLESS_WRITE_LOGS_2: Twist = Twist::Hit(|_, hit| {
    if is_needless_write(hit) {
        hit.logged = Some(Fault::FirstWrite { referenced: true });
    }
});

fn is_needless_write(hit: &Hit) -> bool {
    hit.before.modified && hit.before.open == Protection::Read
}

/// A 2019 solution need not tell reads from writes, and can open a closed page in two steps.
fn opens_in_two_steps(hit: &Hit) -> bool {
    hit.setup.splits_writes
        && hit.write
        && hit.before.modified
        && hit.before.open == Protection::None
}

fn log_first_write_as_4(hit: &mut Hit, always: bool) {
    if let Some(Fault::FirstWrite { referenced }) = hit.logged
        && (always || !referenced)
        && !hit.setup.splits_writes
    {
        hit.logged = LOGS_4;
    }
}

fn log_4_as_2(hit: &mut Hit) {
    if hit.logged == LOGS_4 {
        hit.logged = Some(Fault::FirstWrite { referenced: true });
    }
}

fn take_offset_as_bytes(entry: &mut Entry, page_size: u64, skipped: u32) {
    let offset = (u64::from(skipped) * page_size + u64::from(entry.offset.0)) / 4;
    entry.touch.page = entry.touch.page - u64::from(skipped) + offset / page_size;
    entry.offset = Offset((offset % page_size) as u32);
}

/// Leaves the cursor just past the victim's page.
fn sweep_in_first_touch_order(model: &mut Model) -> Option<usize> {
    let mut lap: Vec<usize> = (0..model.frames.len()).collect();
    lap.sort_unstable_by_key(|&frame| {
        let first_touch = model.frames[frame].first_touch;
        (first_touch < model.cursor, first_touch)
    });
    let frame = model.sweep(&lap.into_iter())?;
    model.cursor = model.frames[frame].first_touch + 1;
    Some(frame)
}

fn sweep_from_oldest(model: &mut Model) -> Option<usize> {
    let mut lap: Vec<usize> = (0..model.frames.len()).collect();
    lap.sort_unstable_by_key(|&frame| model.frames[frame].arrival);
    if model.frames[lap[0]].referenced {
        model.sweep(&lap.into_iter())
    } else {
        Some(lap[0])
    }
}

fn enhanced_second_chance(model: &mut Model) -> Option<usize> {
    (0..2).find_map(|_| {
        let unused = |page: &Resident| !page.referenced && !page.modified;
        let clean = model.lap().find(|&frame| unused(&model.frames[frame]));
        clean.or_else(|| {
            model
                .lap()
                .find(|&frame| !model.frames[frame].referenced || !model.passes(frame))
        })
    })
}

const FOLLOWS_READ_ONLY_MARK: Twist = Twist::Hit(|page, hit| {
    if hit.write && std::mem::take(&mut page.thought_read_only) {
        log_4_as_2(hit);
    }
});

const IMMORTAL_PAGE_STAYS: Twist = Twist::Pass(|page, before, stays| {
    if before.immortal {
        (*page, *stays) = (*before, true);
    }
});

fn awaits_sparing(page: &Resident) -> bool {
    page.modified && !page.referenced && !page.spared
}

fn swap_policy(setup: &mut Setup, second: Kind) {
    setup.policy = match setup.policy {
        Kind::Fifo => second,
        _ => Kind::Fifo,
    };
}

pub const OTHER_POLICY: Mistake = Mistake {
    id: "other-policy",
    name: "the other policy",
    remedy: "Policy 1 is FIFO. Policy 2 is third chance, or second chance up to 2016.",
    bugs: &[&[Twist::Setup(|setup| swap_policy(setup, Kind::ThirdChance))]],
};

/// The mistakes whose names and remedies are true of plain second chance too, as up to 2016.
pub fn of_second_chance() -> Vec<&'static Mistake> {
    static OTHER: Mistake = Mistake {
        bugs: &[&[Twist::Setup(|setup| swap_policy(setup, Kind::Clock))]],
        ..OTHER_POLICY
    };
    vec![
        &HAND_STAYS_ON_VICTIM,
        &OTHER,
        listed("hand-in-first-touch-order"),
        listed("fifo-evicting-write-left-clean"),
        listed("read-load-leaves-r-clear"),
    ]
}

pub fn listed(id: &str) -> &'static Mistake {
    let found = MISTAKES.iter().find(|mistake| mistake.id == id);
    found.expect("mistakes::listed: the id is not listed")
}

/// Twists apply in this order, so one that rewrites a row comes after those that cause the row.
pub static MISTAKES: &[Mistake] = &[
    Mistake {
        id: "type-4-for-first-write",
        name: "type 4 for a first write",
        remedy: "A write to a resident clean page is type 2, whether or not R is set. Type 4 is \
                 for a page that is already dirty.",
        bugs: &[
            &[Twist::Hit(|_, hit| log_first_write_as_4(hit, false))],
            &[Twist::Hit(|_, hit| log_first_write_as_4(hit, true))],
        ],
    },
    HAND_STAYS_ON_VICTIM,
    Mistake {
        id: "sparing-not-forgotten",
        name: "sparing that is not forgotten",
        remedy: "A page that is used again earns all its chances again: when the hand clears R, \
                 reset the spared mark too.",
        bugs: &[&[Twist::Hit(|page, hit| page.spared = hit.before.spared)]],
    },
    Mistake {
        id: "m-cleared-in-sweep",
        name: "M cleared in the sweep",
        remedy: "Leave M set until the page is evicted, or its write-back is lost. Record the \
                 third chance in a bit of its own.",
        bugs: &[
            &[Twist::Pass(|page, before, stays| {
                page.modified &= before.referenced || !*stays
            })],
            &[Twist::Pass(|page, before, _| {
                page.modified &= !before.referenced
            })],
        ],
    },
    Mistake {
        id: "no-third-chance",
        name: "no third chance",
        remedy: "This is plain second chance. The hand passes a dirty page once more after its R \
                 bit is clear.",
        bugs: &[&[Twist::Pass(|_, before, stays| *stays = before.referenced)]],
    },
    Mistake {
        id: REOPENED_READ_ONLY,
        name: "a dirty page reopened read-only",
        remedy: "When R is set again on a dirty page, allow writing too. The next write changes \
                 nothing, so it must raise no signal. For a write that follows a read, this rule \
                 rests on the handout's words alone: no published log shows that case, and many \
                 solutions that pass every sample raise the signal. --allow \
                 dirty-page-reopened-read-only makes it a remark.",
        bugs: &[
            &[READ_REOPENS_READ_ONLY],
            &[READ_REOPENS_READ_ONLY, NEEDLESS_WRITE_LOGS_2],
            &[READ_REOPENS_READ_ONLY, NEEDLESS_WRITE_IS_SILENT],
            &[
                READ_REOPENS_READ_ONLY,
                NEEDLESS_WRITE_IS_SILENT,
                Twist::Hit(|_, hit| hit.needless_signals |= u8::from(opens_in_two_steps(hit))),
            ],
            &[
                READ_REOPENS_READ_ONLY,
                NEEDLESS_WRITE_LOGS_2,
                Twist::Hit(|_, hit| {
                    if opens_in_two_steps(hit) {
                        hit.logged = Some(Fault::FirstWrite { referenced: false });
                    }
                }),
            ],
        ],
    },
    Mistake {
        id: OFFSETS_AS_BYTES,
        name: "offsets taken as bytes",
        remedy: "A trace's offset counts 4-byte ints. Take the offset from the faulting address \
                 as it is, in bytes.",
        bugs: &[
            &[Twist::Address(|entry, page_size| {
                take_offset_as_bytes(entry, page_size, 0)
            })],
            &[Twist::Address(|entry, page_size| {
                take_offset_as_bytes(entry, page_size, entry.pages_skipped)
            })],
        ],
    },
    Mistake {
        id: "other-edition",
        name: "another edition's codes",
        remedy: "2019 logs causes 0 to 2, sometimes two rows for one access; 2020 and later log \
                 one type from 0 to 4 (see --edition).",
        bugs: &[&[Twist::Setup(|setup| {
            setup.splits_writes = !setup.splits_writes
        })]],
    },
    OTHER_POLICY,
    Mistake {
        id: "hand-in-first-touch-order",
        name: "a hand that visits pages in the order of their first touch",
        remedy: "The hand goes round the frames. A new page takes its victim's place on the \
                 circle, wherever it was before.",
        bugs: &[
            &[Twist::Sweep(sweep_in_first_touch_order)],
            &[
                Twist::Sweep(sweep_in_first_touch_order),
                Twist::Rest(|model, _| model.cursor %= model.pages_touched()),
            ],
        ],
    },
    Mistake {
        id: "read-keeps-sparing",
        name: "a read that does not give a spared page its third chance back",
        remedy: "Any use of a page earns it all its chances again. Reset the spared mark on a \
                 type 3 read, as on a write.",
        bugs: &[&[Twist::Hit(|page, hit| {
            page.spared |= hit.before.spared && !hit.write
        })]],
    },
    Mistake {
        id: "read-only-mark-survives-eviction",
        name: "a read-only mark that survives eviction",
        remedy: "A page that was evicted clean and is loaded again by a write is dirty, so its \
                 next tracked write is type 4, not 2. Reset all that you keep about a page when \
                 it is loaded.",
        bugs: &[
            &[
                Twist::Load(|page, load| {
                    page.thought_read_only = load.formerly.is_some_and(|then| !then.modified)
                }),
                FOLLOWS_READ_ONLY_MARK,
            ],
            &[
                Twist::Load(|page, load| {
                    page.thought_read_only = load
                        .formerly
                        .is_some_and(|then| !then.modified || then.thought_read_only);
                }),
                FOLLOWS_READ_ONLY_MARK,
            ],
        ],
    },
    Mistake {
        id: "type-2-after-read",
        name: "type 2 whenever the page's previous fault was a read",
        remedy: "Choose between 2 and 4 by M, not by the latest access: a dirty page stays dirty \
                 when it is read.",
        bugs: &[&[Twist::Hit(|_, hit| {
            if hit.before.last_hit == Some(Access::Read) {
                log_4_as_2(hit);
            }
        })]],
    },
    Mistake {
        id: "fifo-evicting-write-left-clean",
        name: "under FIFO, a write that loads a page by evicting leaves it clean",
        remedy: "Set M whenever a write loads a page, also into a victim's frame. Otherwise its \
                 write-back is lost.",
        bugs: &[&[Twist::Load(|page, load| {
            page.modified &= load.setup.policy != Kind::Fifo || load.victim.is_none()
        })]],
    },
    Mistake {
        id: "passes-inherited",
        name: "a new page that inherits its victim's count of passes",
        remedy: "Reset a frame's count of passes when a new page moves in, or a dirty page goes \
                 without its third chance.",
        bugs: &[
            &[Twist::Load(|page, load| {
                page.spared = load.victim.is_some()
            })],
            &[Twist::Load(|page, load| {
                page.spared = load.victim.is_some_and(|victim| victim.spared)
            })],
        ],
    },
    Mistake {
        id: "enhanced-second-chance",
        name: "the textbook's enhanced second chance",
        remedy: "Do not look ahead for a clean page. The hand decides at each frame in turn: it \
                 clears a set R bit, spares a dirty page once, and evicts any other.",
        bugs: &[&[Twist::Sweep(enhanced_second_chance)]],
    },
    Mistake {
        id: "read-load-leaves-r-clear",
        name: "a read that loads a page leaves R clear",
        remedy: "Every access sets R, also the one that loads the page.",
        bugs: &[&[Twist::Load(|page, _| {
            page.referenced = page.loaded_by == Access::Write
        })]],
    },
    Mistake {
        id: "sweep-restarts-at-oldest",
        name: "a sweep that starts again at the oldest page",
        remedy: "Keep the hand between evictions, one frame past the last victim, and treat the \
                 first page that it meets like any other: if it is dirty, it is spared once.",
        bugs: &[&[Twist::Sweep(sweep_from_oldest)]],
    },
    Mistake {
        id: "dirty-page-never-evicted",
        name: "a dirty page that is used before its sparing is never evicted",
        remedy: "A dirty page can be used after its R bit is cleared and before it is spared. The \
                 hand must then clear R again, and start counting its passes afresh.",
        bugs: &[&[
            Twist::Hit(|page, hit| page.immortal |= awaits_sparing(&hit.before)),
            IMMORTAL_PAGE_STAYS,
        ]],
    },
    Mistake {
        id: NEVER_REOPENED,
        name: "a page that is never reopened",
        remedy: "The handler returned without allowing the access, so the same fault repeats for \
                 ever. Every path through it must end with an mprotect that lets the access \
                 through.",
        bugs: &[],
    },
    Mistake {
        id: NEEDLESS_SIGNAL,
        name: "a needless signal that logs no row",
        remedy: "The staff count signals. While R is set a page is readable, and writable too if \
                 it is dirty.",
        bugs: &[],
    },
];
