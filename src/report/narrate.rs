//! The engine's steps in plain words. Nothing here decides anything: it only reads a [`Turn`].

mod history;

pub use history::History;

use crate::engine::{Access, Fault, Frame, Kind, Options, Ties, Variant};
use crate::sim::{Move, Player, Setup, Slot, Turn};
use crate::trace::{Entry, Notation};

/// Whether the policy's frames form a circle, round which a hand clears R bits.
pub fn is_clock(policy: Kind) -> bool {
    matches!(
        policy,
        Kind::ThirdChance | Kind::Clock | Kind::CleanClock | Kind::EnhancedSecondChance
    )
}

/// Whether R bits mean anything to a reader under this policy.
pub fn shows_bits(setup: &Setup) -> bool {
    let course_fifo = setup.policy == Kind::Fifo && setup.notation == Notation::Trace;
    course_fifo || is_clock(setup.policy)
}

/// Where to draw a clock's hand. Books move it on as the frames fill, which brings it back to frame
/// 0, where a course's hand has waited.
pub fn drawn_hand(setup: &Setup, player: &Player) -> Option<Frame> {
    let hand = player.hand().filter(|_| is_clock(setup.policy))?;
    let mut frames = (0..setup.frames).map(Frame);
    let next_free = frames.find(|&frame| player.slot(frame).is_none());
    next_free
        .filter(|_| setup.notation != Notation::Trace)
        .or(Some(hand))
}

pub fn count(number: usize, thing: &str) -> String {
    format!("{number} {thing}{}", if number == 1 { "" } else { "s" })
}

pub fn verb(access: Access) -> &'static str {
    match access {
        Access::Read => "read",
        Access::Write => "write",
    }
}

/// Which of its variants a policy follows, if it has any.
pub fn rule(policy: Kind, options: Options) -> Option<String> {
    Some(match policy.variant()? {
        Variant::Seed => format!("seed {}", options.seed),
        Variant::LoadR if options.load_referenced => "pages load with R set".into(),
        Variant::LoadR => "pages load with R clear".into(),
        Variant::Ties => match options.ties {
            Ties::Lru => "ties by least recent use".into(),
            Ties::Fifo => "ties by earliest load".into(),
            Ties::Frame => "ties by lowest frame".into(),
        },
    })
}

fn policy_and_frames(setup: &Setup) -> String {
    let frames = count(setup.frames as usize, "frame");
    format!("{}, {frames}", setup.policy.name())
}

/// The policy, the frames and the policy's variant.
pub fn title(setup: &Setup) -> String {
    match rule(setup.policy, setup.options) {
        Some(rule) => format!("{}, {rule}", policy_and_frames(setup)),
        None => policy_and_frames(setup),
    }
}

/// As `title`, but the usual variant goes without saying.
pub fn setup(setup: &Setup) -> String {
    if rule(setup.policy, setup.options) == rule(setup.policy, Options::default()) {
        policy_and_frames(setup)
    } else {
        title(setup)
    }
}

/// What the access finds.
pub fn finding(setup: &Setup, entry: &Entry, turn: &Turn) -> String {
    let (page, frame) = (setup.notation.name(entry.touch.page), turn.outcome.frame.0);
    let state = match turn.outcome.fault {
        Some(Fault::Load(_)) if turn.victim.is_some() => {
            return format!("Page {page} is not resident, and no frame is free.");
        }
        Some(Fault::Load(_)) => {
            return format!("Page {page} is not resident. The lowest free frame is {frame}.");
        }
        _ if setup.notation != Notation::Trace => {
            return format!("Page {page} is in frame {frame}: a hit.");
        }
        Some(Fault::FirstWrite { .. }) => "clean, so this first write must be seen",
        Some(Fault::Reference(_)) if shows_bits(setup) => {
            "its R bit is clear, so the access must be seen"
        }
        Some(Fault::Reference(_)) => "is not the latest page used, so the access must be seen",
        None if entry.touch.access == Access::Write => {
            "R and M are already set, so there is no signal and no row"
        }
        None => "R is already set, so there is no signal and no row",
    };
    let link = if matches!(turn.outcome.fault, Some(Fault::FirstWrite { .. })) {
        "and is"
    } else {
        "and"
    };
    format!("Page {page} is in frame {frame}, {link} {state}.")
}

/// The moves that are a hand's. Exact LRU also clears R bits, but only to see the next access.
pub fn hand_moves<'a>(setup: &Setup, turn: &'a Turn) -> &'a [Move] {
    if shows_bits(setup) { &turn.moves } else { &[] }
}

