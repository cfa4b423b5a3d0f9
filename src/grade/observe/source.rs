//! Finding the student's own line for an address in their program.

use super::run::{ProtectCall, Site, SourceLine};
use crate::trace::visible;
use addr2line::Loader;
use std::fmt;
use std::path::{Path, PathBuf};

/// A longer line is cut short, and a larger file is not a student's source.
const MAX_LINE: usize = 160;
const MAX_FILE: u64 = 8 << 20;

impl SourceLine {
    fn new(file: &Path, number: u32, text: Option<String>) -> Self {
        let name = file.file_name().unwrap_or_default();
        Self {
            file: visible(name.as_encoded_bytes(), MAX_LINE),
            number,
            text: text.unwrap_or_default(),
        }
    }
}

impl fmt::Display for SourceLine {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = format!("{}:{}  {}", self.file, self.number, self.text);
        out.write_str(text.trim_end())
    }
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
            // Some of libc's functions are inlined from its headers.
            if !file.starts_with("/usr/include") {
                lines.push(SourceLine::new(file, number, self.quote(file, number)));
            }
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

/// The places in a Python or Java traceback, the innermost first.
pub fn traceback(text: &str) -> impl Iterator<Item = (&str, u32)> {
    // As in `File "FILE", line LINE, in NAME`.
    let python = text.lines().rev().filter_map(|line| {
        let (file, rest) = line
            .trim()
            .strip_prefix("File \"")?
            .split_once("\", line ")?;
        Some((file, rest.split(',').next()?))
    });
    // As in `at NAME(FILE:LINE)`.
    let java = text.lines().filter_map(|line| {
        let (_, place) = line.trim().strip_prefix("at ")?.split_once('(')?;
        place.strip_suffix(')')?.split_once(':')
    });
    // Python's own files have their whole paths.
    let own = python
        .chain(java)
        .filter(|(file, _)| !file.starts_with('/'));
    own.filter_map(|(file, number)| Some((file, number.parse().ok()?)))
}

/// The innermost line of a traceback that is in one of the folder's files.
pub fn raised_at(stderr: &str, folder: &Path) -> Option<SourceLine> {
    let folder = folder.canonicalize().ok()?;
    traceback(stderr).find_map(|(name, number)| {
        // The solution wrote the name, and may have made a link that leads out of its copy.
        let file = folder.join(name).canonicalize().ok()?;
        let text = line_of(&file, number).filter(|_| file.starts_with(&folder))?;
        Some(SourceLine::new(&file, number, Some(text)))
    })
}
