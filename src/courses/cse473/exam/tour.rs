//! Traces that take every kind of access in every state that a few frames can reach.
//!
//! A state is the hand and each frame's R, M and spared bits. A log does not show it, so each
//! access is followed by others that tell the right next state from every state that differs from
//! it in one thing: the hand, one bit, or one page's protection. Nothing here says what a log
//! should be.

use crate::courses::cse473::DRIVER_PAGES;
use crate::engine::{Access, Kind, Offset};
use crate::trace::Entry;
use crate::trace::generate::Random;
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;

/// The most frames that are toured.
pub const MAX_FRAMES: u32 = 4;

/// The bit sets have one bit for each frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    frames: u8,
    used: u8,
    hand: u8,
    referenced: u8,
    modified: u8,
    spared: u8,
    readable: u8,
    writable: u8,
}

/// An access to the page in a frame, or else to an absent page.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Action {
    frame: Option<u8>,
    write: bool,
}

/// What a log shows of an action: nothing, or the frame and whether its page was dirty where that
/// shows.
type Shown = Option<(u8, bool)>;

impl State {
    fn empty(frames: u8) -> Self {
        Self {
            frames,
            used: 0,
            hand: 0,
            referenced: 0,
            modified: 0,
            spared: 0,
            readable: 0,
            writable: 0,
        }
    }

    fn actions(self) -> impl Iterator<Item = Action> {
        let frames = (0..self.used).map(Some).chain([None]);
        frames.flat_map(|frame| [false, true].map(|write| Action { frame, write }))
    }

    fn after(mut self, policy: Kind, Action { frame, write }: Action) -> (Self, Shown) {
        let place = match frame {
            Some(frame)
                if (if write { self.writable } else { self.readable }) >> frame & 1 == 1 =>
            {
                return (self, None);
            }
            Some(frame) => frame,
            None if self.used < self.frames => {
                self.used += 1;
                self.used - 1
            }
            None => self.sweep(policy),
        };
        let bit = 1 << place;
        let shown = (
            place,
            self.modified & bit != 0 && (write || frame.is_none()),
        );
        if frame.is_none() {
            (self.modified, self.spared) = (self.modified & !bit, self.spared & !bit);
        }
        self.referenced |= bit;
        self.modified |= if write { bit } else { 0 };
        (self.protected(bit), Some(shown))
    }

    /// With these frames' protections as their bits ask.
    fn protected(self, frames: u8) -> Self {
        let readable = self.readable & !frames | self.referenced & frames;
        Self {
            readable,
            writable: self.writable & !frames | self.referenced & self.modified & frames,
            ..self
        }
    }

    fn sweep(&mut self, policy: Kind) -> u8 {
        loop {
            let (frame, bit) = (self.hand, 1 << self.hand);
            self.hand = (frame + 1) % self.frames;
            let staying = match policy {
                Kind::Fifo => 0,
                Kind::Clock => self.referenced,
                _ => self.referenced | self.modified & !self.spared,
            };
            if staying & bit == 0 {
                return frame;
            }
            if self.referenced & bit != 0 {
                *self = Self {
                    referenced: self.referenced & !bit,
                    spared: self.spared & !bit,
                    ..*self
                }
                .protected(bit);
            } else {
                self.spared |= bit;
            }
        }
    }

    /// The states that differ from this one in one thing.
    fn neighbours(self, policy: Kind) -> Vec<Self> {
        let mut near: Vec<_> = (0..self.frames).map(|hand| Self { hand, ..self }).collect();
        for bit in (0..self.used).map(|frame| 1 << frame) {
            let referenced = (policy != Kind::Fifo).then_some(Self {
                referenced: self.referenced ^ bit,
                ..self
            });
            let flipped = referenced.into_iter().chain([Self {
                modified: self.modified ^ bit,
                ..self
            }]);
            near.extend(flipped.flat_map(|state| [state, state.protected(bit)]));
            near.extend(
                (self.modified & !self.referenced & bit != 0).then_some(Self {
                    spared: self.spared ^ bit,
                    ..self
                }),
            );
            let (readable, writable) = (self.readable & !bit, self.writable & !bit);
            let levels = [(0, 0), (bit, 0), (bit, bit)];
            near.extend(levels.map(|(read, write)| Self {
                readable: readable | read,
                writable: writable | write,
                ..self
            }));
        }
        near.retain(|&state| state != self);
        near
    }

    /// The same state with the frames numbered from the hand. The spared bit of a used page has no
    /// effect.
    fn turned(self, by: u8) -> Self {
        let turn = |bits: u8| (bits >> by | bits << (self.frames - by)) & ((1 << self.frames) - 1);
        let [referenced, modified, spared, readable, writable] = [
            self.referenced,
            self.modified,
            self.spared,
            self.readable,
            self.writable,
        ]
        .map(turn);
        let hand = (self.hand + self.frames - by) % self.frames;
        Self {
            hand,
            referenced,
            modified,
            spared,
            readable,
            writable,
            ..self
        }
    }
}

