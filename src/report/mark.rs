//! A mark in words.

use super::check::indented;
use crate::grade::verdict::{Part, total};

/// As in "7.5 of 10". `None` if there is no mark.
pub fn out_of(parts: &[Part]) -> Option<String> {
    let (mark, most) = total(parts);
    (!parts.is_empty()).then(|| format!("{mark} of {most}"))
}

/// The mark on one line, with its parts.
pub fn line(parts: &[Part]) -> Option<String> {
    let each: Vec<String> = parts.iter().map(scored).collect();
    Some(format!("Mark: {} ({})", out_of(parts)?, each.join(", ")))
}

/// The mark as a paragraph, with what each part rests on.
pub fn paragraph(parts: &[Part]) -> String {
    let each = parts
        .iter()
        .map(|it| format!("{}: {}", scored(it), it.basis));
    out_of(parts).map_or(String::new(), |mark| {
        format!("\nMark: {mark}\n{}", indented(each))
    })
}

/// As in "exam 1.5 of 3".
pub fn scored(part: &Part) -> String {
    format!("{} {} of {}", part.name, part.score, part.max_score)
}
