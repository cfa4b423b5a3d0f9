//! The SIGSEGV and SIGTRAP handlers.

use super::arch::Context;
use super::host::single_threaded;
use super::lock::this_thread;
use super::stack::Shield;
use super::strays::{self, Catcher, Stray};
use super::{Event, Hooks, Lock, State};
use crate::engine::Access;
use crate::sys::stop;
use libc::siginfo_t;

/// Threads can race to a page a few times, but never this often with no step in between.
const MAX_FUTILE_FAULTS: u32 = 100;

/// Deals with a fault if it is ours.
pub(super) fn on_fault(info: &siginfo_t, context: &mut Context, masked: bool) -> bool {
    // `kill` and `raise` give codes of zero and below, and no address.
    if info.si_code <= 0 {
        return false;
    }
    // SAFETY: a SIGSEGV from the kernel carries an address.
    let address = unsafe { info.si_addr() } as usize;
    let (mut ours, mut catcher) = (false, None);
    Lock::in_handler(masked, &mut |lock| {
        lock.check_whole();
        if !lock.state_in_use() {
            ours = context.forbidden(info)
                && !context.is_fetch(address)
                && claim(lock, address, context);
            catcher = if ours {
                None
            } else {
                lock.state(|state| state.disown(context))
            };
        }
    });
    ours || catcher
        .is_some_and(|catcher| strays::offer(catcher, stray(info, address, context), context))
}

fn claim(lock: &Lock, address: usize, context: &mut Context) -> bool {
    if lock.state(|state| state.regions.page_at(address).is_some()) {
        serve(lock, address, context);
        return true;
    }
    lock.state(|state| state.raced_with_destroy(address, context))
}

fn stray(info: &siginfo_t, address: usize, context: &Context) -> Stray {
    let access = || {
        if context.forbidden(info) {
            access_of(context)
        } else {
            Access::Read
        }
    };
    Stray {
        address,
        access: (!context.is_fetch(address)).then(access),
        fingerprint: context.fingerprint(),
    }
}

/// Deals with a trap if it ends a step of ours.
pub(super) fn on_trap(info: &siginfo_t, context: &mut Context, masked: bool) -> bool {
    let mut ours = false;
    // QEMU gives a single step the code of a breakpoint. A real `int3` has neither.
    if matches!(info.si_code, libc::TRAP_TRACE | libc::TRAP_BRKPT) {
        Lock::in_handler(masked, &mut |lock| {
            lock.state(|state| {
                let Some(instruction) = state.instructions.stepping(this_thread()) else {
                    return;
                };
                instruction.stepped(context, &mut state.regions);
                state.instructions.return_trap_if_idle();
                ours = true;
            });
        });
        return ours || strays::end_step(context);
    }
    false
}

fn access_of(context: &Context) -> Access {
    context.access().unwrap_or_else(|| {
        stop(format_args!(
            "this kernel does not say whether a fault was a read or a write (gVisor and WSL1 have had this \
             gap), so the results would be wrong; use Linux itself, a virtual machine or WSL2"
        ))
    })
}

/// Serves a fault in a region. The host's hooks run between borrows of the state, and may destroy it.
fn serve(lock: &Lock, address: usize, context: &mut Context) {
    if lock.nested() {
        stop(format_args!(
            "mm_logger or another callback touched the protected address {address:#x} while a fault was being \
             handled; a callback must keep its data outside the managed region"
        ));
    }
    let access = access_of(context);
    let (repeated, make_room) = lock.state(|state| state.begin(address, access, context));
    if let Some(make_room) = make_room {
        let _shield = Shield::new(context);
        make_room();
    }
    if let Some((event, hooks)) =
        lock.state(|state| state.finish(address, access, context, repeated))
    {
        let _shield = hooks.event.map(|_| Shield::new(context));
        hooks.announce(&event);
    }
}

impl State {
    /// Holds what the instruction needs. Returns whether it has faulted here before, and the hook to
    /// call if a victim is wanted.
    fn begin(&mut self, address: usize, access: Access, context: &Context) -> (bool, Option<fn()>) {
        let mut instruction = self.instructions.of(this_thread());
        let repeated = instruction.as_mut().is_some_and(|instruction| {
            let repeated = instruction.faults_on(address, context, &mut self.regions);
            instruction.hold_needs(context, &mut self.regions);
            repeated
        });
        let Some((region, page)) = self.regions.page_at(address) else {
            return (repeated, None);
        };
        region.signals += 1;
        let futile = repeated && region.cache.get(page).allows(access);
        if let Some(instruction) = instruction {
            instruction.futile_faults = if futile {
                instruction.futile_faults + 1
            } else {
                0
            };
            if instruction.futile_faults > MAX_FUTILE_FAULTS {
                stop(format_args!(
                    "page {} keeps faulting although it is open: this kernel seems to report a write as a read \
                     (gVisor and WSL1 have had this gap), so the results would be wrong",
                    page.0
                ));
            }
        }
        if futile {
            // The host may have changed the protection behind our back.
            region.cache.force(page, region.cache.get(page));
        }
        (
            repeated,
            region
                .hooks
                .make_room
                .filter(|_| region.must_evict_for(page)),
        )
    }

    fn finish(
        &mut self,
        address: usize,
        access: Access,
        context: &mut Context,
        repeated: bool,
    ) -> Option<(Event, Hooks)> {
        let (region, _) = self.regions.page_at(address)?;
        let event = region
            .access(address, access)
            .map(|event| (event, region.hooks));
        if let Some(instruction) = self.instructions.of(this_thread()) {
            instruction.resume(context, &mut self.regions, repeated && !single_threaded());
        }
        event
    }

    /// Whether to retry once, because another thread may have destroyed the region since the fault.
    fn raced_with_destroy(&mut self, address: usize, context: &Context) -> bool {
        self.last_destroyed
            .is_some_and(|span| span.contains(address))
            && (self.instructions.of(this_thread())).is_some_and(|instruction| {
                !instruction.faults_on(address, context, &mut self.regions)
            })
    }

    /// Ends any step of a thread whose fault is not a region's, and says who else wants the fault.
    fn disown(&mut self, context: &mut Context) -> Option<Catcher> {
        if let Some(instruction) = self.instructions.stepping(this_thread()) {
            instruction.abandon(context, &mut self.regions);
            self.instructions.return_trap_if_idle();
        }
        self.strays.as_ref().map(|strays| strays.catcher)
    }
}

impl Hooks {
    pub(super) fn announce(&self, event: &Event) {
        if let Some(hook) = self.event {
            hook(event, self.data);
        }
    }
}
