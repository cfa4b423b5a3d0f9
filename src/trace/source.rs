//! Opening a file as UTF-8 text, however it was saved or compressed.

use super::zstd;
use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use std::io::{self, Cursor, Read};

pub type Source = Box<dyn Read + Send>;

/// Undoes gzip, zstd and UTF-16, and drops a byte-order mark. Also says whether any of them was there.
pub fn decode(source: Source) -> io::Result<(Source, bool)> {
    let (start, source) = peek(source)?;
    let (zipped, (start, mut source)) = match start[..] {
        [0x1f, 0x8b, ..] => (true, peek(Box::new(MultiGzDecoder::new(source)))?),
        _ if zstd::starts(&start) => (true, peek(Box::new(zstd::Decoder::new(source)))?),
        _ => (false, (start, source)),
    };
    let encoding = match start[..] {
        [0xef, 0xbb, 0xbf, ..] => return source.read_exact(&mut [0; 3]).map(|()| (source, true)),
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => UTF_16BE,
        _ => return Ok((source, zipped)),
    };
    Ok((
        Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(Some(encoding))
                .strip_bom(true)
                .build(source),
        ),
        true,
    ))
}

/// Returns the first four bytes, and a source that still has them.
fn peek(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let mut start = Vec::new();
    source.by_ref().take(4).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}
