//! Mutation tests of the tour, against a pager that shares nothing with it.

use super::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
struct Bits {
    referenced: bool,
    modified: bool,
    spared: bool,
    /// 0 closed, 1 readable, 2 writable.
    open: u8,
}

impl Bits {
    fn protect(&mut self) {
        self.open = u8::from(self.referenced) << u8::from(self.modified);
    }
}

#[derive(Clone, PartialEq, Debug)]
struct Pager {
    clock: bool,
    spares: bool,
    frames: usize,
    hand: usize,
    pages: Vec<u64>,
    bits: Vec<Bits>,
}

/// The hand, the bits, the frame that is accessed and whether that is a write.
type Transition = (usize, Vec<Bits>, Option<usize>, bool);

impl Pager {
    fn transition(&self, entry: &Entry) -> Transition {
        let frame = self.pages.iter().position(|&page| page == entry.touch.page);
        (
            self.hand,
            self.bits.clone(),
            frame,
            entry.touch.access == Access::Write,
        )
    }

    /// The row, if there is a fault: its type, frame and write-back.
    fn access(&mut self, entry: &Entry) -> Option<(u8, usize, bool)> {
        let (page, write) = (entry.touch.page, entry.touch.access == Access::Write);
        let row = match self.pages.iter().position(|&other| other == page) {
            Some(frame) if self.bits[frame].open > u8::from(write) => return None,
            Some(frame) => (
                if !write {
                    3
                } else {
                    2 + 2 * u8::from(self.bits[frame].modified)
                },
                frame,
                false,
            ),
            None if self.pages.len() < self.frames => {
                self.pages.push(page);
                self.bits.push(Bits::default());
                (write.into(), self.pages.len() - 1, false)
            }
            None => {
                let frame = self.victim();
                self.pages[frame] = page;
                (
                    write.into(),
                    frame,
                    std::mem::take(&mut self.bits[frame]).modified,
                )
            }
        };
        let bits = &mut self.bits[row.1];
        (bits.referenced, bits.modified) = (true, bits.modified || write);
        bits.protect();
        Some(row)
    }

    fn victim(&mut self) -> usize {
        loop {
            let frame = self.hand;
            self.hand = (frame + 1) % self.frames;
            let bits = &mut self.bits[frame];
            match *bits {
                _ if !self.clock => return frame,
                Bits {
                    referenced: true, ..
                } => {
                    *bits = Bits {
                        modified: bits.modified,
                        ..Bits::default()
                    }
                }
                Bits {
                    modified: true,
                    spared: false,
                    ..
                } if self.spares => bits.spared = true,
                _ => return frame,
            }
        }
    }

    /// Each way of getting one thing wrong.
    fn mutants(&self) -> Vec<Self> {
        let mut mutants: Vec<_> = (0..self.frames)
            .map(|hand| Self {
                hand,
                ..self.clone()
            })
            .collect();
        for frame in 0..self.bits.len() {
            for change in 0..8 {
                let mut mutant = self.clone();
                let bits = &mut mutant.bits[frame];
                match change {
                    0 | 1 => bits.referenced ^= self.clock,
                    2 | 3 => bits.modified ^= true,
                    4 => bits.spared ^= true,
                    _ => bits.open = change - 5,
                }
                if change == 1 || change == 3 {
                    bits.protect();
                }
                mutants.push(mutant);
            }
        }
        mutants.retain(|mutant| mutant != self);
        mutants
    }

    /// Whether the two give different rows before they are the same again.
    fn exposed(mut self, mut mutant: Self, entries: &[Entry]) -> bool {
        for entry in entries {
            if self == mutant {
                break;
            }
            if self.access(entry) != mutant.access(entry) {
                return true;
            }
        }
        false
    }
}

/// Takes each transition, makes each mistake in its next state, and requires that some trace shows
/// it. A mutant may survive only if random traces cannot tell it from the right state either.
fn survivors_are_equivalent(policy: Kind, frames: usize) -> usize {
    let (states, traces) = tour(policy, frames as u32, 996, &mut Random(1));
    let empty = Pager {
        clock: policy != Kind::Fifo,
        spares: policy == Kind::ThirdChance,
        frames,
        hand: 0,
        pages: Vec::new(),
        bits: Vec::new(),
    };
    let mut alive: HashMap<Transition, (Pager, Vec<usize>)> = HashMap::default();
    for entries in &traces {
        assert!(entries.len() <= 996);
        let mut pager = empty.clone();
        for (index, entry) in entries.iter().enumerate() {
            let transition = pager.transition(entry);
            let faulted = pager.access(entry).is_some();
            let all = || {
                (
                    pager.clone(),
                    (0..if faulted { pager.mutants().len() } else { 0 }).collect(),
                )
            };
            let (_, left) = alive.entry(transition).or_insert_with(all);
            if !left.is_empty() {
                let mutants = pager.mutants();
                left.retain(|&which| {
                    !pager
                        .clone()
                        .exposed(mutants[which].clone(), &entries[index + 1..])
                });
            }
        }
    }

    // Every state that is reached has all its accesses taken, so no state is left out.
    let mut taken: HashMap<(usize, Vec<Bits>), usize> = HashMap::default();
    alive
        .keys()
        .for_each(|(hand, bits, ..)| *taken.entry((*hand, bits.clone())).or_default() += 1);
    assert!(
        taken
            .iter()
            .all(|((_, bits), &count)| count == 2 * bits.len() + 2)
    );
    assert!(
        alive
            .values()
            .all(|(next, _)| taken.contains_key(&(next.hand, next.bits.clone())))
    );
    assert_eq!(taken.len(), states);

    let mut random = Random(7);
    for (transition, (pager, left)) in &alive {
        let mutants = pager.mutants();
        for &which in left {
            for _ in 0..4 {
                let page = |random: &mut Random| {
                    pager
                        .pages
                        .get(random.below(8) as usize)
                        .copied()
                        .unwrap_or(random.below(16))
                };
                let entries: Vec<_> = (0..16)
                    .map(|_| (page(&mut random), random.entry(0, 0.4)))
                    .map(|(page, it)| Entry::new(page, it.offset, it.touch.access))
                    .collect();
                assert!(
                    !pager.clone().exposed(mutants[which].clone(), &entries),
                    "{transition:?}: {:?}",
                    mutants[which]
                );
            }
        }
    }
    states
}

#[test]
#[ignore = "is slow; CI runs it"]
fn every_single_state_mutant_is_caught() {
    for frames in 1..=4 {
        // Under FIFO: each fill level's M bits, and then each place of the hand.
        assert_eq!(
            survivors_are_equivalent(Kind::Fifo, frames),
            (1 << frames) - 1 + frames * (1 << frames)
        );
        survivors_are_equivalent(Kind::Clock, frames);
        survivors_are_equivalent(Kind::ThirdChance, frames);
    }
}
