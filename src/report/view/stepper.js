
// Stepping through the beats, and showing the state after any number of them. The buttons and
// panels that it uses are inside the element #stepper.

/**
 * `victims` has the frames that may rightly be emptied, if there is a choice to reason out. The
 * first is the one that is.
 * @typedef {{line: number, text: string, page: string, fault: boolean, victims: number[]}} Access
 * @typedef {{access: number, text: string, hand: ?number,
 *   change: ?{frame: number, slot: ?Slot}}} Beat
 * @typedef {{access: ?number, row: number, expected: ?string[], found: ?string[],
 *   fields: boolean[], rule: string}} Difference
 * @typedef {{start: (?Slot)[], hand: ?number, showsBits: boolean, isClock: boolean, order: ?string,
 *   columns: string[], pages: string[], beats: Beat[], grid: ?Grid, accesses: Access[],
 *   rows: {access: number, cells: string[]}[],
 *   comparison: ?{summary: string, difference: ?Difference, misreadings: string[]}}} View
 */

// A browser is slow to lay out more than this, so longer tables show what is near the current step.
const MOST_ROWS = 200;
const MOST_PAGES = 256;
const MOST_CELLS = 6000;

/**
 * What is being stepped through. For each access, `ends` has how many beats have been played when
 * it is over.
 * @type {?{view: View, grid: ?Grid, difference: ?Difference, shows: {r: boolean, m: boolean},
 *   traceRows: Object[], ends: number[], played: number, onShow: ?Function}}
 */
let stepper = null;

/** Scrolls a panel, and never the page, to put an element in its middle. */
function reveal(element) {
  const panel = element?.closest(".scroll");
  if (panel) panel.scrollTop = element.offsetTop - panel.clientHeight / 2;
}

/** Draws the trace or the log. Row `wrong` is marked, and a click on a row goes to its access. */
function drawRows(body, rows, access, wrong) {
  const latest = Math.max(0, rows.findLastIndex((row) => row.access <= access));
  const [start, end] = stretch(rows.length, latest, MOST_ROWS);
  body.replaceChildren();
  for (let index = start; index < end; index++) {
    const row = addRow(body, rows[index].cells);
    row.classList.toggle("now", rows[index].access === access);
    if (index === wrong) row.title = "Your log first differs here";
    row.classList.toggle("wrong", index === wrong);
    row.addEventListener("click", () => showStep(stepper.ends[rows[index].access]));
  }
  reveal(body.children[latest - start]);
}

/** Of many pages, only the resident ones and the current one are drawn. */
function drawPages(slots, current) {
  const frameOf = new Map();
  slots.forEach((slot, frame) => slot && frameOf.set(slot.page, frame));
  const all = stepper.view.pages;
  const fewPages = all.length <= MOST_PAGES;
  const pages = all.filter((page) => fewPages || page === current || frameOf.has(page));
  byId("page-table").replaceChildren();
  for (const page of pages) {
    const frame = frameOf.get(page);
    const resident = frame !== undefined;
    const cell = add(byId("page-table"), "div", `${page}\n${resident ? `frame ${frame}` : "-"}`);
    cell.title = `page ${page} is in ${resident ? `frame ${frame}` : "no frame"}`;
    cell.classList.toggle("resident", resident);
    cell.classList.toggle("dirty", resident && slots[frame].m);
    cell.classList.toggle("now", page === current);
  }
  reveal(byId("page-table").querySelector(".now"));
}

/** @param {?Beat} beat the latest one played */
function tell(beat) {
  const { view, difference, ends, played } = stepper;
  const total = view.accesses.length;
  const access = view.accesses[beat?.access];
  let position = `Before the first of ${total}`;
  if (access && view.grid) {
    position = `Reference ${beat.access + 1} of ${total}: ${access.text}`;
  } else if (access) {
    position = `Access ${beat.access + 1} of ${total}, line ${access.line}: ${access.text}`;
  }
  byId("position").textContent = position;
  byId("difference").hidden = !difference || difference.access !== (beat?.access ?? null);
  const first = beat ? (ends[beat.access - 1] ?? 0) : 0;
  byId("story").replaceChildren();
  for (const { text } of view.beats.slice(first, played)) add(byId("story"), "li", text);
  byId("story").scrollTop = byId("story").scrollHeight;
}

/** The frames after the beats that have been played. @type {() => (?Slot)[]} */
function currentSlots() {
  const slots = [...stepper.view.start];
  for (const { change } of stepper.view.beats.slice(0, stepper.played)) {
    if (change) slots[change.frame] = change.slot;
  }
  return slots;
}

/**
 * @param {number} beats how many to play
 * @param {?number} asked a column to point out instead of the latest, and then none can be clicked
 */
