//! Giving a thread a root folder and a network of its own. See mount_namespaces(7).
//!
//! An ordinary user needs a user namespace for that. Docker and Ubuntu 24.04 refuse by default.

use super::readable::{DEVICES, Readable, SHARED};
use anyhow::{Context, Result};
use rustix::io::Errno;
use rustix::mount::{self, MountFlags, MountPropagationFlags};
use rustix::process::{chdir, chroot, getegid, geteuid};
use rustix::thread::{UnshareFlags, unshare_unsafe};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

const STREAMS: [(&str, &str); 4] = [
    ("/dev/fd", "/proc/self/fd"),
    ("/dev/stdin", "/proc/self/fd/0"),
    ("/dev/stdout", "/proc/self/fd/1"),
    ("/dev/stderr", "/proc/self/fd/2"),
];

/// Moves an ordinary user's process, which must have no other thread, into a user namespace. It
/// keeps its ids and its rights to files, and may then make the other namespaces. Root stays out,
/// as it would lose its rights to other people's files.
pub fn gain_the_right() -> Result<()> {
    let (user, group) = (geteuid().as_raw(), getegid().as_raw());
    if user == 0 {
        return Ok(());
    }
    // SAFETY: the table of descriptors stays shared.
    unsafe { unshare_unsafe(UnshareFlags::NEWUSER) }.context("cannot make a user namespace")?;
    fs::write("/proc/self/setgroups", "deny")
        .and_then(|()| fs::write("/proc/self/uid_map", format!("{user} {user} 1")))
        .and_then(|()| fs::write("/proc/self/gid_map", format!("{group} {group} 1")))
        .context("cannot use a user namespace")
}

/// From now on this thread sees only what is `readable`, its `own` folder, and `temporary` in place
/// of the shared folders. The new root is put together on the empty folder `root`.
pub fn enter(readable: &Readable, own: &Path, temporary: &Path, root: &Path) -> Result<()> {
    let spaces = UnshareFlags::FS | UnshareFlags::NEWNS | UnshareFlags::NEWNET;
    // SAFETY: the table of descriptors stays shared.
    unsafe { unshare_unsafe(spaces) }.context("cannot make namespaces")?;
    // Otherwise our mounts would show outside too.
    mount::mount_change(
        "/",
        MountPropagationFlags::PRIVATE | MountPropagationFlags::REC,
    )
    .and_then(|()| mount::mount("tmpfs", root, "tmpfs", MountFlags::empty(), c"mode=755"))
    .context("cannot mount a new root")?;

    let inside = |path: &Path| root.join(path.strip_prefix("/").unwrap_or(path));
    let mut writable = Vec::new();
    let mut bind = |source: &Path, path: &Path, is_writable: bool| {
        let place = inside(path);
        let bound = make_mount_point(&place, source.is_dir()).and_then(|()| match is_writable {
            true => Ok(mount::mount_bind(source, &place)?),
            false => Ok(mount::mount_bind_recursive(source, &place)?),
        });
        writable.extend(is_writable.then_some(place));
        bound.with_context(|| format!("cannot mount {}", path.display()))
    };
    for shared in SHARED {
        bind(temporary, Path::new(shared), true)?;
    }
    // Links come before the trees, so that nothing is made in a tree. One within a tree is covered.
    let streams = STREAMS
        .iter()
        .map(|(link, text)| (Path::new(link), Path::new(text)));
    for (link, text) in streams.chain(readable.links.iter().map(|(link, text)| (&**link, &**text)))
    {
        make_link(&inside(link), text)
            .with_context(|| format!("cannot link {}", link.display()))?;
    }
    // A device can be written to on a read-only mount.
    let devices = DEVICES
        .iter()
        .map(Path::new)
        .filter(|device| device.exists());
    for tree in readable.trees.iter().map(PathBuf::as_path).chain(devices) {
        bind(tree, tree, false)?;
    }
    bind(own, own, true)?;
    make_read_only(root, &writable)?;
    chroot(root)
        .and_then(|()| chdir("/"))
        .context("cannot change the root")
}

fn make_mount_point(place: &Path, is_folder: bool) -> io::Result<()> {
    if place.exists() {
        return Ok(());
    }
    if is_folder {
        return fs::create_dir_all(place);
    }
    place.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(place).map(drop)
}

fn make_link(place: &Path, text: &Path) -> io::Result<()> {
    place.parent().map_or(Ok(()), fs::create_dir_all)?;
    match symlink(text, place) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(()),
        made => made,
    }
}

/// Each mount needs a call of its own, which must repeat the flags that it has.
fn make_read_only(root: &Path, writable: &[PathBuf]) -> Result<()> {
    let table = fs::read("/proc/thread-self/mounts").context("cannot list the mounts")?;
    for (place, flags) in mounts(&table) {
        if !place.starts_with(root) || writable.contains(&place) {
            continue;
        }
        match mount::mount_remount(&place, flags | MountFlags::BIND | MountFlags::RDONLY, "") {
            // It is out of our reach, or another mount hides it, and so no program can reach it.
            Ok(()) | Err(Errno::ACCESS | Errno::NOENT | Errno::INVAL) => {}
            Err(error) => return Err(error).context(format!("cannot protect {}", place.display())),
        }
    }
    Ok(())
}

/// The top mount at each place in a table that is written as fstab(5) says, and its flags.
fn mounts(table: &[u8]) -> BTreeMap<PathBuf, MountFlags> {
    let flag = |option: &[u8]| match option {
        b"nosuid" => MountFlags::NOSUID,
        b"nodev" => MountFlags::NODEV,
        b"noexec" => MountFlags::NOEXEC,
        _ => MountFlags::empty(),
    };
    let mount = |line: &[u8]| {
        let mut fields = line.split(|&byte| byte == b' ');
        let (place, options) = (fields.nth(1)?, fields.nth(1)?);
        Some((
            unescaped(place),
            options.split(|&byte| byte == b',').map(flag).collect(),
        ))
    };
    table
        .split(|&byte| byte == b'\n')
        .filter_map(mount)
        .collect()
}

/// Each backslash starts three octal digits.
fn unescaped(field: &[u8]) -> PathBuf {
    let mut pieces = field.split(|&byte| byte == b'\\');
    let mut path = pieces.next().unwrap_or_default().to_vec();
    for (digits, rest) in pieces.filter_map(|piece| piece.split_at_checked(3)) {
        path.push(digits.iter().fold(0, |byte, digit| byte << 3 | digit & 7));
        path.extend(rest);
    }
    OsString::from_vec(path).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_mount_at_a_place_gives_its_flags() {
        let table =
            b"a /my\\040disk ext4 rw,noexec 0 0\nb /my\\040disk tmpfs rw,nosuid,nodev 0 0\n";
        let flags = MountFlags::NOSUID | MountFlags::NODEV;
        assert_eq!(mounts(table), [("/my disk".into(), flags)].into());
    }
}
