//! A pager as a student might write it: the course's rules, and any number of twists to them.
//!
//! With no twist it does what the engine does, which a test checks. It never decides whether an
//! output is right, only which mistakes would give a wrong one.

use super::departure::Expected;
use crate::engine::{Access, Eviction, Fault, Frame, Kind, Outcome, Page, Protection};
use crate::sim::Setup;
use crate::trace::Entry;

/// A change to the rules. Each runs after the right thing has been done, and amends it.
#[derive(Clone, Copy, Debug)]
pub enum Twist {
    Setup(fn(&mut Setup)),
    /// The access as the solution sees it, given the page size.
    Address(fn(&mut Entry, u64)),
    Load(fn(&mut Resident, &Load)),
    Hit(fn(&mut Resident, &mut Hit)),
    /// A resident page has been accessed, with or without a fault. It was as the second argument.
    Use(fn(&mut Resident, &Resident, Access)),
    /// The hand has been at a page, which was as the second argument. The third says whether it
    /// stays.
    Pass(fn(&mut Resident, &Resident, &mut bool)),
    /// Another search for the victim, under a clock or LRU. If it finds none, the page at the hand
    /// goes.
    Sweep(fn(&mut Model) -> Option<usize>),
    /// Where a clock's hand rests, given the victim's frame.
    Rest(fn(&mut Model, usize)),
}

/// A page in a frame.
#[derive(Clone, Copy)]
pub struct Resident {
    pub page: u64,
    pub referenced: bool,
    pub modified: bool,
    pub spared: bool,
    pub open: Protection,
    /// How many pages were loaded before it.
    pub arrival: u64,
    /// How many accesses came before its latest use.
    pub last_use: u64,
    pub loaded_by: Access,
    /// How many other pages had been touched before it first was.
    pub first_touch: usize,
    /// The latest access that faulted on it since it was loaded.
    pub last_hit: Option<Access>,
    /// Marks that only some twists use.
    pub thought_read_only: bool,
    pub immortal: bool,
}

pub struct Load {
    pub setup: Setup,
    pub victim: Option<Resident>,
    /// The page as it was when it was last evicted.
    pub formerly: Option<Resident>,
}

/// A fault on a resident page.
pub struct Hit {
    pub setup: Setup,
    pub before: Resident,
    pub write: bool,
    pub logged: Option<Fault>,
    pub needless_signals: u8,
}

/// What one access did.
pub struct Step {
    pub expected: Expected,
    pub frame: usize,
    /// The page as it was, if it was resident.
    pub found: Option<Resident>,
    pub victim: Option<Resident>,
}

#[derive(Clone, Copy)]
enum Whereabouts {
    In(usize),
    Evicted(Resident),
}

pub struct Model {
    pub setup: Setup,
    twists: Vec<Twist>,
    pub frames: Vec<Resident>,
    pub hand: usize,
    /// A place in the order of first touches, for the twists.
    pub cursor: usize,
    loads: u64,
    accesses: u64,
    pages: foldhash::HashMap<u64, Whereabouts>,
}

/// Runs `$body` for each twist of one kind.
macro_rules! twist {
    ($twists:expr, $kind:ident($hook:ident) => $body:expr) => {
        for index in 0..$twists.len() {
            if let Twist::$kind($hook) = $twists[index] {
                $body;
            }
        }
    };
}

impl Model {
    pub fn knows(setup: &Setup) -> bool {
        use Kind::{Clock, Fifo, Lru, Rand, ThirdChance};
        matches!(setup.policy, Fifo | ThirdChance | Clock | Lru | Rand) && !setup.has_choices()
    }

    pub fn new(mut setup: Setup, twists: Vec<Twist>) -> Self {
        twist!(twists, Setup(hook) => hook(&mut setup));
        let (frames, pages) = Default::default();
        Self {
            setup,
            twists,
            frames,
            hand: 0,
            cursor: 0,
            loads: 0,
            accesses: 0,
            pages,
        }
    }

    pub fn resident(&self, page: u64) -> Option<&Resident> {
        self.frames.iter().find(|resident| resident.page == page)
    }

    pub fn pages_touched(&self) -> usize {
        self.pages.len()
    }

    /// Goes on from where another pager is, with its own twists.
    pub fn take_state_of(&mut self, other: &Self) {
        self.frames.clone_from(&other.frames);
        self.pages.clone_from(&other.pages);
        (self.hand, self.cursor) = (other.hand, other.cursor);
        (self.loads, self.accesses) = (other.loads, other.accesses);
    }

    pub fn play(&mut self, mut entry: Entry) -> Step {
        twist!(self.twists, Address(hook) => hook(&mut entry, self.setup.page_size));
        self.accesses += 1;
        match self.pages.get(&entry.touch.page).copied() {
            Some(Whereabouts::In(frame)) => self.hit(&entry, frame),
            Some(Whereabouts::Evicted(formerly)) => self.load(&entry, Some(formerly)),
            None => self.load(&entry, None),
        }
    }