function showStep(beats, asked = null) {
  const { view, grid, difference, shows, ends } = stepper;
  const played = Math.max(0, Math.min(beats, view.beats.length));
  stepper.played = played;
  const slots = currentSlots();
  const beat = view.beats[played - 1];
  const access = beat?.access;
  if (view.isClock) drawDial(slots, shows, beat?.change?.frame, beat ? beat.hand : view.hand);
  else drawCards(slots, shows, beat?.change?.frame);
  drawPages(slots, view.accesses[access]?.page);
  tell(beat);

  // A column is filled in only when its access is over.
  const filled = ends.findLastIndex((end) => end <= played) + 1;
  if (grid) {
    const pick = asked === null ? (column) => showStep(ends[column]) : null;
    const title = drawGrid(byId("grid-panel"), grid, filled, asked ?? access, MOST_CELLS, pick);
    byId("grid-title").textContent = `${grid.name}: ${title}`;
  }
  if (!view.grid) {
    drawRows(byId("trace-rows"), stepper.traceRows, access, difference?.access);
    drawRows(byId("log-rows"), view.rows, access, difference?.expected ? difference.row : null);
  }
  byId("slider").value = beat ? access + 1 : 0;
  // A button that is really disabled would lose the focus, and with it the keys.
  for (const id of ["first", "previous", "back"]) byId(id).ariaDisabled = played === 0;
  const isOver = played === view.beats.length;
  for (const id of ["forward", "next", "last"]) byId(id).ariaDisabled = isOver;
  stepper.onShow?.(filled, access);
}

/** @type {(view: View, found: Difference) => void} */
function describe(view, found) {
  const table = add(byId("difference"), "table", "", { class: "rows" });
  const head = addRow(table, view.columns, "th");
  head.prepend(document.createElement("td"));
  for (const [label, cells] of [["expected", found.expected], ["your log", found.found]]) {
    const row = add(table, "tr");
    add(row, "th", label, { scope: "row" });
    if (!cells) add(row, "td", "no row", { colspan: view.columns.length, class: "missing" });
    cells?.forEach((cell, field) => {
      add(row, "td", cell, found.fields[field] ? { class: "differs", title: "This differs" } : {});
    });
  }
  add(byId("difference"), "p", found.rule);
  for (const text of view.comparison.misreadings) add(byId("difference"), "p", text);
}

/**
 * Makes the panels ready for `showStep`. The page draws the grid's legend, which may serve others.
 * @param {View} view
 * @param {?Grid} grid
 * @param {(filled: number, access: ?number) => void} [onShow] is called after each step
 */
function openStepper(view, grid, onShow) {
  const difference = view.comparison?.difference;
  const shows = { r: view.showsBits, m: !view.grid || view.grid.hasWrites };
  const traceRows = view.accesses.map((it, access) => ({ access, cells: [it.line, it.text] }));
  const ends = [];
  view.beats.forEach((beat, index) => (ends[beat.access] = index + 1));
  stepper = { view, grid, difference, shows, traceRows, ends, played: 0, onShow };

  byId("stepper").classList.toggle("clock", view.isClock);
  byId("grid-view").hidden = !grid;
  byId("trace-view").hidden = Boolean(view.grid);
  byId("log-view").hidden = Boolean(view.grid) || view.columns.length === 0;
  byId("jump").hidden = !difference;
  byId("slider").max = view.accesses.length;
  byId("slider").hidden = view.accesses.length <= MOST_ROWS;
  byId("frames-title").textContent = view.order ?? "Frames";
  drawLegend(byId("frames-legend"), [
    [true, "thick outline: used in this step"],
    [view.isClock, "arrow: the hand"],
    [shows.r, "R: referenced"],
    [shows.m, "M, orange: modified, or dirty"],
  ]);
  for (const id of ["log-head", "difference"]) byId(id).replaceChildren();
  addRow(byId("log-head"), view.columns, "th");
  if (difference) describe(view, difference);
}

/** Each button's keys, and where it goes. @type {Object<string, [string[], Function]>} */
const CONTROLS = {
  first: [["Home"], () => 0],
  previous: [["ArrowUp", "PageUp"], ({ ends, played }) => ends.findLast((it) => it < played) ?? 0],
  back: [["ArrowLeft"], ({ played }) => played - 1],
  forward: [["ArrowRight"], ({ played }) => played + 1],
  next: [["ArrowDown", "PageDown"], ({ ends, played }) => ends.find((it) => it > played) ?? played],
  last: [["End"], () => Infinity],
  jump: [["d", "D"], (it) => (it.difference ? (it.ends[it.difference.access] ?? 0) : it.played)],
};

/** Outside the stepper, keys are for typing and scrolling. @param {KeyboardEvent} event */
function isForStepper({ target, key, altKey, ctrlKey, metaKey }) {
  if (!stepper || byId("stepping").hidden || altKey || ctrlKey || metaKey) return false;
  const isSideways = ["ArrowLeft", "ArrowRight"].includes(key);
  return byId("stepper").contains(target) || (isSideways && target === document.body);
}

for (const [id, [keys, target]] of Object.entries(CONTROLS)) {
  byId(id).addEventListener("click", () => showStep(target(stepper)));
  document.addEventListener("keydown", (event) => {
    if (!keys.includes(event.key) || !isForStepper(event)) return;
    event.preventDefault();
    showStep(target(stepper));
  });
}
byId("slider").addEventListener("input", ({ target }) => {
  showStep(stepper.ends[target.value - 1] ?? 0);
});
