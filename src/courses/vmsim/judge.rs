//! Judging vmsim's output, in either edition, line by line against our own.

use super::InvalidAddress;
use super::input::{Line, next_line};
use super::output::{LineKind, OutputLine, VmsimOutput};
use super::state::State;
use crate::engine::Kind;
use crate::grade::MAX_LINES;
use crate::sim::{Machine, Player, Setup, Turn};
use crate::trace::{Entry, Lines};
use anyhow::{Result, ensure};

/// The first line that differs.
pub struct WrongLine {
    /// `None` if the output should have ended.
    pub expected: Option<OutputLine>,
    /// `None` if the output has ended.
    pub found: Option<OutputLine>,
    /// How many accesses come before the one that the expected line is for.
    pub access: usize,
}

impl WrongLine {
    /// The first word that differs, if both lines are there and of one kind.
    pub fn word(&self) -> Option<(LineKind, Option<usize>)> {
        let (expected, found) = self.expected.as_ref().zip(self.found.as_ref())?;
        let mut words = expected.words.iter().zip(&found.words);
        let word = words.position(|(ours, theirs)| ours != theirs);
        (expected.kind == found.kind).then_some((expected.kind, word))
    }
}

/// A trace as vmsim takes it.
pub struct Accesses {
    /// Each with whether its line names a process.
    pub entries: Vec<(Entry, bool)>,
    /// Whether an address outside the process comes after those.
    pub ends_early: bool,
}

impl Accesses {
    pub fn read(trace: &mut Lines, pages: u32) -> Result<Self> {
        let mut entries = Vec::new();
        let mut ends_early = false;
        loop {
            match next_line(trace, pages) {
                Ok(Some(Line::Access {
                    entry,
                    names_process,
                })) => {
                    entries.push((
                        Entry {
                            line: trace.number(),
                            ..entry
                        },
                        names_process,
                    ));
                }
                Ok(Some(Line::Unreadable(_))) => {}
                Ok(None) => break,
                Err(error) if error.is::<InvalidAddress>() => {
                    ends_early = true;
                    break;
                }
                Err(error) => return Err(error),
            }
            ensure!(
                entries.len() <= MAX_LINES,
                "the trace has over {MAX_LINES} accesses"
            );
        }
        Ok(Self {
            entries,
            ends_early,
        })
    }

    /// What the rules do at one access. `None` past the last.
    pub fn turn(&self, setup: &Setup, index: usize) -> Result<Option<(Entry, Turn)>> {
        let mut player = Player::new(setup)?;
        drop(player.foresee(self.entries.iter().map(|(entry, _)| Ok(*entry)))?);
        let mut last = None;
        for (entry, _) in self.entries.get(..=index).unwrap_or_default() {
            last = Some((*entry, player.play(entry)?));
        }
        Ok(last)
    }
}

/// The page that it replaced at this access, if its own frames show that to be the wrong one.
pub fn wrong_victim<'a>(
    output: &'a VmsimOutput,
    trace: &Accesses,
    setup: &Setup,
    access: usize,
) -> Option<&'a str> {
    let (entry, turn) = trace.turn(setup, access).ok()??;
    let (before, after) = (
        output.tenants(access.checked_sub(1)?),
        output.tenants(access),
    );
    let changed = Vec::from_iter((0..before.len()).filter(|&it| after.get(it) != before.get(it)));
    let [frame] = changed[..] else { return None };
    let holds_new_page = after.get(frame) == Some(&&*entry.touch.page.to_string());
    let is_wrong = turn.victim.is_some() && frame != turn.outcome.frame.index();
    (holds_new_page && is_wrong).then_some(before[frame])
}

/// Those of the lab's policies, its challenges' among them, for which all of an output is right.
pub fn fitting_policies(output: &VmsimOutput, trace: &Accesses, setup: &Setup) -> Vec<Kind> {
    let fits = |&policy: &Kind| {
        compare(output, trace, &Setup { policy, ..*setup }).is_ok_and(|it| it.wrong.is_none())
    };
    [Kind::Lru, Kind::Fifo, Kind::Clock, Kind::CleanLru]
        .into_iter()
        .filter(fits)
        .collect()
}

pub struct Compared {
    pub wrong: Option<WrongLine>,
    /// The first line that says the right thing with other spacing or capitals.
    pub untidy: Option<(u64, String)>,
}

/// With no `pages` in the setup, only the counters are expected.
pub fn compare(output: &VmsimOutput, trace: &Accesses, setup: &Setup) -> Result<Compared> {
    let mut machine = Machine::new(setup.policy, setup.options, setup.frames)?;
    let touches = trace.entries.iter().map(|(entry, _)| Ok(*entry));
    drop(machine.foresee(touches, |entry| Some(entry.touch))?);
    let mut state = State::new(machine, setup.pages as u32, None, &[]);
    let mut lines = Comparison {
        found: output.lines.iter(),
        untidy: None,
    };
    let edition = output.edition();
    for (access, (entry, names_process)) in trace.entries.iter().enumerate() {
        let frame = state.access(entry, *names_process)?;
        let mut text = Vec::new();
        if setup.pages > 0 {
            state.show(&mut text, entry, frame, edition)?;
        }
        if let wrong @ Some(_) = lines.first_wrong(&text, access) {
            return Ok(Compared {
                wrong,
                untidy: lines.untidy,
            });
        }
    }
    let (mut text, access) = (Vec::new(), trace.entries.len());
    if !trace.ends_early {
        state.show_counters(&mut text)?;
    }
    let wrong = lines
        .first_wrong(&text, access)
        .or_else(|| lines.surplus(access));
    Ok(Compared {
        wrong,
        untidy: lines.untidy,
    })
}

struct Comparison<'a> {
    found: std::slice::Iter<'a, OutputLine>,
    untidy: Option<(u64, String)>,
}

impl Comparison<'_> {
    /// Compares the next lines of the output with this text.
    fn first_wrong(&mut self, text: &[u8], access: usize) -> Option<WrongLine> {
        let lines = text.split(|&byte| byte == b'\n');
        for expected in lines.filter_map(|line| OutputLine::parse(0, line)) {
            match self.found.next() {
                Some(found) if found.text == expected.text => {}
                Some(found) if found.words == expected.words => {
                    self.untidy
                        .get_or_insert_with(|| (found.number, found.text.clone()));
                }
                found => {
                    return Some(WrongLine {
                        expected: Some(expected),
                        found: found.cloned(),
                        access,
                    });
                }
            }
        }
        None
    }

    fn surplus(&mut self, access: usize) -> Option<WrongLine> {
        self.found.next().map(|found| WrongLine {
            expected: None,
            found: Some(found.clone()),
            access,
        })
    }
}
