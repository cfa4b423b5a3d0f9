//! Splitting text into numbered lines in a fixed amount of memory.

use super::source::{self, Source};
use anyhow::{Context, Result, anyhow};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

pub const MAX_LINE: usize = 64 * 1024;
const BUFFER: usize = 4 * MAX_LINE;

pub struct Lines {
    name: String,
    source: Source,
    buffer: Box<[u8]>,
    start: usize,
    end: usize,
    /// The number of the line last returned.
    number: u64,
    last: std::ops::Range<usize>,
    after_cr: bool,
    /// Where the start of a line that is too long may be cut off, to be returned by itself.
    pub break_in: fn(&[u8]) -> Option<usize>,
    /// What `next` returns next has the number of the line before.
    same_number: bool,
    /// The file was compressed, was UTF-16 or had a byte-order mark.
    pub recoded: bool,
    pub saw_cr: bool,
    pub unterminated: bool,
}

impl Lines {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        Self::watched(path, |source, _| source)
    }

    /// `watch` may wrap the file, and is told its length.
    pub fn watched(path: &Path, watch: impl FnOnce(Source, Option<u64>) -> Source) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new("stdin", watch(Box::new(io::stdin()), None));
        }
        let name = path.display().to_string();
        let file = File::open(path).context(name.clone())?;
        let len = file
            .metadata()
            .ok()
            .filter(|about| about.is_file())
            .map(|about| about.len());
        Self::new(&name, watch(Box::new(file), len))
    }

    pub fn of_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::new(name, Box::new(io::Cursor::new(bytes.into())))
    }

    pub fn new(name: &str, source: Source) -> Result<Self> {
        let (source, recoded) =
            source::decode(source).map_err(|error| anyhow!("{name}: {}", describe(&error)))?;
        Ok(Self {
            name: name.into(),
            source,
            buffer: vec![0; BUFFER].into(),
            start: 0,
            end: 0,
            number: 0,
            last: 0..0,
            after_cr: false,
            break_in: |_| None,
            same_number: false,
            recoded,
            saw_cr: false,
            unterminated: false,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// The line that `next` has just returned.
    pub fn last(&self) -> &[u8] {
        &self.buffer[self.last.clone()]
    }

    /// An error about the line last returned.
    pub fn error(&self, cause: impl Display) -> anyhow::Error {
        anyhow!("{}:{}: {cause}", self.name, self.number.max(1))
    }

    /// The next line and its number, without its LF, CRLF or CR.
    #[inline]
    pub fn next(&mut self) -> Result<Option<(u64, &[u8])>> {
        self.number += u64::from(!std::mem::take(&mut self.same_number));
        let len = loop {
            self.finish_crlf();
            let rest = &self.buffer[self.start..self.end];
            let (found, pending) = (memchr::memchr2(b'\n', b'\r', rest), rest.len());
            if found.unwrap_or(pending) > MAX_LINE {
                self.same_number = true;
                let place = (self.break_in)(&rest[..MAX_LINE]);
                break place.ok_or_else(|| {
                    self.error(format_args!("the line is longer than {MAX_LINE} bytes"))
                })?;
            }
            match found {
                Some(len) => break len,
                None if self.refill()? => {}
                None if pending == 0 => return Ok(None),
                None => {
                    self.unterminated = true;
                    self.buffer[self.end] = b'\n';
                    self.end += 1;
                }
            }
        };
        let line = self.start..self.start + len;
        self.after_cr = self.buffer[line.end] == b'\r';
        self.saw_cr |= self.after_cr;
        self.start = line.end + 1;
        self.last = line;
        Ok(Some((self.number, self.last())))
    }

    /// Makes `next` return the same line once more. Call it straight after `next`.
    pub fn repeat(&mut self) {
        self.start = self.last.start;
        self.after_cr = false;
        self.same_number = true;
    }

    /// The text that is still to come, without consuming it, and whether that is all of it. If it
    /// is not, it is longer than the longest line.
    pub fn ahead(&mut self) -> Result<(&[u8], bool)> {
        let mut more = true;
        while more && self.end - self.start <= MAX_LINE {
            more = self.refill()?;
        }
        Ok((&self.buffer[self.start..self.end], !more))
    }

    /// Lets `take` consume whole lines straight from the buffer. It says how many bytes and lines
    /// it took. Returns the number of lines.
    #[inline]
    pub fn bulk(&mut self, take: impl FnOnce(&[u8]) -> (usize, usize)) -> usize {
        self.finish_crlf();
        let (bytes, lines) = if self.after_cr {
            (0, 0)
        } else {
            take(&self.buffer[self.start..self.end])
        };
        self.start += bytes;
        self.number += lines as u64;
        lines
    }

    /// Skips the LF after a CR, once the byte that follows the CR has been read.
    #[inline]
    fn finish_crlf(&mut self) {
        if self.start < self.end
            && std::mem::take(&mut self.after_cr)
            && self.buffer[self.start] == b'\n'
        {
            self.start += 1;
        }
    }

    /// Returns false at the end of the input.
    fn refill(&mut self) -> Result<bool> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        loop {
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => {
                    // A terminal would wait for more after its end of file.
                    self.source = Box::new(io::empty());
                    return Ok(false);
                }
                Ok(len) => {
                    self.end += len;
                    return Ok(true);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.error(describe(&error))),
            }
        }
    }
}

fn describe(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof => "the compressed data is cut off".into(),
        ErrorKind::InvalidInput | ErrorKind::InvalidData => {
            format!("the compressed data is damaged ({error})")
        }
        _ => error.to_string(),
    }
}
