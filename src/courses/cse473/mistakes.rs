//! The known mistakes of CSE 473's solutions.

use crate::courses::clock::HAND_STAYS_ON_VICTIM;
use crate::engine::{Access, Fault, Kind, Offset, Protection};
use crate::grade::Mistake;
use crate::grade::diagnose::model::{Hit, Model, Resident, Twist};
use crate::trace::Entry;

/// The mistakes that need no replay to be seen.
pub const REOPENED_READ_ONLY: &str = "dirty-page-reopened-read-only";
pub const OFFSETS_AS_BYTES: &str = "offsets-as-bytes";
pub const NEVER_REOPENED: &str = "page-never-reopened";
pub const WRITE_TAKEN_FOR_READ: &str = "write-taken-for-read";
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

pub const OTHER_POLICY: Mistake = Mistake {
    id: "other-policy",
    name: "one policy behaves as the other",
    ..Mistake::PLAIN
};

const SECOND_IS_FIFO: Mistake = Mistake {
    name: "policy 2 behaves as FIFO",
    causes: &[
        "The policy's number is ignored, or 1 and 2 are swapped.",
        "The hand clears R but does not close the page, so no signal shows its next use.",
        "R is never set again for a resident page, or the sweep does not look at it.",
    ],
    bugs: &[&[Twist::Setup(|setup| setup.policy = Kind::Fifo)]],
    ..OTHER_POLICY
};

const FIFO_IS_SECOND: Mistake = Mistake {
    name: "policy 1 behaves as policy 2 should",
    causes: &["The policy's number is ignored, or 1 and 2 are swapped. Policy 1 is FIFO."],
    policy: Some(Kind::Fifo),
    bugs: &[&[Twist::Setup(|setup| setup.policy = Kind::ThirdChance)]],
    ..OTHER_POLICY
};

/// The mistakes whose words are true of plain second chance too, as up to 2016.
pub fn of_second_chance() -> Vec<&'static Mistake> {
    static FIFO_IS_CLOCK: Mistake = Mistake {
        bugs: &[&[Twist::Setup(|setup| setup.policy = Kind::Clock)]],
        ..FIFO_IS_SECOND
    };
    vec![
        &HAND_STAYS_ON_VICTIM,
        &SECOND_IS_FIFO,
        &FIFO_IS_CLOCK,
        listed("hand-in-first-touch-order"),
        listed("fifo-evicting-write-left-clean"),
        listed("read-load-leaves-r-clear"),
    ]
}

pub const HOW_TO_TELL_A_WRITE: &str = "Bit 1 (value 2) of \
    ((ucontext_t *)context)->uc_mcontext.gregs[REG_ERR] is set for a write. context is the \
    handler's third argument, and REG_ERR needs _GNU_SOURCE.";

/// The form of `NEVER_REOPENED` in which a write's page is opened for reading.
pub static WRITE_NEVER_ALLOWED: Mistake = Mistake {
    id: NEVER_REOPENED,
    name: "the handler returns from a write with the page read-only",
    causes: &[
        "The write is taken for a read.",
        "The page is opened with PROT_READ alone. A write needs PROT_WRITE too.",
    ],
    note: Some(HOW_TO_TELL_A_WRITE),
    ..Mistake::PLAIN
};

pub fn listed(id: &str) -> &'static Mistake {
    let found = MISTAKES.iter().find(|mistake| mistake.id == id);
    found.expect("mistakes::listed: the id is not listed")
}

