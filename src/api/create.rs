//! Checking what a caller asks for, and making the region.

use crate::engine::{Kind, MAX_PAGES, Needs};
use crate::pager::{self, Backing, Handle, Hooks, Lock, Spec};
use crate::sys::{SYSTEM_PAGE, printable};
use core::ffi::CStr;
use core::fmt;

pub enum Refusal<'a> {
    Size(usize),
    NoFrames,
    UnknownPolicy(&'a str),
    NotLive(Kind),
    Pager(pager::Error, &'a CStr),
}

impl fmt::Display for Refusal<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Size(size) => {
                return write!(out, "size is {size}; it must be from 1 byte to 4 TiB");
            }
            Self::NoFrames => return write!(out, "frames is 0; it must be at least 1"),
            Self::Pager(error @ pager::Error::Swap(_), directory) => {
                return write!(out, "{error}, in '{}'", printable(directory));
            }
            Self::Pager(error, _) => return write!(out, "{error}"),
            Self::UnknownPolicy(name) => write!(out, "policy '{name:.60}' is unknown")?,
            Self::NotLive(kind) => {
                let need = if kind.needs() == Needs::Future {
                    "know the future"
                } else {
                    "see every single access"
                };
                write!(
                    out,
                    "policy '{}' must {need}, so it cannot run on real faults",
                    kind.name()
                )?;
            }
        }
        let mut live = Kind::named()
            .filter(|kind| kind.needs() == Needs::Bits)
            .enumerate();
        live.try_for_each(|(index, kind)| {
            write!(
                out,
                "{} {}",
                if index == 0 { "; choose from" } else { "," },
                kind.name()
            )
        })
    }
}

/// `size` is rounded up to whole pages.
pub fn create<'a>(
    size: usize,
    frames: usize,
    policy: &'a str,
    directory: Option<&'a CStr>,
) -> Result<Handle, Refusal<'a>> {
    let pages = u32::try_from(size.div_ceil(SYSTEM_PAGE))
        .ok()
        .filter(|pages| (1..=MAX_PAGES).contains(pages));
    let pages = pages.ok_or(Refusal::Size(size))?;
    if frames == 0 {
        return Err(Refusal::NoFrames);
    }
    let policy = Kind::from_name(policy).ok_or(Refusal::UnknownPolicy(policy))?;
    if policy.needs() != Needs::Bits {
        return Err(Refusal::NotLive(policy));
    }
    let directory = directory.unwrap_or_else(|| pager::default_directory());
    let spec = Spec {
        backing: Backing::Swap {
            address: None,
            directory,
        },
        pages,
        frames,
        policy,
        hooks: Hooks::default(),
    };
    // SAFETY: the pager maps this memory itself.
    unsafe { Lock::take_to_create().create(&spec) }
        .map_err(|error| Refusal::Pager(error, directory))
}
