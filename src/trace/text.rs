//! Taking a line apart, and quoting it in a message.

/// A line without its comment and the space around it. Files that were joined have a byte-order
/// mark at the start of each part.
#[inline]
pub fn significant(line: &[u8]) -> &[u8] {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let comment = line.iter().position(|&byte| byte == b'#');
    line[..comment.unwrap_or(line.len())].trim_ascii()
}

#[inline]
pub fn fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace)
        .filter(|field| !field.is_empty())
}

/// An unsigned number in `radix`, or in hexadecimal after `0x`.
#[inline]
pub fn number(field: &[u8], radix: u32) -> Option<u64> {
    let (digits, radix) = match field {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        _ => (field, radix),
    };
    let value = digits.iter().try_fold(0_u64, |value, &digit| {
        value
            .checked_mul(radix.into())?
            .checked_add(char::from(digit).to_digit(radix)?.into())
    });
    value.filter(|_| !digits.is_empty())
}

/// A line of a user's text, for a message.
pub fn shown(text: &[u8]) -> String {
    visible(text, 100)
}

/// At most `most` characters of a user's text, without those that a terminal would act on.
pub fn visible(text: &[u8], most: usize) -> String {
    let text = String::from_utf8_lossy(text);
    if text.len() <= most && text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) {
        return text.into_owned();
    }
    let visible = |letter: char| {
        if letter.is_control() && letter != '\t' {
            '\u{fffd}'
        } else {
            letter
        }
    };
    let mut shown: String = text.chars().take(most).map(visible).collect();
    if text.chars().nth(most).is_some() {
        shown.push_str("...");
    }
    shown
}
