//! Giving a forked child a pager of its own. The lock is held across the fork, so the child never
//! inherits a table that another thread was changing.

use super::Lock;
use super::lock::this_thread;
use crate::sys::Errno;

pub fn watch() -> Result<(), Errno> {
    // SAFETY: the handlers stay loaded as long as this library, whose unloading unregisters them.
    match unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) } {
        0 => Ok(()),
        code => Err(Errno(code)),
    }
}

extern "C" fn before() {
    let lock = Lock::take();
    lock.state(|state| {
        for region in state.regions.iter() {
            region.cache.before_fork();
            if let Some(swap) = &mut region.swap {
                swap.before_fork();
            }
        }
    });
    lock.park();
}

extern "C" fn in_parent() {
    after(false);
}

extern "C" fn in_child() {
    after(true);
}

fn after(in_child: bool) {
    // SAFETY: libc runs this on the thread that ran `before`.
    let Some(lock) = (unsafe { Lock::unpark() }) else { return };
    lock.state(|state| {
        for swap in state.regions.iter().filter_map(|region| region.swap.as_mut()) {
            swap.after_fork(in_child);
        }
        if in_child {
            state.instructions.keep_only(this_thread(), &mut state.regions);
        }
    });
}
