//! Troubles of the machine that we run on. They are errors that say what to set, and never count
//! against a solution.

use super::interrupted;
use crate::sys::check;
use anyhow::{Context, Result, ensure};
use std::ffi::CString;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use tempfile::TempDir;

/// A disk that cannot take this much more counts as full.
const SPARE_ROOM: usize = 16 << 10;

pub const SHORTAGE: &str = "the machine has no processes or memory to spare; try again later, \
                            run less at once, or raise the limit ('ulimit -u', 'ulimit -v')";

/// What to say when the temporary folder has this problem.
pub fn bad_temporary_folder(problem: &str) -> String {
    let folder = std::env::temp_dir();
    format!(
        "the temporary folder {} {problem}; set TMPDIR to another folder",
        folder.display()
    )
}

/// A new folder in which programs can run. It is removed when it is dropped.
pub fn scratch_folder() -> Result<TempDir> {
    let unusable = || bad_temporary_folder("cannot be written to");
    // The path must hold in a child that works in another folder, and be the one that it sees.
    let base = std::env::temp_dir().canonicalize().with_context(unusable)?;
    // It is hidden, so that a Makefile's `rm -r /tmp/*` misses it.
    let folder = TempDir::with_prefix_in(".pagelab", base).with_context(unusable)?;
    let path = CString::new(folder.path().as_os_str().as_bytes())?;
    // SAFETY: the structure is plain data.
    let mut about: libc::statvfs = unsafe { std::mem::zeroed() };
    // SAFETY: the path is a C string, and the structure is a valid place to write.
    check(unsafe { libc::statvfs(path.as_ptr(), &mut about) }).with_context(unusable)?;
    ensure!(
        about.f_flag & libc::ST_NOEXEC == 0,
        bad_temporary_folder("forbids running programs (it is mounted noexec)")
    );
    Ok(folder)
}

/// Fails if what has just been done may have been cut short, by Ctrl-C or a full disk.
pub fn ensure_fit_to_go_on() -> Result<()> {
    ensure!(!interrupted(), "interrupted");
    ensure_room(SPARE_ROOM)
}

/// Fails unless the temporary folder can take this many more bytes. Only a real write tells, since
/// a quota does not show in a disk's free space.
pub fn ensure_room(bytes: usize) -> Result<()> {
    let written = tempfile::tempfile().and_then(|mut file| file.write_all(&vec![1; bytes]));
    written.with_context(|| bad_temporary_folder("has no room left"))
}
