//! Opening a file as UTF-8 text, however it was saved or compressed.

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;
use std::io::{self, Cursor, Read};

pub type Source = Box<dyn Read + Send>;

/// Undoes gzip and UTF-16, and drops a byte-order mark. Also says whether any of them was there.
pub fn decode(source: Source) -> io::Result<(Source, bool)> {
    let (start, source) = peek(source)?;
    let zipped = start.starts_with(b"\x1f\x8b");
    let (start, mut source) = if zipped { peek(Box::new(MultiGzDecoder::new(source)))? } else { (start, source) };
    let encoding = match start[..] {
        [0xef, 0xbb, 0xbf] => return source.read_exact(&mut [0; 3]).map(|()| (source, true)),
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => UTF_16BE,
        _ => return Ok((source, zipped)),
    };
    Ok((Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(source)), true))
}

/// Returns the first three bytes, and a source that still has them.
fn peek(mut source: Source) -> io::Result<(Vec<u8>, Source)> {
    let mut start = Vec::new();
    source.by_ref().take(3).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(source))))
}