/// Works out the accesses that follow each step.
struct Prover {
    policy: Kind,
    separations: HashMap<(State, State), Option<Vec<Action>>>,
    proofs: HashMap<State, Vec<Vec<Action>>>,
}

impl Prover {
    /// The fewest actions that show a difference between two states, if any do.
    fn separation(&mut self, right: State, wrong: State) -> Option<Vec<Action>> {
        let policy = self.policy;
        let search = || {
            let (mut seen, mut queue) = (
                HashSet::default(),
                VecDeque::from([(right, wrong, Vec::new())]),
            );
            while let Some((right, wrong, path)) = queue.pop_front() {
                for action in right.actions() {
                    let ((right, shown), (wrong, other)) =
                        (right.after(policy, action), wrong.after(policy, action));
                    if shown != other {
                        return Some([&path[..], &[action]].concat());
                    }
                    if right != wrong && seen.insert((right, wrong)) {
                        queue.push_back((right, wrong, [&path[..], &[action]].concat()));
                    }
                }
            }
            None
        };
        self.separations
            .entry((right, wrong))
            .or_insert_with(search)
            .clone()
    }

    /// Plays actions on a state and its rivals, each with the neighbour that it began as. Returns
    /// the state, the rivals that still differ unseen, and the neighbours whose difference was
    /// wiped out unseen.
    fn play(
        &self,
        mut right: State,
        rivals: &[(State, State)],
        actions: &[Action],
    ) -> (State, Vec<(State, State)>, Vec<State>) {
        let (mut rivals, mut lost) = (rivals.to_vec(), Vec::new());
        for &action in actions {
            let (next, shown) = right.after(self.policy, action);
            rivals.retain_mut(|(rival, origin)| {
                let other;
                (*rival, other) = rival.after(self.policy, action);
                lost.extend((other == shown && *rival == next).then_some(*origin));
                other == shown && *rival != next
            });
            right = next;
        }
        (right, rivals, lost)
    }

    /// Sequences that together tell a state from all its neighbours. One is seldom enough, as the
    /// access that shows one bit sets another.
    fn prove(&mut self, start: State) -> Vec<Vec<Action>> {
        let (mut open, mut sequences) = (start.neighbours(self.policy), Vec::new());
        open.retain(|&neighbour| self.separation(start, neighbour).is_some());
        while !open.is_empty() {
            let (mut right, mut sequence) = (start, Vec::new());
            let mut rivals: Vec<_> = open
                .drain(..)
                .map(|neighbour| (neighbour, neighbour))
                .collect();
            loop {
                let tries: Vec<_> = rivals
                    .iter()
                    .filter_map(|&(rival, _)| self.separation(right, rival))
                    .collect();
                let cost = |actions: &Vec<Action>| {
                    let (_, left, lost) = self.play(right, &rivals, actions);
                    (lost.len(), actions.len(), left.len())
                };
                let Some(best) = tries.into_iter().min_by_key(cost) else {
                    break;
                };
                let lost;
                (right, rivals, lost) = self.play(right, &rivals, &best);
                open.extend(lost);
                sequence.extend(best);
            }
            open.extend(rivals.into_iter().map(|(_, origin)| origin));
            sequences.push(sequence);
        }
        sequences
    }

    /// As `prove`, with one search for all the states that are turns of each other.
    fn proof(&mut self, state: State) -> Vec<Vec<Action>> {
        let plain = State {
            spared: state.spared & !state.referenced,
            ..state.turned(0)
        }
        .turned(state.hand);
        if !self.proofs.contains_key(&plain) {
            let sequences = self.prove(plain);
            self.proofs.insert(plain, sequences);
        }
        let back = |action: &Action| Action {
            frame: action
                .frame
                .map(|frame| (frame + state.hand) % state.frames),
            ..*action
        };
        self.proofs[&plain]
            .iter()
            .map(|sequence| sequence.iter().map(back).collect())
            .collect()
    }
}

struct Node {
    state: State,
    /// Where each of the state's actions leads.
    next: Vec<(Action, usize)>,
    /// The sequences that have yet to be played from here.
    duties: Vec<Vec<Action>>,
}

fn chart(policy: Kind, frames: u8) -> Vec<Node> {
    let mut prover = Prover {
        policy,
        separations: HashMap::default(),
        proofs: HashMap::default(),
    };
    let (mut states, mut nodes) = (vec![State::empty(frames)], Vec::new());
    let mut places: HashMap<State, usize> = [(states[0], 0)].into_iter().collect();
    while let Some(&state) = states.get(nodes.len()) {
        let (mut next, mut duties) = (Vec::new(), Vec::new());
        for action in state.actions() {
            let (after, shown) = state.after(policy, action);
            let place = *places.entry(after).or_insert_with(|| {
                states.push(after);
                states.len() - 1
            });
            next.push((action, place));
            // Without a signal the solution's code does not run, so its state cannot change.
            let proof = if shown.is_some() {
                prover.proof(after)
            } else {
                vec![Vec::new()]
            };
            duties.extend(
                proof
                    .into_iter()
                    .map(|sequence| [vec![action], sequence].concat()),
            );
        }
        // They are taken from the end, and the silent ones cost nothing.
        duties.sort_by_key(|duty| duty.len() == 1);
        nodes.push(Node {
            state,
            next,
            duties,
        });
    }
    nodes
}

