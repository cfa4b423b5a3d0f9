//! Each policy as its rule reads, with scans in place of data structures. Nothing is shared with
//! the engine.

/// A page, and whether it is written.
pub type Access = (usize, bool);

#[derive(Clone, Copy, Default)]
struct Resident {
    page: usize,
    dirty: bool,
    referenced: bool,
    loaded: usize,
    used: usize,
    hits: usize,
    /// In arc's T2, or in S3-FIFO's main queue.
    promoted: bool,
}

#[derive(Default)]
struct Model {
    frames: Vec<Resident>,
    hand: usize,
    /// Oldest first: arc's B1 and B2, or S3-FIFO's one queue.
    ghosts: [Vec<usize>; 2],
    target: f64,
    now: usize,
}

/// Faults and write-backs. `rule` is an option such as `--load-r 0`, or empty. `rand` follows
/// libc's generator, which only one test may use.
pub fn count(policy: &str, rule: &str, frames: usize, trace: &[Access]) -> (usize, usize) {
    if policy == "rand" {
        // SAFETY: no preconditions.
        unsafe { libc::srand(77) };
    }
    let (mut model, mut faults, mut write_backs) = (Model::default(), 0, 0);
    for (position, &(page, write)) in trace.iter().enumerate() {
        let now = model.tick();
        if let Some(hit) = model
            .frames
            .iter_mut()
            .find(|resident| resident.page == page)
        {
            (hit.dirty, hit.referenced, hit.used, hit.hits) =
                (hit.dirty | write, true, now, hit.hits + 1);
            hit.promoted |= policy == "arc";
            continue;
        }
        faults += 1;
        let promoted = model.ghosts.iter().any(|ghosts| ghosts.contains(&page));
        let victim = (model.frames.len() == frames)
            .then(|| model.victim(policy, rule, page, &trace[position..]));
        model
            .ghosts
            .iter_mut()
            .for_each(|ghosts| ghosts.retain(|&ghost| ghost != page));
        if policy == "s3-fifo" && model.ghosts[0].len() > frames - (frames / 10).max(1) {
            model.ghosts[0].remove(0);
        }
        let now = model.tick();
        let arrival = Resident {
            page,
            dirty: write,
            referenced: rule != "--load-r 0",
            loaded: now,
            used: now,
            hits: 0,
            promoted,
        };
        match victim {
            Some(frame) => {
                write_backs +=
                    usize::from(std::mem::replace(&mut model.frames[frame], arrival).dirty)
            }
            None => model.frames.push(arrival),
        }
    }
    (faults, write_backs)
}

impl Model {
    fn tick(&mut self) -> usize {
        self.now += 1;
        self.now
    }

    fn least<K: Ord>(&self, key: impl Fn(&Resident) -> K) -> usize {
        (0..self.frames.len())
            .min_by_key(|&frame| key(&self.frames[frame]))
            .unwrap()
    }

