
// The chart of faults against frames.

const PLOT = { left: 52, right: 368, top: 24, bottom: 210 };
/** style.css has this many colours. Dashes tell apart the lines that share one, or overlap. */
const COLOURS = 6;
const DASHES = ["none", "7 4", "2 3", "10 3 2 3", "4 4"];

/** At most six round numbers from 0, of which the last is at least `most`. */
function roundTicks(most) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(most / 5, 1)));
  const step = unit * [1, 2, 5, 10].find((factor) => most <= 5 * factor * unit);
  const steps = Math.max(1, Math.ceil(most / step));
  return Array.from({ length: steps + 1 }, (_, index) => index * step);
}

const shortNumber = new Intl.NumberFormat("en", { notation: "compact" }).format;

function lineStyle(index) {
  const dashes = DASHES[index % DASHES.length];
  return { class: `line colour-${index % COLOURS}`, "stroke-dasharray": dashes };
}

/** @param {Comparison} comparison */
function drawChart({ counts, frames, runs }) {
  const chart = byId("chart");
  const most = counts.at(-1);
  const faultTicks = roundTicks(Math.max(...runs.flatMap((run) => run.curve)));
  const x = (value) => PLOT.left + ((value - 1) / (most - 1)) * (PLOT.right - PLOT.left);
  const y = (value) => PLOT.bottom - (value / faultTicks.at(-1)) * (PLOT.bottom - PLOT.top);

  chart.replaceChildren();
  byId("chosen-legend").hidden = frames > most;
  if (frames <= most) {
    add(chart, "path", "", { d: `M${x(frames)} ${PLOT.top}V${PLOT.bottom}`, class: "chosen" });
  }
  for (const tick of faultTicks) {
    add(chart, "path", "", { d: `M${PLOT.left} ${y(tick)}H${PLOT.right}`, class: "rule" });
    add(chart, "text", shortNumber(tick), { x: PLOT.left - 12, y: y(tick) + 4, class: "end" });
  }
  const frameTicks = most <= 16 ? counts : [1, ...roundTicks(most).slice(1)];
  for (const tick of frameTicks.filter((tick) => tick <= most)) {
    add(chart, "text", shortNumber(tick), { x: x(tick), y: PLOT.bottom + 18 });
  }
  add(chart, "text", "faults", { x: PLOT.left - 12, y: PLOT.top - 12, class: "end" });
  add(chart, "text", "frames", { x: (PLOT.left + PLOT.right) / 2, y: PLOT.bottom + 35 });

  byId("legend").replaceChildren();
  byId("anomalies").replaceChildren();
  runs.forEach(({ policy, curve, anomalies }, index) => {
    const points = counts.map((frames, point) => [x(frames), y(curve[point])]);
    const result = (at) => `${count(curve[at], "fault")} with ${count(counts[at], "frame")}`;
    const line = add(chart, "g", "", lineStyle(index));
    add(line, "polyline", "", { points: points.join(" ") });
    points.forEach(([cx, cy], point) => {
      const dot = add(line, "circle", "", { cx, cy, r: 3 });
      add(dot, "title", `${policy}: ${result(point)}`);
    });
    for (const point of anomalies) {
      const [cx, cy] = points[point];
      add(chart, "circle", "", { cx, cy, r: 9, class: "anomaly" });
      const before = result(point - 1);
      const after = `${curve[point].toLocaleString("en")} with ${counts[point]}`;
      add(byId("anomalies"), "li", `Belady's anomaly: ${policy} has ${before}, but ${after}.`);
    }
    const key = byId("legend-key").content.firstElementChild.cloneNode(true);
    add(key.querySelector("svg"), "path", "", { d: "M0 5H28", ...lineStyle(index) });
    key.append(policy);
    byId("legend").append(key);
  });
}
