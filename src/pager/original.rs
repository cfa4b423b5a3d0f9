//! The protections that a host's memory had before we managed it.

use super::span::Span;
use crate::sys::{Errno, Fd};
use crate::table::Table;
use core::ffi::c_int;
use core::ops::Range;

const ORDINARY: c_int = libc::PROT_READ | libc::PROT_WRITE;

/// Each mapping in the span: its start, its end and its protection.
pub struct Original {
    runs: Table<[u64; 3]>,
    count: usize,
}

impl Original {
    /// Without /proc, all of it is taken to be ordinary memory.
    pub fn of(span: Span) -> Result<Self, Errno> {
        let whole = span.start..span.start + span.len();
        let mut original = Self {
            runs: Table::new(1)?,
            count: 0,
        };
        if original.read_maps(&whole).is_err() || original.count == 0 {
            original.count = 0;
            original.add(whole, ORDINARY)?;
        }
        Ok(original)
    }

    pub fn runs(&self) -> impl Iterator<Item = (Range<usize>, c_int)> {
        self.runs[..self.count]
            .iter()
            .map(|&[start, end, protection]| (start as usize..end as usize, protection as c_int))
    }

    fn add(&mut self, run: Range<usize>, protection: c_int) -> Result<(), Errno> {
        self.runs.grow((self.count + 1).next_power_of_two())?;
        self.runs[self.count] = [run.start as u64, run.end as u64, protection as u64];
        self.count += 1;
        Ok(())
    }

    /// The lines are in order of address, and start "START-END rwx".
    fn read_maps(&mut self, whole: &Range<usize>) -> Result<(), Errno> {
        let file = Fd::open(c"/proc/self/maps", libc::O_RDONLY)?;
        let (mut buffer, mut line, mut len) = ([0; 1024], [0; 40], 0);
        loop {
            let text = file.read(&mut buffer)?;
            for &byte in text {
                if byte != b'\n' {
                    line[len.min(line.len() - 1)] = byte;
                    len += 1;
                    continue;
                }
                let (run, protection) =
                    parse(&line[..len.min(line.len())]).ok_or(Errno(libc::EINVAL))?;
                if run.start >= whole.end {
                    return Ok(());
                }
                if run.end > whole.start {
                    self.add(
                        run.start.max(whole.start)..run.end.min(whole.end),
                        protection,
                    )?;
                }
                len = 0;
            }
            if text.is_empty() {
                return Ok(());
            }
        }
    }
}

fn parse(line: &[u8]) -> Option<(Range<usize>, c_int)> {
    let mut fields = line.splitn(3, |byte| b"- ".contains(byte));
    let mut address = || usize::from_str_radix(core::str::from_utf8(fields.next()?).ok()?, 16).ok();
    let run = address()?..address()?;
    let bits = fields
        .next()?
        .iter()
        .zip([libc::PROT_READ, libc::PROT_WRITE, libc::PROT_EXEC]);
    Some((
        run,
        bits.filter(|(letter, _)| **letter != b'-')
            .map(|(_, bit)| bit)
            .sum(),
    ))
}