    fn hit(&mut self, entry: &Entry, frame: usize) -> Step {
        let (before, access) = (self.frames[frame], entry.touch.access);
        let mut expected = self.expected(entry, None, frame, None);
        if !before.open.allows(access) {
            let write = access == Access::Write;
            let logged = Some(match write && !before.modified {
                true => Fault::FirstWrite {
                    referenced: before.open != Protection::None,
                },
                false => Fault::Reference(access),
            });
            let modified = before.modified || write;
            let open = opening(modified);
            let mut page = Resident {
                referenced: true,
                modified,
                spared: false,
                open,
                last_hit: Some(access),
                ..before
            };
            let mut hit = Hit {
                setup: self.setup,
                before,
                write,
                logged,
                needless_signals: 0,
            };
            twist!(self.twists, Hit(hook) => hook(&mut page, &mut hit));
            self.frames[frame] = page;
            expected = Expected {
                needless_signals: hit.needless_signals,
                ..self.expected(entry, hit.logged, frame, None)
            };
        }
        self.frames[frame].last_use = self.accesses;
        twist!(self.twists, Use(hook) => hook(&mut self.frames[frame], &before, access));
        Step {
            expected,
            frame,
            found: Some(before),
            victim: None,
        }
    }

    fn load(&mut self, entry: &Entry, formerly: Option<Resident>) -> Step {
        let (page, access) = (entry.touch.page, entry.touch.access);
        let frame = if self.frames.len() < self.setup.frames as usize {
            self.frames.len()
        } else {
            self.choose_victim()
        };
        let victim = self.frames.get(frame).copied();
        let modified = access == Access::Write;
        let mut arrival = Resident {
            page,
            referenced: true,
            modified,
            spared: false,
            open: opening(modified),
            arrival: self.loads,
            last_use: self.accesses,
            loaded_by: access,
            first_touch: formerly.map_or(self.pages.len(), |then| then.first_touch),
            last_hit: None,
            thought_read_only: false,
            immortal: false,
        };
        let load = Load {
            setup: self.setup,
            victim,
            formerly,
        };
        twist!(self.twists, Load(hook) => hook(&mut arrival, &load));
        match victim {
            Some(victim) => {
                self.pages.insert(victim.page, Whereabouts::Evicted(victim));
                self.frames[frame] = arrival;
            }
            None => self.frames.push(arrival),
        }
        self.pages.insert(page, Whereabouts::In(frame));
        self.loads += 1;
        let expected = self.expected(entry, Some(Fault::Load(access)), frame, victim);
        Step {
            expected,
            frame,
            found: None,
            victim,
        }
    }

    fn expected(
        &self,
        entry: &Entry,
        fault: Option<Fault>,
        frame: usize,
        victim: Option<Resident>,
    ) -> Expected {
        let evicted = victim.map(|victim| Eviction {
            page: Page(0),
            write_back: victim.modified,
        });
        let outcome = Outcome {
            fault,
            frame: Frame(frame as u32),
            evicted,
        };
        Expected {
            entry: *entry,
            outcome,
            victim: victim.map(|victim| victim.page),
            splits_writes: self.setup.splits_writes,
            needless_signals: 0,
        }
    }

    fn choose_victim(&mut self) -> usize {
        if matches!(self.setup.policy, Kind::Fifo | Kind::Rand) {
            let frame = self.hand;
            self.hand = (frame + 1) % self.frames.len();
            return frame;
        }
        let mut sweep: fn(&mut Self) -> Option<usize> = match self.setup.policy {
            Kind::Lru => |model| {
                model
                    .lap()
                    .min_by_key(|&frame| model.frames[frame].last_use)
            },
            _ => |model| model.sweep(&model.lap()),
        };
        twist!(self.twists, Sweep(hook) => sweep = hook);
        let frame = sweep(self).unwrap_or(self.hand);
        self.hand = (frame + 1) % self.frames.len();
        twist!(self.twists, Rest(hook) => hook(self, frame));
        frame
    }

    /// Every frame, starting at the hand.
    pub fn lap(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        (self.hand..self.frames.len()).chain(0..self.hand)
    }

    /// Goes round the frames in this order until one's page does not stay, which the rules find in
    /// three laps.
    pub fn sweep(&mut self, lap: &(impl Iterator<Item = usize> + Clone)) -> Option<usize> {
        (0..4)
            .flat_map(|_| lap.clone())
            .find(|&frame| !self.passes(frame))
    }

    /// Shows the hand one frame. Returns whether its page stays.
    pub fn passes(&mut self, frame: usize) -> bool {
        let before = self.frames[frame];
        let spares = self.setup.policy == Kind::ThirdChance
            && !before.referenced
            && before.modified
            && !before.spared;
        let mut stays = before.referenced || spares;
        let mut page = Resident {
            referenced: false,
            spared: before.spared || spares,
            open: Protection::None,
            ..before
        };
        twist!(self.twists, Pass(hook) => hook(&mut page, &before, &mut stays));
        self.frames[frame] = page;
        stays
    }
}

fn opening(modified: bool) -> Protection {
    if modified {
        Protection::ReadWrite
    } else {
        Protection::Read
    }
}
