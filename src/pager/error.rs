//! Why the pager turned a request down.

use super::x86_64::SLOTS;
use crate::engine::Page;
use crate::sys::Errno;
use core::fmt;

pub const MAX_REGIONS: usize = 64;

#[derive(Clone, Copy, Debug)]
pub enum Error {
    Tables(Errno),
    Map(Errno),
    Protect(Errno),
    Swap(Errno),
    Handler(Errno),
    Detour(Errno),
    Fork(Errno),
    Overlap,
    TooManyRegions,
    NoSuchRegion,
    OutsideRegion,
    TooManyPins { total: u32, most: u32 },
    NoMappings,
    NotPinned(Page),
    InCallback,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Tables(errno) => write!(out, "no memory for the tables: {errno}"),
            Self::Map(Errno(libc::EEXIST)) => write!(out, "something else is already mapped there"),
            Self::Map(errno) => write!(out, "the region cannot be mapped: {errno}"),
            Self::Protect(Errno(libc::ENOMEM)) => {
                write!(
                    out,
                    "the region cannot be protected: part of it is not mapped, or \
                     vm.max_map_count or ulimit -d is reached"
                )
            }
            Self::Protect(errno) => write!(out, "the region cannot be protected: {errno}"),
            Self::Swap(errno) => write!(out, "the swap file cannot be created: {errno}"),
            Self::Handler(Errno(libc::EMLINK)) => {
                write!(
                    out,
                    "{SLOTS} different SIGSEGV handlers have been put in front of ours, which \
                     is the limit"
                )
            }
            Self::Handler(errno) => write!(out, "the fault handler cannot be installed: {errno}"),
            Self::Detour(Errno(libc::EINVAL)) => write!(
                out,
                "this kernel, like gVisor's, refuses ARCH_SET_GS, which this program needs; use \
                 Linux itself, a virtual machine or WSL2"
            ),
            Self::Detour(errno) => write!(out, "the lowest pages cannot be set up: {errno}"),
            Self::Fork(Errno(libc::ENOSYS)) => write!(
                out,
                "this static program has fork but no pthread_atfork; link it with \
                 -Wl,-u,pthread_atfork"
            ),
            Self::Fork(errno) => write!(out, "the fork handlers cannot be registered: {errno}"),
            Self::Overlap => write!(out, "the region overlaps one that is already managed"),
            Self::TooManyRegions => write!(out, "at most {MAX_REGIONS} regions can exist at once"),
            Self::NoSuchRegion => write!(out, "the region is null or has been destroyed"),
            Self::OutsideRegion => write!(out, "the range is not inside the region"),
            Self::TooManyPins { total, most } => {
                write!(
                    out,
                    "that would pin {total} pages, and at most {most} can be pinned with \
                     this many frames"
                )
            }
            Self::NoMappings => write!(
                out,
                "each separate pinned range takes two mappings, and the process has reached \
                 vm.max_map_count or ulimit -d"
            ),
            Self::NotPinned(page) => write!(out, "page {} is not pinned", page.0),
            Self::InCallback => write!(out, "this cannot be done from an event callback"),
        }
    }
}
