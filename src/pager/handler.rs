//! The SIGSEGV and SIGTRAP handlers.

use super::host::single_threaded;
use super::lock::Lock;
use super::region::{Event, Hooks};
use super::signals::TRAP;
use super::stack::Shield;
use super::state::{IN_USE, State};
use super::strays::{Catcher, Remedy, Stray, Strays};
use super::trial::{self, Trial};
use super::x86_64::Context;
use crate::engine::Access;
use crate::sys::{stop, this_thread};
use libc::siginfo_t;

/// Threads can race to a page a few times, but never this often with no step in between.
const MAX_FUTILE_FAULTS: u32 = 100;

/// A fault in a region.
#[derive(Clone, Copy)]
struct Fault {
    address: usize,
    access: Access,
    /// Whether this very instruction has faulted on the page before.
    repeated: bool,
}

/// What is left to do about a fault once the state has been given back, so that host code can run.
enum Next {
    Nothing,
    /// Tell the host of the event.
    Announce(Event, Hooks),
    /// Let the host pick a victim, and then serve the fault.
    MakeRoom(fn(), Fault),
    /// The fault is no region's. Offer it to the catcher, if there is one.
    PassOn(Option<Catcher>),
}

/// Deals with a fault if it is ours.
pub fn on_fault(info: &siginfo_t, context: &mut Context, masked: bool) -> bool {
    // `kill` and `raise` give codes of zero and below, and no address.
    if info.si_code <= 0 {
        return false;
    }
    // SAFETY: a SIGSEGV from the kernel carries an address.
    let address = unsafe { info.si_addr() } as usize;
    let mut ours = false;
    let mut catcher = None;
    Lock::in_handler(masked, |lock| {
        // The pager's own code has crashed.
        if IN_USE.is_held_here() {
            return;
        }
        match lock.state(|state| state.take_fault(info, address, context, lock.nested())) {
            Next::PassOn(other) => catcher = other,
            next => {
                ours = true;
                run_hooks(lock, next, context);
            }
        }
    });
    ours || catcher.is_some_and(|catcher| offer(catcher, stray(info, address, context), context))
}

/// Runs the host's code for a fault in a region.
#[inline(always)]
fn run_hooks(lock: &Lock, mut next: Next, context: &mut Context) {
    if let Next::MakeRoom(make_room, fault) = next {
        next = make_room_and_serve(lock, make_room, fault, context);
    }
    if let Next::Announce(event, hooks) = next {
        let _shield = Shield::new(context);
        hooks.announce(&event);
    }
}

#[inline(never)]
fn make_room_and_serve(lock: &Lock, make_room: fn(), fault: Fault, context: &mut Context) -> Next {
    let _shield = Shield::new(context);
    make_room();
    lock.state(|state| state.serve(fault, context))
}

/// Deals with a trap if it ends a step of ours.
pub fn on_trap(info: &siginfo_t, context: &mut Context, masked: bool) -> bool {
    // QEMU gives a single step the code of a breakpoint. A real `int3` has neither.
    if !matches!(info.si_code, libc::TRAP_TRACE | libc::TRAP_BRKPT) {
        return false;
    }
    let mut ours = false;
    let mut tell_catcher = None;
    Lock::in_handler(masked, |lock| {
        let next = lock.state(|state| {
            if let Some(instruction) = state.instructions.stepping(this_thread()) {
                ours = true;
                if let Some(trial) = instruction.trial.take()
                    && let Some(access) = trial.passed(context, &mut state.regions)
                {
                    return state.admit(trial.address, access, context);
                }
                instruction.stepped(context, &mut state.regions);
                state.return_trap_if_idle();
            } else if let Some(strays) = &mut state.strays {
                tell_catcher = strays.end_step(context);
            }
            Next::Nothing
        });
        run_hooks(lock, next, context);
    });
    if let Some(tell_catcher) = tell_catcher {
        tell_catcher();
        return true;
    }
    ours
}

fn stray(info: &siginfo_t, address: usize, context: &Context) -> Stray {
    let access = if context.is_fetch(address) {
        None
    } else if context.forbidden(info) {
        Some(context.access().unwrap_or_else(|| trial::refuse_kernel()))
    } else {
        Some(Access::Read)
    };
    Stray {
        address,
        access,
        fingerprint: context.fingerprint(),
    }
}

/// Returns whether the catcher took the fault.
#[cold]
fn offer(catcher: Catcher, stray: Stray, context: &mut Context) -> bool {
    let remedy = match (catcher.fault)(stray) {
        None => return false,
        Some(Remedy::Retry) => return true,
        Some(remedy) => remedy,
    };
    let begin = |strays: &mut Strays| strays.begin_step(remedy, context);
    if Lock::take().state(|state| state.strays.as_mut().is_some_and(begin)) {
        return true;
    }
    // An instruction that cannot be moved is reported as a jump is.
    let jump = Stray {
        access: None,
        ..stray
    };
    (catcher.fault)(jump).is_some()
}