/// Twists apply in this order, so one that rewrites a row comes after those that cause the row.
pub static MISTAKES: &[Mistake] = &[
    Mistake {
        id: "type-4-for-first-write",
        name: "a first write is logged as type 4",
        causes: &[
            "R decides the type before M does. A write to a resident clean page is type 2, \
             whether or not R is set.",
            "M is set before the type is chosen, so the page already looks dirty.",
        ],
        bugs: &[
            &[Twist::Hit(|_, hit| log_first_write_as_4(hit, false))],
            &[Twist::Hit(|_, hit| log_first_write_as_4(hit, true))],
        ],
        ..Mistake::PLAIN
    },
    HAND_STAYS_ON_VICTIM,
    Mistake {
        id: "sparing-not-forgotten",
        name: "a spared page that is used again does not get its third chance back",
        causes: &["The spared mark, or the count of passes, is not reset when the hand clears R."],
        bugs: &[&[Twist::Hit(|page, hit| page.spared = hit.before.spared)]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "m-cleared-in-sweep",
        name: "a dirty page that the hand has passed counts as clean",
        causes: &[
            "The sweep clears M. Only eviction may, so the third chance needs a bit of its own.",
            "Whether a page is dirty is read from something else that the sweep changes, such as \
             its protection.",
        ],
        bugs: &[
            &[Twist::Pass(|page, before, stays| {
                page.modified &= before.referenced || !*stays
            })],
            &[Twist::Pass(|page, before, _| {
                page.modified &= !before.referenced
            })],
        ],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "no-third-chance",
        name: "policy 2 behaves as plain second chance",
        causes: &[
            "The hand evicts any page whose R bit is clear. It must first spare a dirty one once.",
            "The spared mark is set too soon, as when R is cleared.",
        ],
        bugs: &[&[Twist::Pass(|_, before, stays| *stays = before.referenced)]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: REOPENED_READ_ONLY,
        name: "a dirty page is reopened read-only",
        causes: &[
            "The protection is chosen by the kind of access alone. A read of a dirty page must \
             allow writing too.",
        ],
        note: Some(
            "No published log has a write after such a read, so this rests on the handout's words \
             alone. --allow dirty-page-reopened-read-only makes it a remark.",
        ),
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
        ..Mistake::PLAIN
    },
    Mistake {
        id: OFFSETS_AS_BYTES,
        name: "the offsets are a quarter of the right ones",
        causes: &[
            "The offset is divided by 4, or is the difference of two int pointers. It must be in \
             bytes.",
            "The program that made the log takes a trace's OFFSET as bytes. It counts 4-byte \
             ints.",
        ],
        bugs: &[
            &[Twist::Address(|entry, page_size| {
                take_offset_as_bytes(entry, page_size, 0)
            })],
            &[Twist::Address(|entry, page_size| {
                take_offset_as_bytes(entry, page_size, entry.pages_skipped)
            })],
        ],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "other-edition",
        name: "the rows have another year's codes",
        causes: &[
            "The solution follows another year's handout. 2019 logs causes 0 to 2, sometimes two \
             rows for one access, and 2020 and later log one type from 0 to 4.",
            "The folder is of another year than it was taken for: see --edition.",
        ],
        bugs: &[&[Twist::Setup(|setup| {
            setup.splits_writes = !setup.splits_writes
        })]],
        ..Mistake::PLAIN
    },
    OTHER_POLICY,
    SECOND_IS_FIFO,
    FIFO_IS_SECOND,
    Mistake {
        id: "hand-in-first-touch-order",
        name: "the hand meets the pages in the order of their first touch",
        causes: &[
            "The hand goes round a list of every page seen so far. It must go round the frames, \
             where a new page takes its victim's place.",
        ],
        bugs: &[
            &[Twist::Sweep(sweep_in_first_touch_order)],
            &[
                Twist::Sweep(sweep_in_first_touch_order),
                Twist::Rest(|model, _| model.cursor %= model.pages_touched()),
            ],
        ],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "read-keeps-sparing",
        name: "a read does not give a spared page its third chance back",
        causes: &[
            "The spared mark, or the count of passes, is reset only by a write. Reset it when the \
             hand clears R, whichever access set R.",
        ],
        bugs: &[&[Twist::Hit(|page, hit| {
            page.spared |= hit.before.spared && !hit.write
        })]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "read-only-mark-survives-eviction",
        name: "a write is type 2, not 4, on a dirty page that was once evicted clean",
        causes: &[
            "A mark that the page is read-only outlives its eviction. Reset all that you keep \
             about a page when it is loaded.",
        ],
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
        ..Mistake::PLAIN
    },
    Mistake {
        id: "type-2-after-read",
        name: "a write to a dirty page is type 2 if its previous fault was a read",
        causes: &[
            "The latest access chooses between 2 and 4. M must, and a dirty page stays dirty when \
             it is read.",
        ],
        bugs: &[&[Twist::Hit(|_, hit| {
            if hit.before.last_hit == Some(Access::Read) {
                log_4_as_2(hit);
            }
        })]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "fifo-evicting-write-left-clean",
        name: "under FIFO, a page that a write loads into a victim's frame counts as clean",
        causes: &[
            "M is set only when a write loads a page into a free frame.",
            "The frame's M is cleared for the new page after the write has set it.",
        ],
        bugs: &[&[Twist::Load(|page, load| {
            page.modified &= load.setup.policy != Kind::Fifo || load.victim.is_none()
        })]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "passes-inherited",
        name: "a dirty page in a victim's frame can go without its third chance",
        causes: &[
            "The frame's spared mark, or its count of passes, is not reset when a new page moves \
             in.",
        ],
        bugs: &[
            &[Twist::Load(|page, load| {
                page.spared = load.victim.is_some()
            })],
            &[Twist::Load(|page, load| {
                page.spared = load.victim.is_some_and(|victim| victim.spared)
            })],
        ],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "enhanced-second-chance",
        name: "policy 2 behaves as the textbook's enhanced second chance",
        causes: &[
            "The sweep looks ahead for a clean page. The hand must decide at each frame in turn.",
        ],
        bugs: &[&[Twist::Sweep(enhanced_second_chance)]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "read-load-leaves-r-clear",
        name: "a page that a read loads counts as unreferenced",
        causes: &[
            "R is set only for a write, or only for a page that is already resident. Every access \
             sets it.",
        ],
        bugs: &[&[Twist::Load(|page, _| {
            page.referenced = page.loaded_by == Access::Write
        })]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "sweep-restarts-at-oldest",
        name: "each sweep starts at the oldest page, and evicts it if R is clear",
        causes: &[
            "The sweep starts at the head of a queue, and not one frame past the last victim. It \
             also treats that page unlike the others, of which a dirty one is spared once.",
        ],
        bugs: &[&[Twist::Sweep(sweep_from_oldest)]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: "dirty-page-never-evicted",
        name: "a dirty page that is used before its sparing is never evicted",
        causes: &[
            "The sweep has no case for a dirty page whose R bit was cleared and then set again. \
             It must clear R again, and forget any sparing.",
        ],
        bugs: &[&[
            Twist::Hit(|page, hit| page.immortal |= awaits_sparing(&hit.before)),
            IMMORTAL_PAGE_STAYS,
        ]],
        ..Mistake::PLAIN
    },
    Mistake {
        id: NEVER_REOPENED,
        name: "the handler returns without allowing the access",
        causes: &[
            "Some path through the handler has no mprotect for the page that faulted.",
            "Its mprotect fails, is for another page, or allows too little.",
            "The handler is installed without SA_SIGINFO, and so does not get the address.",
        ],
        ..Mistake::PLAIN
    },
    Mistake {
        id: NEEDLESS_SIGNAL,
        name: "an access takes a needless signal, which logs no row",
        causes: &[
            "A page is closed, or opened too little, while its R bit is set. It must then be \
             readable, and writable too if it is dirty.",
        ],
        note: Some("The staff count signals."),
        ..Mistake::PLAIN
    },
    Mistake {
        id: WRITE_TAKEN_FOR_READ,
        name: "a first write is taken for a read",
        causes: &[
            "The handler does not ask what kind of access faulted, or tests the wrong bit.",
            "It knows, but on this path it serves the access as a read.",
        ],
        note: Some(HOW_TO_TELL_A_WRITE),
        ..Mistake::PLAIN
    },
];