pub fn hand_move(setup: &Setup, step: &Move) -> String {
    let what = match step.spared {
        true => "R is clear, but it is dirty and not yet spared: spare it",
        false => "R is set: clear it and move on",
    };
    format!(
        "Hand at frame {} (page {}). {what}.",
        step.frame.0,
        setup.notation.name(step.page)
    )
}

/// The victim, and what singles it out.
fn choice(setup: &Setup, turn: &Turn, page: &str) -> String {
    let (frame, dirty) = (turn.outcome.frame, turn.outcome.wrote_back());
    let at_hand = |state: &str| format!("Hand at frame {} (page {page}). {state}", frame.0);
    let it = |reason: &str| format!("Page {page}, in frame {}, {reason}", frame.0);
    let was_passed = turn.moves.iter().any(|step| step.frame == frame);
    match setup.policy {
        Kind::ThirdChance if dirty => at_hand("R is clear and the page has been spared"),
        Kind::ThirdChance | Kind::Clock => at_hand("R is clear"),
        Kind::CleanClock if dirty || was_passed => {
            at_hand("A whole lap found no page with R and M both clear, and it began here")
        }
        Kind::EnhancedSecondChance if dirty && was_passed => {
            at_hand("Every page is dirty, and on this new lap it is the first with R clear")
        }
        Kind::EnhancedSecondChance if dirty => at_hand("R is clear, which is enough on this lap"),
        Kind::EnhancedSecondChance if was_passed => {
            at_hand("On this new lap, it is the first with R and M both clear")
        }
        Kind::CleanClock | Kind::EnhancedSecondChance => at_hand("R and M are both clear"),
        Kind::Fifo => it("was loaded longest ago"),
        Kind::Lifo => it("was loaded last"),
        Kind::Lru => it("was used longest ago"),
        Kind::CleanLru if dirty => it("was used longest ago, and no page is clean"),
        Kind::CleanLru => it("is the clean page that was used longest ago"),
        Kind::Mru => it("was used last"),
        Kind::Lfu => it("has had the fewest uses"),
        Kind::Mfu => it("has had the most uses"),
        Kind::Opt => it("will not be needed for longest"),
        Kind::Rand => it("is drawn at random"),
        Kind::Arc => it("was used longest ago in the list that has to shrink"),
        Kind::Sieve => {
            it("is the first that the hand finds with no hit since it came or was passed")
        }
        Kind::S3Fifo => it("has reached the end of its queue with too few hits to stay"),
        other => it(&format!("is the one that {} picks", other.name())),
    }
}

pub fn eviction(setup: &Setup, turn: &Turn) -> Option<String> {
    let page = setup.notation.name(turn.victim?);
    let cost = match turn.outcome.wrote_back() {
        true => " It is dirty, so it is written back.",
        false if setup.notation != Notation::Trace => "",
        false => " It is clean, so there is no write-back.",
    };
    Some(format!("{}: evict it.{cost}", choice(setup, turn, &page)))
}

/// What the access leaves behind, if it changes anything.
pub fn effect(setup: &Setup, entry: &Entry, turn: &Turn) -> Option<String> {
    let (page, frame) = (setup.notation.name(entry.touch.page), turn.outcome.frame.0);
    let is_write = entry.touch.access == Access::Write;
    let textbook = setup.notation != Notation::Trace;
    let no_bits = textbook && !shows_bits(setup);
    let r_stays_clear =
        setup.policy.variant() == Some(Variant::LoadR) && !setup.options.load_referenced;
    let load = |bits: &str| format!("Load page {page} into frame {frame}{bits}.");
    Some(match turn.outcome.fault? {
        Fault::Load(_) if no_bits && is_write => load(". The write makes it dirty"),
        Fault::Load(_) if no_bits => load(""),
        Fault::Load(_) if r_stays_clear && is_write => load(", set M and leave R clear"),
        Fault::Load(_) if r_stays_clear => load(" and leave R clear"),
        Fault::Load(_) if is_write => load(" and set R and M"),
        Fault::Load(_) => load(" and set R"),
        Fault::FirstWrite { .. } if no_bits => "The write makes it dirty.".into(),
        Fault::FirstWrite { referenced: true } => "Set M.".into(),
        Fault::FirstWrite { referenced: false } => "Set R and M.".into(),
        Fault::Reference(_) if no_bits => return None,
        Fault::Reference(_) if textbook => "Set R.".into(),
        Fault::Reference(_) if turn.dirty => {
            "Set R. The page is dirty, so it becomes writable again.".into()
        }
        Fault::Reference(_) => "Set R. The page is clean, so it becomes read-only.".into(),
    })
}

