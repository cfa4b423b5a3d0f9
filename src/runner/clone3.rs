//! Starting programs where the `clone3` system call is refused.
//!
//! Docker before 20.10.10 answers `clone3` with EPERM. A newer glibc tries that call first, and
//! goes on to the older `clone` only if the answer is ENOSYS, "there is no such call". So neither
//! we nor `make` could start a program in the usual way.

use crate::sys::Errno;
use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W};
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::LazyLock;

static REFUSED: LazyLock<bool> = LazyLock::new(|| {
    // SAFETY: with no arguments the call starts nothing. Where it is allowed, it gives EINVAL.
    let result = unsafe { libc::syscall(libc::SYS_clone3, 0_usize, 0_usize) };
    result == -1 && Errno::last() == Errno(libc::EPERM)
});

/// If `clone3` is refused, has the command and its descendants do without it. A command with a
/// `pre_exec` step is itself started with plain `fork`.
pub fn avoid_if_refused(command: &mut Command) {
    if *REFUSED {
        // SAFETY: between `fork` and `exec` there are only two system calls.
        unsafe { command.pre_exec(answer_with_enosys) };
    }
}

/// Adds a seccomp filter that refuses `clone3` as a newer Docker does. Of two filters that refuse
/// a call, the later one chooses the error. See seccomp(2).
fn answer_with_enosys() -> io::Result<()> {
    let step = |code: u32, value: u32, skip_if_false: u8| libc::sock_filter {
        code: code as u16,
        jt: 0,
        jf: skip_if_false,
        k: value,
    };
    let no_such_call = libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32;
    let mut steps = [
        // The call's number is the first word that a filter is given.
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ | BPF_K, libc::SYS_clone3 as u32, 1),
        step(BPF_RET | BPF_K, no_such_call, 0),
        step(BPF_RET | BPF_K, libc::SECCOMP_RET_ALLOW, 0),
    ];
    let filter = libc::sock_fprog {
        len: steps.len() as u16,
        filter: steps.as_mut_ptr(),
    };
    let mode = libc::SECCOMP_MODE_FILTER as usize;
    // SAFETY: the first call takes only integers, and the second copies a valid filter.
    let added = unsafe {
        libc::prctl(
            libc::PR_SET_NO_NEW_PRIVS,
            1_usize,
            0_usize,
            0_usize,
            0_usize,
        ) == 0
            && libc::prctl(libc::PR_SET_SECCOMP, mode, &filter) == 0
    };
    if added {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}