/// The shortest way to a state with a duty left, and that duty.
fn next_duty(nodes: &[Node], from: usize) -> Option<Vec<Action>> {
    let (mut came_by, mut queue) = (vec![None; nodes.len()], VecDeque::from([from]));
    while let Some(mut place) = queue.pop_front() {
        if let Some(duty) = nodes[place].duties.last() {
            let mut backwards: Vec<Action> = duty.iter().rev().copied().collect();
            while let Some((before, action)) = came_by[place] {
                backwards.push(action);
                place = before;
            }
            backwards.reverse();
            return Some(backwards);
        }
        for &(action, next) in nodes[place].next.iter().filter(|(_, next)| *next != from) {
            if came_by[next].is_none() {
                came_by[next] = Some((place, action));
                queue.push_back(next);
            }
        }
    }
    None
}

/// One trace in the making.
struct Walk<'a> {
    nodes: &'a mut [Node],
    random: &'a mut Random,
    policy: Kind,
    place: usize,
    pages: Vec<u64>,
    last_victim: Option<u64>,
    entries: Vec<Entry>,
    /// Duties that the latest actions have begun: each with its state and how much of it is done.
    begun: Vec<(usize, Vec<Action>, usize)>,
}

impl Walk<'_> {
    fn take(&mut self, action: Action) {
        let node = &self.nodes[self.place];
        let page = match (action.frame, node.state.after(self.policy, action).1) {
            (None, Some((frame, _))) => self.load(frame.into()),
            (frame, _) => self.pages[usize::from(frame.unwrap_or(0))],
        };
        // Neighbouring lines have different offsets, so a row or a signal shows which one it is
        // from.
        let offset = Offset((self.entries.len() as u32 * 389 + 8) % 1024 * 4);
        self.entries
            .push(Entry::new(page, offset, Access::write_if(action.write)));

        let node = &self.nodes[self.place];
        self.begun.extend(
            node.duties
                .iter()
                .filter(|duty| duty[0] == action)
                .map(|duty| (self.place, duty.clone(), 0)),
        );
        self.place = node
            .next
            .iter()
            .find(|(other, _)| *other == action)
            .map_or(self.place, |&(_, next)| next);
        self.begun.retain_mut(|(place, duty, done)| {
            let follows = duty[*done] == action;
            *done += 1;
            if follows && *done == duty.len() {
                self.nodes[*place].duties.retain(|other| other != duty);
            }
            follows && *done < duty.len()
        });
    }

    /// Picks an absent page. It is often the latest victim, which shows whether that was closed.
    fn load(&mut self, frame: usize) -> u64 {
        let mut page = self.last_victim.filter(|_| self.random.below(3) > 0);
        while page.is_none_or(|page| self.pages.contains(&page)) {
            page = Some(self.random.below(DRIVER_PAGES));
        }
        let page = page.unwrap_or_default();
        self.last_victim = self.pages.get(frame).copied();
        self.pages.resize(self.pages.len().max(frame + 1), page);
        self.pages[frame] = page;
        page
    }
}

/// How many states there are, and traces of at most `room` accesses that cover them.
pub fn tour(
    policy: Kind,
    frames: u32,
    room: usize,
    random: &mut Random,
) -> (usize, Vec<Vec<Entry>>) {
    let (mut nodes, mut traces) = (chart(policy, frames as u8), Vec::new());
    loop {
        let (pages, entries, begun) = Default::default();
        let mut walk = Walk {
            nodes: &mut nodes,
            random,
            policy,
            place: 0,
            pages,
            last_victim: None,
            entries,
            begun,
        };
        loop {
            // Finishing a duty that has begun by chance saves coming back for it.
            let begun = walk
                .begun
                .iter()
                .map(|(_, duty, done)| &duty[*done..])
                .min_by_key(|rest| rest.len());
            let plan = begun
                .map(<[Action]>::to_vec)
                .or_else(|| next_duty(walk.nodes, walk.place));
            let Some(plan) = plan.filter(|plan| walk.entries.len() + plan.len() <= room) else {
                break;
            };
            plan.into_iter().for_each(|action| walk.take(action));
        }
        if walk.entries.is_empty() {
            return (nodes.len(), traces);
        }
        traces.push(walk.entries);
    }
}

#[cfg(test)]
mod tests;
