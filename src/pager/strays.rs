//! Faults outside every region, for a single-threaded kernel that does its own mapping.

use super::x86_64::{Context, Detour};
use crate::engine::Access;

/// A fault that lies in no region.
#[derive(Clone, Copy)]
pub struct Stray {
    pub address: usize,
    /// `None` for a jump to the address, or through it.
    pub access: Option<Access>,
    /// The same for each retry of one instruction.
    pub fingerprint: u64,
}

pub enum Remedy {
    Retry,
    /// Retry, and call `stepped` as soon as the instruction is done.
    Step,
    /// As `Step`, with the lowest addresses taken from their alias.
    Detour,
}

/// They run without the lock, on the alternate stack if there is one.
#[derive(Clone, Copy)]
pub struct Catcher {
    /// `None` if the fault is not its own. It need not return.
    pub fault: fn(Stray) -> Option<Remedy>,
    pub stepped: fn(),
}

pub struct Strays {
    pub catcher: Catcher,
    detour: Detour,
    stepping: bool,
}

impl Strays {
    pub fn new(catcher: Catcher, detour: Detour) -> Self {
        Self {
            catcher,
            detour,
            stepping: false,
        }
    }

    /// Readies the step that `remedy` asks for. Returns whether the instruction can be run so.
    pub fn begin_step(&mut self, remedy: Remedy, context: &mut Context) -> bool {
        // An earlier step may have ended with the death of its process.
        if !context.single_step() {
            self.detour.forget();
        }
        self.stepping = matches!(remedy, Remedy::Step) || self.detour.begin(context).is_ok();
        context.set_single_step(self.stepping);
        self.stepping
    }

    /// If the trap ends a step that the catcher asked for, returns the function that tells it so.
    pub fn end_step(&mut self, context: &mut Context) -> Option<fn()> {
        if !self.stepping {
            return None;
        }
        self.stepping = false;
        self.detour.end(context);
        context.set_single_step(false);
        Some(self.catcher.stepped)
    }
}
