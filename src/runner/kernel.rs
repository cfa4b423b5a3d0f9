//! Finding out whether this kernel tells a SIGSEGV handler what a solution needs to know.

use crate::sys::{self, SYSTEM_PAGE, check};
use anyhow::{Context, Result, ensure};
use std::ffi::{c_int, c_void};
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;
use std::{mem, ptr};

/// The bit of a page fault's error code that says that it was a write.
const WAS_WRITE: i64 = 1 << 1;

static ERROR_CODE: AtomicI64 = AtomicI64::new(0);

/// Fails on a kernel where no solution that reads `REG_ERR` can work, and on which the probe could
/// not record one that does not. No other thread may fault meanwhile.
pub fn ensure_faults_are_described() -> Result<()> {
    super::interrupts::unblock_all()?;
    let code = error_code_of_a_write().context("cannot try a page fault")?;
    ensure!(
        code & WAS_WRITE != 0,
        "this kernel, like gVisor's, does not tell a SIGSEGV handler whether an access was a write \
         (REG_ERR), so a solution cannot be judged here; grade on Linux itself, in a virtual \
         machine or under WSL2"
    );
    Ok(())
}

fn error_code_of_a_write() -> Result<i64, sys::Errno> {
    let page = sys::map_anywhere(SYSTEM_PAGE, libc::PROT_NONE)?;
    // SAFETY: the actions are plain data. The page is ours, and the handler opens it.
    unsafe {
        let (mut action, mut earlier): (libc::sigaction, libc::sigaction) = mem::zeroed();
        action.sa_sigaction = note_and_open as *const () as usize;
        // If the page cannot be opened, the second fault ends the process.
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESETHAND;
        check(libc::sigaction(libc::SIGSEGV, &action, &mut earlier))?;
        (page as *mut u8).write_volatile(1);
        check(libc::sigaction(libc::SIGSEGV, &earlier, ptr::null_mut()))?;
        sys::unmap(page, SYSTEM_PAGE);
    }
    Ok(ERROR_CODE.load(SeqCst))
}

extern "C" fn note_and_open(_: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: these are the arguments of an SA_SIGINFO handler, and the address is our page's.
    unsafe {
        let registers = &(*context.cast::<libc::ucontext_t>()).uc_mcontext.gregs;
        ERROR_CODE.store(registers[libc::REG_ERR as usize], SeqCst);
        let _ = sys::protect((*info).si_addr() as usize, SYSTEM_PAGE, libc::PROT_WRITE);
    }
}
