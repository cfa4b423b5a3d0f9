//! Fault and write-back curves as SVG.

use super::narrate;
use crate::engine::Options;
use crate::sim::Summary;
use crate::trace::shown;
use serde_json::{Value, json};

/// The size of one panel's plotting area, as in `plot.svg`.
const WIDTH: f64 = 380.0;
const HEIGHT: f64 = 300.0;
/// The Okabe-Ito colours, without yellow.
const COLOURS: [&str; 6] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
];
/// Each time that the colours run out, the lines get the next pattern of dashes.
const DASHES: [&str; 3] = ["none", "7 4", "2 3"];
/// Curves with more points than this get no markers.
const MOST_MARKERS: usize = 24;

/// Maps values onto 0 to 1.
struct Axis {
    low: f64,
    high: f64,
    logarithmic: bool,
    ticks: Vec<f64>,
}

impl Axis {
    /// From 0 to a round number.
    fn linear(most: f64) -> Self {
        let unit = 10_f64.powf((most / 6.0).max(1.0).log10().floor());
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
    fn fitting(values: impl Iterator<Item = f64> + Clone, span: f64, base: f64) -> Self {
        let (least, most) = (
            values.clone().fold(f64::MAX, f64::min),
            values.fold(0.0, f64::max),
        );
        if least <= 0.0 || most / least <= span {
            return Self::linear(most);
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
    short.map_or(value.to_string(), |(unit, suffix)| {
        format!("{}{suffix}", value / unit)
    })
}

fn style(index: usize, name: &str) -> Value {
    let colour = COLOURS[index % COLOURS.len()];
    let dash = DASHES[index / COLOURS.len() % DASHES.len()];
    json!({ "name": name, "colour": colour, "dash": dash })
}

fn panel(name: &str, curves: &[&[Summary]], value: fn(&Summary) -> u64) -> Value {
    let all = curves.iter().copied().flatten();
    let across = Axis::fitting(all.clone().map(|summary| summary.frames.into()), 32.0, 2.0);
    let up = Axis::fitting(all.map(|summary| value(summary) as f64), 50.0, 10.0);
    let x = |frames: f64| (across.place(frames) * WIDTH * 10.0).round() / 10.0;
    let y = |count: f64| ((1.0 - up.place(count)) * HEIGHT * 10.0).round() / 10.0;
    let lines = curves.iter().enumerate().map(|(index, curve)| {
        let point = |summary: &Summary| [x(summary.frames.into()), y(value(summary) as f64)];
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
        "x": across.describe("Frames", x),
        "y": up.describe(name, y),
        "lines": lines.collect::<Value>(),
    })
}

/// The summaries are grouped by policy, and there is at least one.
pub fn svg(trace: &str, summaries: &[Summary], options: Options) -> anyhow::Result<String> {
    let curves: Vec<&[Summary]> = summaries.chunk_by(|a, b| a.policy == b.policy).collect();
    let rules = curves.iter().filter_map(|curve| {
        let policy = curve[0].policy;
        Some(format!(
            "{}: {}.",
            policy.name(),
            narrate::rule(policy, options)?
        ))
    });
    let faults = panel("Faults", &curves, |run| run.faults);
    let write_backs = panel("Write-backs", &curves, |run| run.write_backs);
    let values = json!({
        "title": format!("{}: {} references", shown(trace.as_bytes()), summaries[0].references),
        "rules": rules.collect::<Vec<_>>().join(" "),
        "panels": [faults, write_backs],
    });
    super::render(include_str!("plot.svg"), &values)
}
