//! A library of ours that is loaded into other people's programs.

use super::machine;
use anyhow::{Context, Result};
use rustix::fs::{Mode, OFlags};
use std::ffi::{OsStr, OsString};
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::Path;

pub struct Preload {
    name: OsString,
    /// The descriptor in `name`, if it has one.
    _file: Option<OwnedFd>,
}

impl Preload {
    /// Writes the library to `path`.
    pub fn new(path: &Path, library: &[u8], is_confined: bool) -> Result<Self> {
        std::fs::write(path, library)
            .with_context(|| machine::bad_temporary_folder("cannot be written to"))?;
        // The loader splits its list at spaces and colons, and has no way to quote them.
        let is_odd = path.to_string_lossy().contains([' ', ':']);
        // A confined program cannot see our descriptors, and must inherit this one.
        let (holder, flags) = match is_confined {
            true => ("self".into(), OFlags::RDONLY),
            false => (std::process::id().to_string(), OFlags::CLOEXEC),
        };
        let open = || rustix::fs::open(path, flags, Mode::empty());
        let file = is_odd.then(open).transpose()?;
        let by_descriptor =
            |file: &OwnedFd| format!("/proc/{holder}/fd/{}", file.as_raw_fd()).into();
        Ok(Self {
            name: file.as_ref().map_or(path.into(), by_descriptor),
            _file: file,
        })
    }

    /// The variables that have it loaded, for a program that would otherwise get these.
    pub fn variables(
        &self,
        otherwise: impl Fn(&str) -> Option<OsString>,
    ) -> [(&'static str, OsString); 2] {
        // AddressSanitizer wants to be the first library.
        let ours = [
            ("LD_PRELOAD", &*self.name),
            ("ASAN_OPTIONS", "verify_asan_link_order=0".as_ref()),
        ];
        ours.map(|(name, ours)| (name, in_front(ours, otherwise(name))))
    }
}

/// A list with colons. Of a list of options, the later ones win.
pub fn in_front(ours: &OsStr, theirs: Option<OsString>) -> OsString {
    let mut list = ours.to_owned();
    if let Some(theirs) = theirs {
        list.extend([OsStr::new(":"), &theirs]);
    }
    list
}
