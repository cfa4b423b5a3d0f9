//! One access under the rules, with the frames just before it.

use super::Expected;
use crate::engine::Frame;
use crate::sim::{Player, Setup, Slot, Turn};
use crate::trace::Trace;
use anyhow::Result;

/// With more frames than this, only the ones that the access involves are shown.
const FRAMES_SHOWN: usize = 16;

pub struct Scene {
    /// Its place in the trace's entries.
    pub index: usize,
    pub frames: Vec<(Frame, Option<Slot>)>,
    pub hand: Option<Frame>,
    pub turn: Turn,
    pub expected: Expected,
}

impl Scene {
    /// `None` past the end of the trace.
    pub fn at(setup: &Setup, trace: &Trace, index: usize) -> Result<Option<Self>> {
        let Some(entry) = trace.entries.get(index) else {
            return Ok(None);
        };
        let mut player = Player::ready_for(setup, trace)?;
        for earlier in trace.entries.iter().take(index) {
            player.play(&earlier)?;
        }
        let used = (0..setup.frames).map_while(|frame| player.slot(Frame(frame)));
        let slots: Vec<Slot> = used.collect();
        let hand = player.hand();
        let turn = player.play(&entry)?;

        let mut shown: Vec<Frame> = if setup.frames as usize <= FRAMES_SHOWN {
            (0..setup.frames).map(Frame).collect()
        } else {
            let passed = turn.moves.iter().map(|step| step.frame);
            let involved = [turn.outcome.frame].into_iter().chain(hand).chain(passed);
            involved.take(FRAMES_SHOWN).collect()
        };
        shown.sort_unstable_by_key(|frame| frame.0);
        shown.dedup();
        let with_slot = |frame: Frame| (frame, slots.get(frame.index()).copied());
        Ok(Some(Self {
            index,
            frames: shown.into_iter().map(with_slot).collect(),
            hand,
            expected: Expected::of(setup, &entry, &turn),
            turn,
        }))
    }
}
