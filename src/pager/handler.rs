//! The SIGSEGV and SIGTRAP handlers.

use super::arch::Context;
use super::lock::this_thread;
use super::{Event, Hooks, Lock, SEGV, State, TRAP, single_threaded};
use crate::engine::Access;
use crate::sys::{Errno, stop};
use core::ffi::{c_int, c_void};
use libc::siginfo_t;

/// `si_code` for an access that a mapping's protection forbids.
const SEGV_ACCERR: c_int = 2;
/// Threads can race to a page a few times, but never this often with no step in between.
const MAX_FUTILE_FAULTS: u32 = 100;

/// A fault that lies in no region.
#[derive(Clone, Copy)]
pub struct Stray {
    pub address: usize,
    /// `None` for a jump to the address.
    pub access: Option<Access>,
    /// The same for each retry of one instruction.
    pub fingerprint: u64,
}

pub(super) extern "C" fn on_fault(_: c_int, info: *mut siginfo_t, context: *mut c_void) {
    let errno = Errno::last();
    // SAFETY: these are the arguments of an SA_SIGINFO handler.
    let (info, mut context) = unsafe { (&mut *info, Context::new(context)) };
    // `kill` and `raise` give codes of zero and below, and no address.
    let ours = info.si_code > 0 && claim(info, &mut context);
    errno.restore();
    if !ours {
        SEGV.forward(info, &mut context);
    }
}

pub(super) extern "C" fn on_trap(_: c_int, info: *mut siginfo_t, context: *mut c_void) {
    let errno = Errno::last();
    // SAFETY: these are the arguments of an SA_SIGINFO handler.
    let (info, mut context) = unsafe { (&mut *info, Context::new(context)) };
    let ours = info.si_code == libc::TRAP_TRACE
        && Lock::take_in_handler().state(|state| {
            let Some(instruction) = state.instructions.stepping(this_thread()) else { return false };
            instruction.stepped(&mut context, &mut state.regions);
            state.instructions.return_trap_if_idle();
            true
        });
    errno.restore();
    if !ours {
        TRAP.forward(info, &mut context);
    }
}

/// Deals with a fault if it is ours.
fn claim(info: &siginfo_t, context: &mut Context) -> bool {
    // SAFETY: a SIGSEGV from the kernel carries an address.
    let address = unsafe { info.si_addr() } as usize;
    let lock = Lock::take_in_handler();
    if lock.state_in_use() {
        return false;
    }
    let data_access = info.si_code == SEGV_ACCERR && !context.is_fetch(address);
    if data_access && lock.state(|state| state.regions.page_at(address).is_some()) {
        serve(&lock, address, context);
        return true;
    }
    if data_access && lock.state(|state| state.raced_with_destroy(address, context)) {
        return true;
    }
    let catch_all = lock.state(|state| state.disown(context));
    drop(lock);
    catch_all.is_some_and(|catch_all| {
        let access = (!context.is_fetch(address)).then(|| if data_access { access_of(context) } else { Access::Read });
        catch_all(Stray { address, access, fingerprint: context.fingerprint() })
    })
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
        make_room();
    }
    if let Some((event, hooks)) = lock.state(|state| state.finish(address, access, context, repeated)) {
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
        let Some((region, page)) = self.regions.page_at(address) else { return (repeated, None) };
        region.signals += 1;
        let futile = repeated && region.cache.get(page).allows(access);
        if let Some(instruction) = instruction {
            instruction.futile_faults = if futile { instruction.futile_faults + 1 } else { 0 };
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
        (repeated, region.hooks.make_room.filter(|_| region.must_evict_for(page)))
    }

    fn finish(
        &mut self,
        address: usize,
        access: Access,
        context: &mut Context,
        repeated: bool,
    ) -> Option<(Event, Hooks)> {
        let (region, _) = self.regions.page_at(address)?;
        let event = region.access(address, access).map(|event| (event, region.hooks));
        if let Some(instruction) = self.instructions.of(this_thread()) {
            instruction.resume(context, &mut self.regions, repeated && !single_threaded());
        }
        event
    }

    /// Whether to retry once, because another thread may have destroyed the region since the fault.
    fn raced_with_destroy(&mut self, address: usize, context: &Context) -> bool {
        self.last_destroyed.is_some_and(|span| span.contains(address))
            && (self.instructions.of(this_thread()))
                .is_some_and(|instruction| !instruction.faults_on(address, context, &mut self.regions))
    }

    /// Ends any step of a thread whose fault is not a region's, and says who else wants the fault.
    fn disown(&mut self, context: &mut Context) -> Option<fn(Stray) -> bool> {
        if let Some(instruction) = self.instructions.stepping(this_thread()) {
            instruction.abandon(context, &mut self.regions);
            self.instructions.return_trap_if_idle();
        }
        self.catch_all
    }
}

impl Hooks {
    pub(super) fn announce(&self, event: &Event) {
        if let Some(hook) = self.event {
            hook(event, self.data);
        }
    }
}
