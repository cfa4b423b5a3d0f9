//! Faults outside every region, for a single-threaded kernel that does its own mapping.

use super::arch::{Context, Detour};
use super::{Error, Lock, SEGV, TRAP, stack};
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

pub(super) struct Strays {
    pub catcher: Catcher,
    detour: Detour,
    stepping: bool,
}

impl Lock {
    /// Offers every fault outside the regions to `catcher` from now on. The addresses below `end` are at `alias`.
    pub fn catch_strays(&self, catcher: Catcher, end: usize, alias: usize) -> Result<(), Error> {
        let install = |detour: Detour| {
            self.state(|state| {
                state.strays = Some(Strays {
                    catcher,
                    detour,
                    stepping: false,
                })
            });
            stack::prepare()
                .and_then(|()| SEGV.install(libc::SA_ONSTACK))
                .and_then(|()| TRAP.install(libc::SA_ONSTACK))
        };
        Detour::new(end, alias)
            .and_then(install)
            .map_err(Error::Handler)
    }
}

fn with_strays<T>(work: impl FnOnce(&mut Strays) -> T) -> Option<T> {
    Lock::take().state(|state| state.strays.as_mut().map(work))
}

/// Returns whether the catcher took the fault.
pub(super) fn offer(catcher: Catcher, stray: Stray, context: &mut Context) -> bool {
    let Some(remedy) = (catcher.fault)(stray) else {
        return false;
    };
    if matches!(remedy, Remedy::Retry) {
        return true;
    }
    let begun = with_strays(|strays| {
        // An earlier step may have ended with the death of its process.
        if !context.single_step() {
            strays.detour.forget();
        }
        strays.stepping = matches!(remedy, Remedy::Step) || strays.detour.begin(context).is_ok();
        strays.stepping
    });
    context.set_single_step(begun == Some(true));
    begun == Some(true)
        || (catcher.fault)(Stray {
            access: None,
            ..stray
        })
        .is_some()
}

/// Returns whether the trap ends a step that the catcher asked for.
pub(super) fn end_step(context: &mut Context) -> bool {
    let ended = with_strays(|strays| {
        core::mem::take(&mut strays.stepping).then(|| {
            strays.detour.end(context);
            context.set_single_step(false);
            strays.catcher.stepped
        })
    });
    ended.flatten().map(|stepped| stepped()).is_some()
}