/// The sentences about one access, with one for frames in a row at which the hand only clears R.
pub fn brief_story(setup: &Setup, entry: &Entry, turn: &Turn) -> Vec<String> {
    const FRAMES_IN_A_SENTENCE: usize = 16;
    let alike = hand_moves(setup, turn).chunk_by(|one, next| !one.spared && !next.spared);
    let moves = alike
        .flat_map(|steps| steps.chunks(FRAMES_IN_A_SENTENCE))
        .map(|steps| match steps {
            [only] => hand_move(setup, only),
            _ => {
                let frames = Vec::from_iter(steps.iter().map(|it| it.frame.0.to_string()));
                format!(
                    "Hand at frames {}. R is set in each: clear it and move on.",
                    frames.join(", ")
                )
            }
        });
    story_around(setup, entry, turn, moves)
}

/// Every sentence about one access, with the evidence that [`History`] gives for the victim.
pub fn story_with(
    setup: &Setup,
    entry: &Entry,
    turn: &Turn,
    evidence: Option<String>,
) -> Vec<String> {
    let moves = hand_moves(setup, turn)
        .iter()
        .map(|step| hand_move(setup, step));
    story_around(setup, entry, turn, evidence.into_iter().chain(moves))
}

/// `search` tells how the victim is found.
fn story_around(
    setup: &Setup,
    entry: &Entry,
    turn: &Turn,
    search: impl Iterator<Item = String>,
) -> Vec<String> {
    let mut sentences = vec![finding(setup, entry, turn)];
    sentences.extend(search);
    sentences.extend(eviction(setup, turn));
    sentences.extend(effect(setup, entry, turn));
    sentences
}

/// What one access does, in a few sentences that speak of no signal.
pub fn plain_story(setup: &Setup, entry: &Entry, turn: &Turn) -> Vec<String> {
    let (page, frame) = (entry.touch.page, turn.outcome.frame.0);
    let dirty = match entry.touch.access {
        Access::Read => "",
        Access::Write => " It is now dirty.",
    };
    if !turn.outcome.loaded() {
        return vec![format!("Page {page} is in frame {frame}: a hit.{dirty}")];
    }
    let mut story = vec![format!("Page {page} is in no frame: a page fault.")];
    let moves = hand_moves(setup, turn).iter();
    story.extend(moves.map(|step| hand_move(setup, step)));
    story.extend(eviction(setup, turn));
    story.push(format!("Load page {page} into frame {frame}.{dirty}"));
    story
}

/// The frames as a table, with the hand marked.
pub fn frame_table(
    setup: &Setup,
    frames: &[(Frame, Option<Slot>)],
    hand: Option<Frame>,
) -> Vec<String> {
    let slots = frames.iter().filter_map(|(_, slot)| *slot);
    let width = slots
        .map(|slot| setup.notation.name(slot.page).len())
        .fold("page".len(), usize::max);
    let mut lines = vec![format!("frame  {:>width$}  R  M", "page")];
    for &(frame, slot) in frames {
        let contents = match slot {
            Some(slot) => slot_cells(setup, slot, width),
            None => format!("{:>width$}      ", "free"),
        };
        let pointer = if hand == Some(frame) { "  <- hand" } else { "" };
        let line = format!("{:>5}  {contents}{pointer}", frame.0);
        lines.push(line.trim_end().to_owned());
    }
    lines
}

fn slot_cells(setup: &Setup, slot: Slot, width: usize) -> String {
    let page = setup.notation.name(slot.page);
    let referenced = match slot.referenced {
        _ if !shows_bits(setup) => "-",
        true => "1",
        false => "0",
    };
    let modified = u8::from(slot.modified);
    let spared = if slot.spared { "  spared" } else { "" };
    format!("{page:>width$}  {referenced}  {modified}{spared}")
}

/// How a policy picks its victims, apart from any one access.
pub fn policy_rule(setup: &Setup) -> String {
    match setup.policy {
        Kind::Lru => "lru evicts the page that was used longest ago. A load, a read and a write \
                      are all uses."
            .into(),
        Kind::Clock => {
            let bits = if setup.options.load_referenced {
                "Every access sets its page's R bit, the one that loads it too."
            } else {
                "A page loads with R clear, and every later access sets it."
            };
            format!(
                "{bits} The hand clears set R bits, evicts the first page whose R bit is clear, \
                 and rests one frame past it."
            )
        }
        Kind::Fifo => "fifo evicts the page that was loaded longest ago.".into(),
        Kind::Rand if setup.frames == 1 => {
            "With one frame, rand has only one page to evict.".into()
        }
        Kind::Rand => "rand may evict any page, but only when no frame is free. No choice of \
                       victims gives a total outside what is expected here."
            .into(),
        other => format!("The victim is the one that {} picks.", other.name()),
    }
}
