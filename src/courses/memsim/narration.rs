//! What the rules do at each access of a short trace, for a run of which only totals are known.

use super::output::MemsimOutput;
use crate::engine::Frame;
use crate::grade::Run;
use crate::report::check::indented;
use crate::report::narrate;
use crate::sim::Player;
use anyhow::Result;

/// A longer trace is not narrated.
pub const MAX_NARRATED: usize = 30;
const MAX_FRAMES_SHOWN: u32 = 8;

/// One line for each access, with the frames after it if they are few.
pub fn narration(run: &Run<MemsimOutput>) -> Result<String> {
    let Run { setup, trace, .. } = run;
    if run.setup.has_choices() || trace.len() > MAX_NARRATED {
        return Ok(String::new());
    }
    let has_hand = narrate::is_clock(setup.policy);
    let frames = if setup.frames <= MAX_FRAMES_SHOWN {
        setup.frames
    } else {
        0
    };
    let mut player = Player::ready_for(setup, trace)?;
    let mut rows = Vec::new();
    for entry in trace.entries.iter() {
        let turn = player.play(&entry)?;
        let verb = narrate::verb(entry.touch.access);
        let result = match turn.victim {
            Some(page) if turn.outcome.wrote_back() => format!("fault, evict {page}, disk write"),
            Some(page) => format!("fault, evict {page}"),
            None if turn.outcome.loaded() => "fault".into(),
            None => "hit".into(),
        };
        let mut row = vec![
            format!("{}: {verb} page {}", rows.len() + 1, entry.touch.page),
            result,
        ];
        for frame in (0..frames).map(Frame) {
            let mark = |is_set: bool, mark: &'static str| if is_set { mark } else { "" };
            let hand = if has_hand && player.hand() == Some(frame) {
                ">"
            } else {
                " "
            };
            row.push(match player.slot(frame) {
                Some(it) => format!(
                    "{hand}{}{}{}",
                    it.page,
                    mark(has_hand && it.referenced, "r"),
                    mark(it.modified, "d")
                ),
                None => format!("{hand}-"),
            });
        }
        rows.push(row);
    }
    let legend = match (frames, has_hand) {
        (0, _) => "",
        (_, true) => ", and each frame's page afterwards (r: R bit set, d: dirty, >: the hand)",
        (_, false) => ", and each frame's page afterwards (d: dirty)",
    };
    Ok(format!(
        "\nWhat should happen{legend}:\n{}",
        indented(aligned(&rows))
    ))
}

fn aligned(rows: &[Vec<String>]) -> impl Iterator<Item = String> {
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    rows.iter().map(move |row| {
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        String::from_iter(cells).trim_end().into()
    })
}