    fn victim(&mut self, policy: &str, rule: &str, incoming: usize, future: &[Access]) -> usize {
        let len = self.frames.len();
        // Of equal keys, `least` takes the lowest frame.
        let tie_break = |it: &Resident| match rule {
            "--ties fifo" => it.loaded,
            "--ties frame" => 0,
            _ => it.used,
        };
        match policy {
            "lifo" => self.least(|it| std::cmp::Reverse(it.loaded)),
            "mfu" => self.least(|it| (std::cmp::Reverse(it.hits), tie_break(it))),
            "enhanced-second-chance" => {
                let victim = self.enhanced_second_chance();
                self.hand = (victim + 1) % len;
                victim
            }
            "fifo" => self.least(|it| it.loaded),
            "lru" => self.least(|it| it.used),
            "mru" => self.least(|page| std::cmp::Reverse(page.used)),
            "clean-lru" => self.least(|it| (it.dirty, it.used)),
            "lfu" => self.least(|it| (it.hits, tie_break(it))),
            "opt" => self.least(|it| {
                (
                    !future
                        .iter()
                        .position(|next| next.0 == it.page)
                        .unwrap_or(usize::MAX),
                    it.dirty,
                )
            }),
            "rand" => {
                // SAFETY: no preconditions.
                std::iter::repeat_with(|| unsafe { libc::rand() } as usize)
                    .find(|&draw| draw < (1 << 31) - (1 << 31) % len)
                    .unwrap()
                    % len
            }
            "clock" | "clean-clock" => {
                let mut lap = (self.hand..self.hand + len).map(|frame| frame % len);
                let victim = lap.find(|&frame| {
                    let it = &mut self.frames[frame];
                    !std::mem::take(&mut it.referenced) && (policy == "clock" || !it.dirty)
                });
                let victim = victim.unwrap_or(self.hand);
                self.hand = (victim + 1) % len;
                victim
            }
            "sieve" => loop {
                // The hand is a time of loading.
                let frame = self.least(|it| (it.loaded < self.hand, it.loaded));
                let newest = self
                    .frames
                    .iter()
                    .all(|it| it.loaded <= self.frames[frame].loaded);
                self.hand = if newest {
                    0
                } else {
                    self.frames[frame].loaded + 1
                };
                if std::mem::take(&mut self.frames[frame].hits) == 0 {
                    break frame;
                }
            },
            "s3-fifo" => self.s3_fifo(),
            "arc" => self.arc(incoming),
            _ => panic!("no model of {policy}"),
        }
    }

    fn enhanced_second_chance(&mut self) -> usize {
        let len = self.frames.len();
        let lap: Vec<usize> = (0..len).map(|step| (self.hand + step) % len).collect();
        loop {
            for &frame in &lap {
                if !self.frames[frame].referenced && !self.frames[frame].dirty {
                    return frame;
                }
            }
            for &frame in &lap {
                if !self.frames[frame].referenced && self.frames[frame].dirty {
                    return frame;
                }
                self.frames[frame].referenced = false;
            }
        }
    }

    fn s3_fifo(&mut self) -> usize {
        loop {
            let small = self.frames.iter().filter(|it| !it.promoted).count();
            let main = small < (self.frames.len() / 10).max(1);
            let (frame, now) = (
                self.least(|it| (it.promoted != main, it.loaded)),
                self.tick(),
            );
            let it = &mut self.frames[frame];
            if it.hits < if main { 1 } else { 2 } {
                self.ghosts[0].extend((!main).then_some(it.page));
                return frame;
            }
            (it.hits, it.promoted, it.loaded) =
                (if main { it.hits.min(3) - 1 } else { 0 }, true, now);
        }
    }

    fn arc(&mut self, incoming: usize) -> usize {
        let (c, t1) = (
            self.frames.len(),
            self.frames.iter().filter(|it| !it.promoted).count(),
        );
        let [b1, b2] = [0, 1].map(|side| self.ghosts[side].len());
        let [in_b1, in_b2] = [0, 1].map(|side| self.ghosts[side].contains(&incoming));
        if in_b1 {
            self.target = (self.target + (b2 as f64 / b1 as f64).max(1.0)).min(c as f64);
        } else if in_b2 {
            self.target = (self.target - (b1 as f64 / b2 as f64).max(1.0)).max(0.0);
        } else if t1 == c {
            return self.least(|it| it.used);
        } else if t1 + b1 == c {
            self.ghosts[0].remove(0);
        } else if b1 + b2 == c {
            self.ghosts[1].remove(0);
        }
        let from_t1 = t1 > 0 && (t1 as f64 > self.target || (in_b2 && t1 as f64 == self.target));
        let frame = self.least(|it| (it.promoted == from_t1, it.used));
        self.ghosts[usize::from(self.frames[frame].promoted)].push(self.frames[frame].page);
        frame
    }
}
