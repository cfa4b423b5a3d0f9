//! Curves against frames, as SVG: one trace's faults and write-backs, or several traces' fault rates.

use super::narrate;
use super::table::Runs;
use crate::engine::Options;
use crate::sim::Summary;
use crate::trace::visible;
use serde_json::{Value, json};
use std::path::Path;

/// The size of one panel's plotting area, as in `plot.svg`.
const WIDTH: f64 = 380.0;
const HEIGHT: f64 = 300.0;
/// The Okabe-Ito colours, without yellow.
const COLOURS: [&str; 6] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
];
/// Dashes tell apart the lines that share a colour, or overlap.
const DASHES: [&str; 5] = ["none", "7 4", "2 3", "10 3 2 3", "4 4"];
/// Curves with more points than this get no markers.
const MOST_MARKERS: usize = 24;
/// So many letters of a trace's name fit over a panel.
const NAME_LETTERS: usize = 40;

/// Maps values onto 0 to 1.
struct Axis {
    low: f64,
    high: f64,
    logarithmic: bool,
    ticks: Vec<f64>,
}

impl Axis {
    /// From 0 to a round number, in steps of at least `finest`.
    fn linear(most: f64, finest: f64) -> Self {
        let most = if most > 0.0 { most } else { 1.0 };
        let unit = 10_f64.powf((most / 6.0).max(finest).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * unit)
            .into_iter()
            .find(|step| most / step <= 6.0);
        let step = step.unwrap_or(unit);
        let ticks: Vec<f64> = (0..=(most / step).ceil().max(1.0) as u32)
            .map(|index| f64::from(index) * step)
            .collect();
        Self {
            low: 0.0,
            high: ticks[ticks.len() - 1],
            logarithmic: false,
            ticks,
        }
    }

    /// Logarithmic if the values are positive and span more than a factor of `span`.
    fn fitting(
        values: impl Iterator<Item = f64> + Clone,
        span: f64,
        base: f64,
        finest: f64,
    ) -> Self {
        let (least, most) = (
            values.clone().fold(f64::MAX, f64::min),
            values.fold(0.0, f64::max),
        );
        if least <= 0.0 || most / least <= span {
            return Self::linear(most, finest);
        }
        let (first, last) = (
            (least.log(base) + 1e-9).floor() as i32,
            (most.log(base) - 1e-9).ceil() as i32,
        );
        let ticks = (first..=last)
            .step_by((last - first) as usize / 8 + 1)
            .map(|power| base.powi(power))
            .collect();
        Self {
            low: base.powi(first),
            high: base.powi(last),
            logarithmic: true,
            ticks,
        }
    }

    fn place(&self, value: f64) -> f64 {
        if self.logarithmic {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            value / self.high
        }
    }

    fn describe(&self, name: &str, position: impl Fn(f64) -> f64) -> Value {
        let tick = |&value: &f64| json!({ "at": position(value), "label": label(value) });
        let name = format!(
            "{name}{}",
            if self.logarithmic { " (log scale)" } else { "" }
        );
        json!({ "name": name, "ticks": self.ticks.iter().map(tick).collect::<Value>() })
    }
}

fn label(value: f64) -> String {
    let short = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|&(unit, _)| value >= unit && value % (unit / 10.0) == 0.0);
    // Three times 0.1 is not quite 0.3.
    let rounded = if value < 2.0 {
        (value * 1e12).round() / 1e12
    } else {
        value
    };
    short.map_or(rounded.to_string(), |(unit, suffix)| {
        format!("{}{suffix}", value / unit)
    })
}

fn style(index: usize, name: &str) -> Value {
    let colour = COLOURS[index % COLOURS.len()];
    let dash = DASHES[index % DASHES.len()];
    json!({ "name": name, "colour": colour, "dash": dash })
}

/// What is drawn against the frames.
struct Measure {
    name: &'static str,
    of: fn(&Summary) -> f64,
    /// The least step between two ticks.
    finest: f64,
}

const FAULTS: Measure = Measure {
    name: "Faults",
    of: |run| run.faults as f64,
    finest: 1.0,
};
const WRITE_BACKS: Measure = Measure {
    name: "Write-backs",
    of: |run| run.write_backs as f64,
    finest: 1.0,
};
const FAULT_RATE: Measure = Measure {
    name: "Fault rate",
    of: Summary::fault_rate,
    finest: 0.0,
};

fn curves(runs: &Runs) -> impl Iterator<Item = &[Summary]> {
    runs.summaries.chunk_by(|a, b| a.policy == b.policy)
}

/// The axes fit `all`, so that the panels of several traces can be compared.
fn panel(title: &str, measure: &Measure, runs: &Runs, all: &[Runs]) -> Value {
    let all = all.iter().flat_map(|runs| &runs.summaries);
    let across = Axis::fitting(all.clone().map(|run| run.frames.into()), 32.0, 2.0, 1.0);
    let up = Axis::fitting(all.map(measure.of), 50.0, 10.0, measure.finest);
    let x = |frames: f64| (across.place(frames) * WIDTH * 10.0).round() / 10.0;
    let y = |count: f64| ((1.0 - up.place(count)) * HEIGHT * 10.0).round() / 10.0;
    let lines = curves(runs).enumerate().map(|(index, curve)| {
        let point = |summary: &Summary| [x(summary.frames.into()), y((measure.of)(summary))];
        let mut points: Vec<[f64; 2]> = curve.iter().map(point).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        // A million frame counts need no more points than the picture can tell apart.
        points.dedup_by_key(|point| point[0]);
        json!({
            "style": style(index, curve[0].policy.name()),
            "markers": points.len() <= MOST_MARKERS,
            "points": points,
        })
    });
    json!({
        "title": title,
        "x": across.describe("Frames", x),
        "y": up.describe(measure.name, y),
        "lines": lines.collect::<Value>(),
    })
}

/// A trace's file name, or the end of its path if another trace has that name too.
fn name(runs: &Runs, all: &[Runs]) -> String {
    fn file_name(runs: &Runs) -> &str {
        let name = Path::new(&runs.trace).file_name();
        name.and_then(|it| it.to_str()).unwrap_or(&runs.trace)
    }
    let namesakes = all.iter().filter(|it| file_name(it) == file_name(runs));
    let name = match namesakes.count() {
        1 => file_name(runs),
        _ => &runs.trace,
    };
    let name = visible(name.as_bytes(), usize::MAX);
    match name.char_indices().nth_back(NAME_LETTERS) {
        Some((cut, _)) => format!("...{}", &name[cut..]),
        None => name,
    }
}

/// There is at least one trace.
pub fn svg(all: &[Runs], options: Options) -> anyhow::Result<String> {
    let rules = curves(&all[0]).filter_map(|curve| {
        let policy = curve[0].policy;
        Some(format!(
            "{}: {}.",
            policy.name(),
            narrate::rule(policy, options)?
        ))
    });
    let (title, panels) = match all {
        [only] => {
            let references = narrate::count(only.summaries[0].references as usize, "reference");
            let panels = [FAULTS, WRITE_BACKS].map(|it| panel("", &it, only, all));
            (format!("{}: {references}", name(only, all)), panels.into())
        }
        _ => {
            let panels = all
                .iter()
                .map(|it| panel(&name(it, all), &FAULT_RATE, it, all));
            ("Fault rate against frames".into(), Vec::from_iter(panels))
        }
    };
    let values = json!({
        "title": title,
        "rules": rules.collect::<Vec<_>>().join(" "),
        "rows": panels.len().div_ceil(2),
        "panels": panels,
    });
    super::render(include_str!("plot.svg"), &values)
}
