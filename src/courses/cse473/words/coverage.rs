//! What a pass rests on.

use crate::courses::cse473::Edition;
use crate::courses::cse473::exam::Coverage;
use crate::grade::Results;
use crate::report::check::indented;
use crate::report::narrate::count;

impl Coverage {
    pub fn text<O>(&self, edition: Edition, results: &Results<O>) -> String {
        let Coverage {
            toured,
            states,
            most_frames,
            long,
        } = self;
        let mut lines = Vec::new();
        if results.samples > 0 {
            lines.push(format!("the course's {}", count(results.samples, "sample")));
        }
        let frames = match toured[..] {
            [first, .., last] => format!("{first} to {last}"),
            _ => toured.iter().map(u32::to_string).collect(),
        };
        lines.push(format!(
        "every kind of access in each of the {states} states that {frames} frames can reach, and \
         what follows it"
    ));
        if toured.len() > 1 {
            lines.push(format!("random traces with up to {most_frames} frames"));
        }
        if let Some((evictions, frames)) = long {
            lines.push(format!(
                "a run of {evictions} evictions with {frames} frames"
            ));
        }
        let signals = match edition.has_log() {
            true => "the SIGSEGVs really taken: none is needless",
            false => {
                "the SIGSEGVs really taken, but a write to a dirty page that the hand has passed \
                  may take one more: the course's tests do not settle that"
            }
        };
        let marks = || results.policies.iter().map(|(_, marks)| marks);
        if results.allowed.is_empty() && marks().all(|it| it.signals_right == Some(true)) {
            lines.push(signals.into());
        }
        let longer = match long {
            Some(_) => "a still longer run",
            None => "a longer run than this driver has room for",
        };
        format!(
            "Covered, in {} accesses:\n{}This does not prove it right: a mistake may need other \
             frame counts, more than 16 pages, {longer}, or a history that the hand and each \
             frame's bits do not record.\n",
            results.accesses,
            indented(lines),
        )
    }
}
