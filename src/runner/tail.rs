//! Keeping only the end of what a program prints.

use crate::sys::SYSTEM_PAGE;
use rustix::fs::{OFlags, fcntl_setfl};
use std::io::{self, PipeReader, PipeWriter, Read};

/// The reading end of a pipe, and the last bytes that came through it.
pub struct Tail {
    pub pipe: PipeReader,
    /// With ours open, the pipe is ready only when there is something to read.
    writer: PipeWriter,
    end: Vec<u8>,
    total: u64,
}

impl Tail {
    /// This is also as much as a pipe holds.
    pub const KEPT: usize = 64 << 10;

    pub fn new() -> io::Result<Self> {
        let (pipe, writer) = io::pipe()?;
        fcntl_setfl(&pipe, OFlags::NONBLOCK)?;
        Ok(Self {
            pipe,
            writer,
            end: Vec::new(),
            total: 0,
        })
    }

    /// What a program is to print to.
    pub fn writer(&self) -> io::Result<PipeWriter> {
        self.writer.try_clone()
    }

    /// Takes what the pipe holds now.
    pub fn drain(&mut self) -> io::Result<()> {
        let before = self.end.len();
        let read = (&self.pipe)
            .take(Self::KEPT as u64)
            .read_to_end(&mut self.end);
        self.total += (self.end.len() - before) as u64;
        if self.end.len() > 2 * Self::KEPT {
            self.end.drain(..self.end.len() - Self::KEPT);
        }
        match read {
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => Err(error),
            _ => Ok(()),
        }
    }

    /// Whether a program may be waiting for us to drain the pipe, which holds a page at the least.
    pub fn may_be_full(&self) -> bool {
        rustix::io::ioctl_fionread(&self.pipe).is_ok_and(|held| held >= SYSTEM_PAGE as u64)
    }

    pub fn end(&self) -> &[u8] {
        &self.end[self.end.len().saturating_sub(Self::KEPT)..]
    }

    /// Whether more was printed than is kept.
    pub fn is_cut(&self) -> bool {
        self.total > Self::KEPT as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn only_the_end_is_kept() {
        let mut tail = Tail::new().unwrap();
        for round in 1..=40 {
            tail.writer().unwrap().write_all(&[round; 4096]).unwrap();
            assert!(tail.may_be_full());
            tail.drain().unwrap();
            assert!(!tail.may_be_full());
            assert_eq!(tail.is_cut(), round > 16);
        }
        let last_sixteen = (25..=40).flat_map(|round| [round; 4096]);
        assert!(tail.end().iter().copied().eq(last_sixteen));
    }
}
