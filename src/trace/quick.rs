//! Fast paths for the formats that come by the million lines.
//!
//! Each takes only a line in its format's usual form. Anything else, right or wrong, is left to
//! `Format::parse`.

use super::entry::Touch;
use super::format::Format;
use crate::engine::Access;

/// Takes lines from the front of `text` until `out` is full. Returns the bytes and lines taken.
/// For `Format::Pages`, `page_size` is 1 unless the numbers are addresses.
pub fn take<T>(
    format: Format,
    page_size: u64,
    text: &[u8],
    out: &mut [T],
    keep: impl FnMut(Touch) -> T,
) -> (usize, usize) {
    let shift = page_size.trailing_zeros();
    match format {
        _ if !page_size.is_power_of_two() => (0, 0),
        Format::Pages if page_size == 1 => take_with(|text| page_line(text, 0), text, out, keep),
        Format::Pages => take_with(|text| page_line(text, shift), text, out, keep),
        Format::Memsim => take_with(|text| memsim_line(text, shift), text, out, keep),
        Format::Lackey => take_with(|text| lackey_line(text, shift), text, out, keep),
        Format::Cse473 | Format::Vmsim | Format::Refs | Format::Pinatrace => (0, 0),
    }
}

/// A page, whether it is written, and the text after its line.
type Line<'a> = Option<(u64, bool, &'a [u8])>;

#[inline(never)]
fn take_with<T>(
    line: impl Fn(&[u8]) -> Line,
    text: &[u8],
    out: &mut [T],
    mut keep: impl FnMut(Touch) -> T,
) -> (usize, usize) {
    let (mut rest, mut taken) = (text, 0);
    for place in out {
        let Some((page, write, after)) = line(rest) else {
            break;
        };
        *place = keep(Touch {
            page,
            process: 0,
            access: Access::write_if(write),
        });
        (rest, taken) = (after, taken + 1);
    }
    (text.len() - rest.len(), taken)
}

#[inline(always)]
fn end_of_line(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"\n")
        .or_else(|| text.strip_prefix(b"\r\n"))
}

#[inline(always)]
fn page_line(text: &[u8], shift: u32) -> Line<'_> {
    let (number, rest) = decimal(text)?;
    Some((number >> shift, false, end_of_line(rest)?))
}

#[inline(always)]
fn memsim_line(text: &[u8], shift: u32) -> Line<'_> {
    let (address, [b' ', operation, rest @ ..]) = hexadecimal(text)? else {
        return None;
    };
    let write = *operation == b'W';
    Some((
        address >> shift,
        write,
        end_of_line(rest).filter(|_| write | (*operation == b'R'))?,
    ))
}

#[inline(always)]
fn lackey_line(text: &[u8], shift: u32) -> Line<'_> {
    let ([b'I', kind @ b' ', b' ', rest @ ..]
    | [b' ', kind @ (b'L' | b'S' | b'M'), b' ', rest @ ..]) = text
    else {
        return None;
    };
    let (address, [b',', rest @ ..]) = hexadecimal(rest)? else {
        return None;
    };
    let (len, rest) = decimal(rest).filter(|(len, _)| (1..=1024).contains(len))?;
    let in_one_page = address.checked_add(len - 1)? >> shift == address >> shift;
    Some((
        address >> shift,
        matches!(kind, b'S' | b'M'),
        end_of_line(rest).filter(|_| in_one_page)?,
    ))
}

/// Up to eight digits, all at once, and the text after them.
#[inline(always)]
fn decimal(text: &[u8]) -> Option<(u64, &[u8])> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let digits = u64::from_le_bytes(*text.first_chunk()?) ^ (EACH * u64::from(b'0'));
    // A byte's top bit is set if it was above 9. A carry can only spoil bytes after the first such.
    let others = (digits | digits.wrapping_add(EACH * 0x76)) & (EACH * 0x80);
    let len = others.trailing_zeros() / 8;
    let ones = digits.checked_shl(64 - 8 * len)?;
    let hundreds = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let myriads = (hundreds.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((
        myriads.wrapping_mul(10_000 << 32 | 1) >> 32,
        &text[len as usize..],
    ))
}

/// Up to sixteen digits, and the text after them.
#[inline(always)]
fn hexadecimal(text: &[u8]) -> Option<(u64, &[u8])> {
    const NO_DIGIT: u8 = 16;
    static VALUES: [u8; 256] = {
        let (mut values, mut value) = ([NO_DIGIT; 256], 0);
        while value < NO_DIGIT {
            let digit = b"0123456789abcdef"[value as usize];
            values[digit as usize] = value;
            values[digit.to_ascii_uppercase() as usize] = value;
            value += 1;
        }
        values
    };
    let digits = text
        .first_chunk::<16>()?
        .iter()
        .map(|&byte| VALUES[usize::from(byte)])
        .take_while(|&value| value != NO_DIGIT);
    let (number, len) = digits.fold((0, 0), |(number, len), value| {
        (number << 4 | u64::from(value), len + 1)
    });
    (len > 0).then(|| (number, &text[len..]))
}
