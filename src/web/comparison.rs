//! Several policies side by side: their totals, their grids, and their faults against frames.

use crate::engine::Kind;
use crate::report::grid::Grid;
use crate::report::narrate;
use crate::sim::{Held, Setup};
use crate::trace::Trace;
use anyhow::Result;
use serde_json::{Value, json};

/// About how many frame counts the chart has. Each costs a run for each policy.
const POINTS: u32 = 16;

pub fn comparison(setup: &Setup, policies: &[Kind], trace: &Trace) -> Result<Value> {
    let held = Held::new(trace)?;
    let counts = frame_counts(setup.frames, held.initial, held.pages);
    let mut runs = Vec::new();
    for &policy in policies {
        let totals = held.run(policy, setup.options, setup.frames)?;
        let mut curve = Vec::new();
        for &frames in &counts {
            curve.push(held.run(policy, setup.options, frames)?.loads);
        }
        let setup = Setup { policy, ..*setup };
        let anomalies = (1..curve.len()).filter(|&point| curve[point] > curve[point - 1]);
        runs.push(json!({
            "policy": policy.name(),
            "rule": narrate::rule(policy, setup.options),
            "faults": totals.loads,
            "writeBacks": totals.write_backs,
            "anomalies": anomalies.collect::<Value>(),
            "curve": curve,
            "grid": Grid::of_any(&setup, trace)?,
        }));
    }
    Ok(json!({
        "references": trace.len(),
        "frames": setup.frames,
        "hasWrites": trace.has_writes(),
        "counts": counts,
        "runs": runs,
    }))
}

/// The chart's frame counts, from the fewest that hold the initial pages. Past the number of
/// distinct pages nothing changes. The chosen count and its neighbours are always among them, if
/// they are in that range.
fn frame_counts(chosen: u32, initial: u32, pages: u32) -> Vec<u32> {
    let most = pages.min(POINTS.max(2 * chosen)).max(2);
    let step = most.div_ceil(POINTS) as usize;
    let mut counts: Vec<u32> = (1..=most).step_by(step).collect();
    counts.extend([chosen - 1, chosen, chosen + 1, most]);
    counts.retain(|count| (initial.max(1)..=most).contains(count));
    counts.sort_unstable();
    counts.dedup();
    counts
}