impl State {
    /// Does all that can be done about a fault without running host code.
    #[inline(always)]
    fn take_fault(
        &mut self,
        info: &siginfo_t,
        address: usize,
        context: &mut Context,
        in_callback: bool,
    ) -> Next {
        if !context.has_error_code()
            && let Some(next) = self.end_trial(address, context)
        {
            return next;
        }
        if !context.forbidden(info) || context.is_fetch(address) {
            return self.disown(context);
        }
        if self.regions.page_at(address).is_none() {
            if self.raced_with_destroy(address, context) {
                return Next::Nothing;
            }
            return self.disown(context);
        }
        if in_callback {
            stop(format_args!(
                "mm_logger or another callback touched the protected address {address:#x} while a \
                 fault was being handled; a callback must keep its data outside the managed region"
            ));
        }
        match context.access() {
            Some(access) => self.admit(address, access, context),
            None => self.find_access(address, context),
        }
    }

    /// Goes on with a fault in a region, once its kind of access is known.
    #[inline(always)]
    fn admit(&mut self, address: usize, access: Access, context: &mut Context) -> Next {
        let Some((region, page)) = self.regions.page_at(address) else {
            return Next::Nothing;
        };
        region.signals += 1;
        let make_room = region
            .hooks
            .make_room
            .filter(|_| region.must_evict_for(page));
        let repeated = self.note_fault(address, access, context);
        let fault = Fault {
            address,
            access,
            repeated,
        };
        match make_room {
            Some(make_room) => Next::MakeRoom(make_room, fault),
            None => self.serve(fault, context),
        }
    }

    /// Holds what the instruction needs. Returns whether it has faulted on this page before.
    #[inline(always)]
    fn note_fault(&mut self, address: usize, access: Access, context: &Context) -> bool {
        let Some(instruction) = self.instructions.of(this_thread()) else {
            return false;
        };
        let repeated = instruction.faults_on(address, context, &mut self.regions);
        instruction.hold_needs(context, &mut self.regions);
        if repeated
            && let Some((region, page)) = self.regions.page_at(address)
            && region.cache.get(page).allows(access)
        {
            instruction.futile_faults += 1;
            if instruction.futile_faults > MAX_FUTILE_FAULTS {
                stop(format_args!(
                    "page {} keeps faulting although it is open: this kernel seems to report a \
                     write as a read, so the results would be wrong",
                    page.0
                ));
            }
            // The host may have changed the protection behind our back.
            region.cache.force(page, region.cache.get(page));
        } else {
            instruction.futile_faults = 0;
        }
        repeated
    }

    /// Makes the access possible, unless a hook has destroyed the region meanwhile.
    #[inline(always)]
    fn serve(&mut self, fault: Fault, context: &mut Context) -> Next {
        let Some((region, _)) = self.regions.page_at(fault.address) else {
            return Next::Nothing;
        };
        let next = match region.access(fault.address, fault.access) {
            Some(event) if region.hooks.event.is_some() => Next::Announce(event, region.hooks),
            _ => Next::Nothing,
        };
        let contested = fault.repeated && !single_threaded();
        if let Some(instruction) = self.instructions.of(this_thread())
            && instruction.resume(context, &mut self.regions, contested)
        {
            expect_trap(context);
        }
        next
    }

    /// For a fault with no error code: admits it if its instruction is a plain one, and otherwise
    /// begins a trial.
    #[cold]
    fn find_access(&mut self, address: usize, context: &mut Context) -> Next {
        let place = self.regions.page_at(address);
        let readable = place.is_some_and(|(it, page)| it.cache.get(page).allows(Access::Read));
        if let Some(access) = context.evident_access(address, readable) {
            return self.admit(address, access, context);
        }
        // Without a record, the thread faults again until another has ended its step.
        if let Some(instruction) = self.instructions.of(this_thread()) {
            instruction.faults_on(address, context, &mut self.regions);
            instruction.hold_needs(context, &mut self.regions);
            trial::open_for_reading(address, &mut self.regions);
            if instruction.resume(context, &mut self.regions, true) {
                expect_trap(context);
            }
            instruction.trial = Some(Trial::new(address, context));
        }
        Next::Nothing
    }

    /// If this fault is the answer to a trial, admits the fault that was on trial.
    #[cold]
    fn end_trial(&mut self, address: usize, context: &mut Context) -> Option<Next> {
        let trial = self.instructions.of(this_thread())?.trial.take()?;
        let access = trial.faulted(address, context, &mut self.regions)?;
        Some(self.admit(trial.address, access, context))
    }

    /// Whether to retry once, because another thread may have destroyed the region since the fault.
    #[cold]
    fn raced_with_destroy(&mut self, address: usize, context: &Context) -> bool {
        if !self
            .last_destroyed
            .is_some_and(|span| span.contains(address))
        {
            return false;
        }
        let Some(instruction) = self.instructions.of(this_thread()) else {
            return false;
        };
        !instruction.faults_on(address, context, &mut self.regions)
    }

    /// Ends any step of a thread whose fault is not a region's, and says who else wants the fault.
    #[cold]
    fn disown(&mut self, context: &mut Context) -> Next {
        if let Some(instruction) = self.instructions.stepping(this_thread()) {
            instruction.abandon(context, &mut self.regions);
            self.return_trap_if_idle();
        }
        Next::PassOn(self.strays.as_ref().map(|strays| strays.catcher))
    }
}

/// Has a step's trap arrive on the stack where its fault did. If that is the alternate stack, the
/// thread's own may have no room for a signal's frame.
#[cold]
fn expect_trap(context: &Context) {
    let flags = if context.on_alternate_stack() {
        libc::SA_ONSTACK
    } else {
        0
    };
    if let Err(errno) = TRAP.install(on_trap, flags) {
        stop(format_args!("sigaction for SIGTRAP: {errno}"));
    }
}
