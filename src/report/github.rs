//! One verdict as GitHub Actions' annotations, and as the summary of a step.
//!
//! An annotation is at the student's line if one is known. A file within an archive gets no line.

use super::check;
use super::class::outcome;
use super::original::{original, reported_lines};
use crate::grade::Verdict;
use anyhow::{Context, Result};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

/// With its fences, this many letters stay within a summary's 1 MiB.
const MAX_SUMMARY: usize = 200_000;

/// Every line is a command of ours, so that no text of the student's can start one.
pub fn annotations(verdict: &Verdict) -> String {
    let feedback = &verdict.feedback;
    let mut text = String::new();
    for (index, passage) in feedback.passages.iter().enumerate() {
        let quoted = verdict.findings().get(index).into_iter();
        let mut lines = quoted
            .flat_map(|it| it.lines.clone())
            .chain(reported_lines(&passage.text));
        let place = lines.find_map(|line| {
            let file = in_repository(&original(feedback.place.as_ref(), &line)?)?;
            Some(format!(
                "file={},line={},",
                property(file.to_str()?),
                line.line
            ))
        });
        text += &command(
            "error",
            &place.unwrap_or_default(),
            &passage.title,
            &passage.text,
        );
    }
    let is_unexplained = !verdict.passed && feedback.passages.is_empty();
    let kind = if is_unexplained { "error" } else { "notice" };
    let overview = check::for_people(&feedback.overview, verdict.right, verdict.passed);
    text + &command(kind, "", "pagelab", &overview)
}

fn command(kind: &str, place: &str, title: &str, text: &str) -> String {
    let text = Some(text.trim_end())
        .filter(|it| !it.is_empty())
        .unwrap_or(title);
    format!(
        "::{kind} {place}title={}::{}\n",
        property(title),
        message(text)
    )
}

fn message(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}

fn property(text: &str) -> String {
    message(text).replace(':', "%3A").replace(',', "%2C")
}

/// The path from the top of the checkout. Without git, that is the workspace or the working folder.
fn in_repository(file: &Path) -> Option<PathBuf> {
    let file = file.canonicalize().ok()?;
    let checkout = file.ancestors().find(|folder| folder.join(".git").exists());
    let workspace = std::env::var_os("GITHUB_WORKSPACE").unwrap_or(".".into());
    let top = checkout.unwrap_or(workspace.as_ref()).canonicalize().ok()?;
    Some(file.strip_prefix(top).ok()?.into())
}

/// Adds the verdict to the step's summary, if we run in a step.
pub fn write_summary(verdict: &Verdict) -> Result<()> {
    let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY").filter(|it| !it.is_empty()) else {
        return Ok(());
    };
    let file = File::options().append(true).create(true).open(&path);
    let written = file.and_then(|mut file| file.write_all(summary(verdict).as_bytes()));
    written.with_context(|| format!("cannot write GITHUB_STEP_SUMMARY, {}", path.display()))
}

/// The explanation is a block of code, whose fence is longer than any in it.
fn summary(verdict: &Verdict) -> String {
    let mut text = check::for_people(&verdict.explanation, verdict.right, verdict.passed);
    if let Some((end, _)) = text.char_indices().nth(MAX_SUMMARY) {
        text.replace_range(end.., "...\n");
    }
    let longest = text.split(|letter| letter != '`').map(str::len).max();
    let fence = "`".repeat(longest.unwrap_or(0).max(2) + 1);
    format!(
        "\n## pagelab: {}\n\n{fence}text\n{text}{fence}\n",
        outcome(verdict)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_students_text_ends_no_command_and_no_block() {
        assert_eq!(
            command("error", "", "a,b::c", "100%\r\n::warning::x\n"),
            "::error title=a%2Cb%3A%3Ac::100%25%0D%0A::warning::x\n"
        );
        assert_eq!(
            summary(&Verdict::not_graded("\n````\n# x")),
            "\n## pagelab: ERROR\n\n`````text\nNot graded: \n````\n# x\n`````\n"
        );
        for letter in ["`", "\u{10000}"] {
            assert!(summary(&Verdict::not_graded(&letter.repeat(1 << 20))).len() < 1 << 20);
        }
    }
}
