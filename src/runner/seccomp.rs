//! Refusing a system call. See seccomp(2).

use crate::sys::Errno;
use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W};
use std::io;

/// Docker before 20.10.10 answers `clone3` with EPERM. A newer glibc tries that call first, and
/// goes on to the older `clone` only if the answer is ENOSYS, "there is no such call". So neither
/// we nor `make` could start a thread or a program. Of two filters, the later one chooses the
/// error.
pub fn do_without_clone3_if_refused() -> io::Result<()> {
    // SAFETY: with no arguments the call starts nothing. Where it is allowed, it gives EINVAL.
    let result = unsafe { libc::syscall(libc::SYS_clone3, 0_usize, 0_usize) };
    if result == -1 && Errno::last() == Errno(libc::EPERM) {
        return refuse(libc::SYS_clone3, libc::ENOSYS);
    }
    Ok(())
}

/// From now on the call fails with this error, in this thread and in all that it starts.
pub fn refuse(call: libc::c_long, errno: i32) -> io::Result<()> {
    let step = |code: u32, value: u32, skip_if_false: u8| libc::sock_filter {
        code: code as u16,
        jt: 0,
        jf: skip_if_false,
        k: value,
    };

    let mut steps = [
        // The call's number is the first word that a filter is given.
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ | BPF_K, call as u32, 1),
        step(BPF_RET | BPF_K, libc::SECCOMP_RET_ERRNO | errno as u32, 0),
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
