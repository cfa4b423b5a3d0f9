//! Finding the student's own line for an address in their program.

use super::run::{ProtectCall, Site};
use crate::trace::visible;
use addr2line::Loader;
use std::path::{Path, PathBuf};

/// A longer line is cut short, and a larger file is not a student's source.
const MAX_LINE: usize = 160;
const MAX_FILE: u64 = 8 << 20;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceLine {
    pub file: String,
    pub number: u32,
    /// Empty if the file cannot be read.
    pub text: String,
}

pub struct Source {
    debug_info: Loader,
    program: PathBuf,
}

impl Source {
    /// `None` if the program cannot be read.
    pub fn of(program: &Path) -> Option<Self> {
        Some(Self {
            debug_info: Loader::new(program).ok()?,
            program: program.into(),
        })
    }

    /// The site's line, and then the line of each call that the compiler inlined to get there.
    /// There are none unless the program was built with `-g`.
    fn lines(&self, site: Site) -> Vec<SourceLine> {
        let mut lines = Vec::new();
        let Ok(mut frames) = self.debug_info.find_frames(site.into()) else {
            return lines;
        };
        while let Ok(Some(frame)) = frames.next() {
            let place = frame.location.and_then(|place| place.file.zip(place.line));
            let Some((file, number)) = place.filter(|_| site != 0) else {
                break;
            };
            let file = Path::new(file);
            let name = file.file_name().unwrap_or_default();
            lines.push(SourceLine {
                file: visible(name.as_encoded_bytes(), MAX_LINE),
                number,
                text: self.quote(file, number).unwrap_or_default(),
            });
        }
        lines
    }

    fn line(&self, site: Site) -> Option<SourceLine> {
        self.lines(site).into_iter().next()
    }

    /// The line of a call, and then that of its caller, if it is in a helper function.
    pub fn call(&self, call: &ProtectCall) -> Vec<SourceLine> {
        let mut lines = self.lines(call.site);
        // Without frame pointers, what the probe found may be a call further up.
        let function = |site: Site| self.debug_info.find_symbol(site.into());
        let is_direct = call.callee != 0 && function(call.callee) == function(call.site);
        if lines.len() == 1 && is_direct {
            lines.extend(self.line(call.caller));
        }
        lines.truncate(2);
        lines
    }

    /// The lines of some instructions, in order.
    pub fn lines_of(&self, sites: &[Site]) -> Vec<SourceLine> {
        let mut lines: Vec<_> = sites.iter().filter_map(|&site| self.line(site)).collect();
        lines.sort();
        lines.dedup();
        lines
    }

    /// `None` if the file has changed since the program was built.
    fn quote(&self, file: &Path, number: u32) -> Option<String> {
        let modified = |path: &Path| path.metadata().ok()?.modified().ok();
        line_of(file, number).filter(|_| modified(file) <= modified(&self.program))
    }
}

/// A line of a source as it is quoted. They count from 1.
pub fn line_of(file: &Path, number: u32) -> Option<String> {
    let about = file.metadata().ok()?;
    if !about.is_file() || about.len() > MAX_FILE {
        return None;
    }
    let text = std::fs::read(file).ok()?;
    let index = number.checked_sub(1)? as usize;
    let line = text.split(|&byte| byte == b'\n').nth(index)?;
    let spaced = line.trim_ascii().iter();
    let line: Vec<u8> = spaced
        .map(|&it| if it == b'\t' { b' ' } else { it })
        .collect();
    Some(visible(&line, MAX_LINE))
}
