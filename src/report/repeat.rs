//! A finding's trace, and the commands that run the solution on it.

use super::check::indented;
use super::explain::Explain;
use super::narrate::count;
use crate::engine::Kind;
use crate::grade::diagnose::finding::Shrinking;
use crate::grade::{ByHand, Finding, Run};
use std::path::{Path, PathBuf};

/// Of a longer trace, only about this many last accesses are listed.
const LISTED: usize = 24;
const PER_ROW: usize = 4;
/// A longer trace would make a command that fills the screen.
const MAX_TYPED: usize = 128;
const TRACE_FILE: &str = "pagelab.trace";

fn accesses(number: usize) -> String {
    format!("{number} access{}", if number == 1 { "" } else { "es" })
}

pub fn trace_text<O: Explain>(finding: &Finding<O>) -> String {
    let Run { setup, trace, .. } = &finding.run;
    let mut sizes = count(setup.frames as usize, "frame");
    if O::VARIES_PAGES {
        sizes = format!("{} and {sizes}", count(setup.pages as usize, "page"));
    }
    let conditions = format!("for policy {} with {sizes}", O::policy_label(setup.policy));
    if trace.len() == 0 {
        return format!("It fails even on an empty trace, {conditions}.\n");
    }
    let lead = match finding.shrinking {
        Shrinking::Finished => "The smallest failing trace found",
        Shrinking::Unfinished => "Shrinking did not finish. The failing trace",
        Shrinking::Erratic if setup.policy == Kind::Rand => {
            "With random victims, a shorter trace may fail too. This one"
        }
        Shrinking::Erratic => "Its runs can differ, so a shorter trace may fail too. This one",
        Shrinking::NotRepeated => "This did not come again when it was rerun. The graded trace",
    };
    let saved = match finding.saved {
        true => format!(", and is saved as {}", trace.name),
        false => String::new(),
    };
    let length = accesses(trace.len());
    let listing = indented(numbered(trace.text()));
    let mut text = format!("{lead} has {length}, {conditions}{saved}:\n{listing}");
    if finding.needs_all_frames {
        let (frames, fewer) = (setup.frames, setup.frames - 1);
        text += &format!("It fails with {frames} frames, and is right with {fewer}.\n");
    }
    text
}

/// The last accesses with their numbers, several to a row.
fn numbered(trace: &str) -> Vec<String> {
    let lines = Vec::from_iter(trace.lines().zip(1_usize..));
    let hidden = lines.len().saturating_sub(LISTED) / PER_ROW * PER_ROW;
    let digits = lines.len().to_string().len();
    let shown = &lines[hidden..];
    let width = shown.iter().map(|it| it.0.len()).max().unwrap_or(0);
    let row = |row: &[(&str, usize)]| {
        let cell = |(line, number): &(&str, usize)| format!("{number:>digits$}: {line:width$}    ");
        String::from_iter(row.iter().map(cell))
            .trim_end()
            .to_owned()
    };
    let gap = (hidden > 0).then(|| format!("... the first {hidden} are left out ..."));
    gap.into_iter()
        .chain(shown.chunks(PER_ROW).map(row))
        .collect()
}

/// A paragraph, with the empty line before it.
pub fn commands<O>(finding: &Finding<O>, by_hand: &ByHand) -> String {
    let Run { setup, trace, .. } = &finding.run;
    let place = by_hand.place.as_ref().map(|it| format!(", {it}"));
    let mut text = format!("To repeat it by hand{}:\n", place.unwrap_or_default());
    let mut file = PathBuf::from(TRACE_FILE);
    if finding.saved {
        let name = Path::new(&trace.name);
        let elsewhere = by_hand
            .place
            .as_ref()
            .and_then(|_| std::path::absolute(name).ok());
        file = elsewhere.unwrap_or(name.into());
    } else if trace.len() > MAX_TYPED {
        text = format!(
            "Its trace is too long to print. --save FILE writes the first finding's, and --output \
             json has them all. Below, that file is called {TRACE_FILE}.\n{text}"
        );
    } else {
        // A trace has only letters, digits and spaces.
        let lines = trace.text().replace('\n', "\\n");
        text += &format!("  printf '{lines}' > {TRACE_FILE}\n");
    }
    let run = (by_hand.run)(setup, &file);
    // A name from the student's Makefile may have letters that a terminal would act on.
    if run.iter().any(|line| line.contains(char::is_control)) {
        return String::new();
    }
    format!(
        "\n{text}{}",
        indented(by_hand.build.iter().cloned().chain(run))
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accesses_keep_their_numbers_when_the_first_are_left_out() {
        assert_eq!(numbered("R 8\nW 4096\n"), ["1: R 8       2: W 4096"]);
        let rows = numbered(&"R 0\n".repeat(101));
        assert_eq!(
            rows[..2],
            [
                "... the first 76 are left out ...",
                " 77: R 0     78: R 0     79: R 0     80: R 0"
            ]
        );
        assert_eq!(rows.last().unwrap(), "101: R 0");
    }
}
