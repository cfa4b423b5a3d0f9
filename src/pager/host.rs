//! The program around us: its threads, its loader and its sanitizers. The other side is `host.c`.

use super::Lock;
use core::ffi::c_void;

unsafe extern "C" {
    /// False where libc does not say.
    #[link_name = "pagelab_single_threaded"]
    pub safe fn single_threaded() -> bool;
    #[link_name = "pagelab_in_shared_object"]
    pub safe fn in_shared_object() -> bool;
    /// It may take the loader's lock, so ours must not be held.
    #[link_name = "pagelab_stay_loaded"]
    pub safe fn stay_loaded() -> bool;
    /// As `pthread_atfork`. Unloading this library unregisters the handlers.
    #[link_name = "pagelab_at_fork"]
    pub safe fn at_fork(before: extern "C" fn(), after: extern "C" fn()) -> i32;
    #[link_name = "pagelab_tell_of_lock"]
    pub safe fn tell_of_lock(lock: *const c_void, taken: bool);
    #[link_name = "pagelab_hide_accesses"]
    pub safe fn hide_accesses(hide: bool);
}

#[unsafe(no_mangle)]
extern "C" fn pagelab_at_start() {
    super::stack::reserve();
    // If this fails, the first region tries again and can say why.
    let _ = super::fork::watch();
}

/// The leak check runs where no signal can be handled, so the host's own memory must be readable.
#[unsafe(no_mangle)]
extern "C" fn pagelab_before_leak_check() {
    let lock = Lock::take();
    while let Some(handle) = lock.state(|state| state.regions.in_host_memory()) {
        lock.destroy(handle);
    }
}
