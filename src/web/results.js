
// Showing the module's reply. Nothing here knows a paging rule.

/**
 * `curve` has the faults for each of `counts`, and `anomalies` the points at which it rises.
 * @typedef {{policy: string, rule: ?string, faults: number, writeBacks: number, curve: number[],
 *   anomalies: number[], grid: ?Grid}} Run
 * @typedef {{references: number, frames: number, hasWrites: boolean, counts: number[],
 *   runs: Run[]}} Comparison
 * @typedef {{error?: string, title?: string, right?: boolean, report?: string, rightLog?: string,
 *   mistakes?: string[], warnings?: string[], notes?: string[], comparison?: Comparison,
 *   view?: View}} Reply
 */

// A browser is slow to lay out more than this.
const MOST_LOG_LINES = 1000;

/** The form has a field for each of these options of the commands. */
const FIELD_NAMES = {
  "--format": "Format",
  "--column": "CSV column",
  "--edition": "Year",
  "--initial": "The initial list",
  "--page-size": "Page size",
};
const reworded = (text) => text.replace(/--[a-z-]+/g, (flag) => FIELD_NAMES[flag] ?? flag);

function selectLine(box, line) {
  const lines = box.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  box.focus();
  box.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  box.scrollTop = ((line - 2) * box.scrollHeight) / lines.length;
}

/** @param {Reply} reply */
function showSummary(reply) {
  const [, box, line, cause] = /^(trace|log):(\d+): (.*)/s.exec(reply.error ?? "") ?? [];
  const error = box ? `Line ${line} of the ${box}: ${cause}` : reply.error;
  byId("title").textContent = error ? reworded(error) : reply.title;
  byId("summary").classList.toggle("wrong", Boolean(error) || reply.right === false);
  byId("summary").classList.toggle("right", reply.right === true);

  const warnings = (reply.warnings ?? []).map((text) => text.replace(/^trace: /, ""));
  const remarks = [
    ...(reply.mistakes ?? []),
    ...warnings.map((text) => `Warning: ${reworded(text)}`),
    ...(reply.notes ?? []).map((text) => reworded(text).replace(/^trace: read/, "Read")),
  ];
  byId("remarks").replaceChildren();
  for (const text of remarks) add(byId("remarks"), "li", text);

  for (const id of ["trace", "log"]) byId(id).setAttribute("aria-invalid", id === box);
  byId("locate").hidden = !box;
  byId("locate").textContent = `Go to line ${line}`;
  byId("locate").onclick = () => selectLine(byId(box), Number(line));
}

/** On a narrow screen the report's sentences wrap, but its tables keep their columns. */
function showReport(report = "") {
  byId("report").hidden = !report;
  byId("report").replaceChildren();
  for (const line of report.match(/.*\n/g) ?? []) {
    const hasColumns = /\S {2,}\S|^ +\^/.test(line);
    add(byId("report"), "span", line, { class: hasColumns ? "columns" : "" });
  }
}

function showRightLog(log = "") {
  const lines = log.split("\n", MOST_LOG_LINES + 1);
  if (lines.length > MOST_LOG_LINES) lines[MOST_LOG_LINES] = "... (save it to see the rest)";
  byId("right-log").hidden = !log;
  byId("right-log-text").textContent = lines.join("\n");
  byId("save").onclick = () => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([log], { type: "text/plain" }));
    link.download = "right.log";
    link.click();
    URL.revokeObjectURL(link.href);
  };
}

/** @param {Comparison} comparison */
function showTotals({ references, hasWrites, runs }) {
  byId("totals").classList.toggle("no-writes", !hasWrites);
  byId("totals-rows").replaceChildren();
  for (const { policy, rule, faults, writeBacks } of runs) {
    const hits = references - faults;
    const ratio = references ? `${((100 * hits) / references).toFixed(1)}%` : "-";
    const row = add(byId("totals-rows"), "tr");
    add(add(row, "th", policy, { scope: "row" }), "small", rule);
    for (const cell of [faults, hits, ratio, writeBacks]) add(row, "td", cell.toLocaleString("en"));
  }
}

/**
 * The grids of the policies that the stepper does not show. They follow its steps.
 * @type {(runs: Run[], filled: number, now: ?number, onPick: ?Function) => void}
 */
function showOtherGrids(runs, filled, now, onPick) {
  byId("grids").replaceChildren();
  for (const { policy, grid } of runs) {
    const figure = add(byId("grids"), "figure");
    const caption = add(figure, "figcaption");
    add(caption, "b", grid.name);
    const about = { class: "scroll", tabindex: 0, role: "group", "aria-label": grid.name };
    const panel = add(figure, "div", "", about);
    const pick = onPick && ((column) => onPick(policy, column));
    caption.append(`: ${drawGrid(panel, grid, filled, now, MOST_CELLS / runs.length, pick)}`);
  }
}

/**
 * Shows the totals and the chart, and makes the stepper ready if there is anything to step through.
 * @param {Reply} reply
 * @param {string} policy the one that the reply explains
 * @param {(filled: number) => void} onStep
 * @param {(policy: string, column: number) => void} explain turns the stepper to another policy
 */
function showRuns({ comparison, view, report }, policy, onStep, explain) {
  byId("overview").hidden = !comparison;
  if (comparison) {
    showTotals(comparison);
    drawChart(comparison);
  }
  const drawn = comparison?.references ? comparison.runs.filter((run) => run.grid) : [];
  const explained = view && drawn.find((run) => run.policy === policy);
  const others = drawn.filter((run) => run !== explained);
  const grids = drawn.map((run) => run.grid);
  stepper = null;
  byId("stepper").hidden = !view;
  // A course's trace has more kinds of fault than two, and a new exercise would replace its log.
  byId("practice").hidden = !explained || !view.grid || Boolean(report);
  byId("new-exercise").hidden = new Set(view?.accesses.map(({ page }) => page)).size < 2;
  drawGridLegend(byId("grids-legend"), view ? [] : grids);
  if (!view) return showOtherGrids(others, Infinity, null, null);
  openStepper(view, explained?.grid, (filled, now) => {
    // Another policy would change the verdict on a log.
    showOtherGrids(others, filled, now, report ? null : explain);
    onStep(filled);
  });
  drawGridLegend(byId("grid-legend"), grids);
}
