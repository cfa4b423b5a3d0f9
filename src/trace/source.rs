//! Opening a file as UTF-8 text, however it was saved or compressed.

use super::zstd;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use std::io::{self, Cursor, Read};

pub type Source = Box<dyn Read + Send>;

/// Undoes gzip, zstd and UTF-16, and drops a byte-order mark. Also says whether it did any of that.
pub fn decode(source: Source) -> io::Result<(Source, bool)> {
    let (start, source) = peek(source)?;
    let (compressed, source): (bool, Source) = match start[..] {
        [0x1f, 0x8b, ..] => (true, Box::new(MultiGzDecoder::new(source))),
        _ if zstd::starts(&start) => (true, Box::new(zstd::Decoder::new(source))),
        _ => (false, source),
    };
    let (start, mut source) = if compressed {
        peek(source)?
    } else {
        (start, source)
    };
    if let Some(kind) = unreadable_kind(&start) {
        let cause = format!("this is {kind} file; unpack it first (only gzip and zstd are read)");
        return Err(io::Error::new(io::ErrorKind::Unsupported, cause));
    }
    let encoding = match start[..] {
        [0xef, 0xbb, 0xbf, ..] => return source.read_exact(&mut [0; 3]).map(|()| (source, true)),
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => UTF_16BE,
        _ => return Ok((source, compressed)),
    };
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .strip_bom(true)
        .build(source);
    Ok((Box::new(decoded), true))
}

/// Knows the other ways of packing a file by their first four bytes.
fn unreadable_kind(start: &[u8]) -> Option<&'static str> {
    match start {
        [b'P', b'K', 3, 4] | [b'P', b'K', 5, 6] => Some("a zip"),
        [0xfd, b'7', b'z', b'X'] => Some("an xz"),
        [b'B', b'Z', b'h', b'1'..=b'9'] => Some("a bzip2"),
        [b'7', b'z', 0xbc, 0xaf] => Some("a 7z"),
        _ => None,
    }
}

/// Returns the first four bytes, and a source that still has them.
fn peek(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let mut start = Vec::new();
    source.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}
